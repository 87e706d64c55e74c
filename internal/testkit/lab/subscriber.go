package lab

import (
	"crypto/rand"
	"encoding/json"
	"slices"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// A Message is what a Subscriber received.
type Message struct {
	Topic    string
	Payload  string
	Retained bool
	At       time.Time
}

// Decode returns a message's JSON payload.
func Decode[T any](tb testing.TB, m Message) T {
	tb.Helper()
	var value T
	if err := json.Unmarshal([]byte(m.Payload), &value); err != nil {
		tb.Fatalf("%s: %v in %q", m.Topic, err, m.Payload)
	}
	return value
}

// A Subscriber records what arrives. It keeps a session, so it misses nothing
// when a broker that has persistence restarts.
type Subscriber struct {
	tb     testing.TB
	client paho.Client

	mu       sync.Mutex
	messages []Message
	awaited  int // how many of them Await has passed
}

// Subscribe subscribes to filter at the broker at url.
func Subscribe(tb testing.TB, url, filter string) *Subscriber {
	tb.Helper()
	s := &Subscriber{tb: tb}
	s.client = paho.NewClient(paho.NewClientOptions().
		AddBroker(url).
		SetClientID(rand.Text()).
		SetCleanSession(false).
		SetMaxReconnectInterval(100 * time.Millisecond).
		SetDefaultPublishHandler(s.receive))
	s.finish(s.client.Connect())
	tb.Cleanup(func() { s.client.Disconnect(0) })
	s.finish(s.client.Subscribe(filter, 1, nil))
	return s
}

func (s *Subscriber) finish(token paho.Token) {
	s.tb.Helper()
	if !token.WaitTimeout(Patience) {
		s.tb.Fatal("the broker does not answer")
	}
	must(s.tb, token.Error())
}

func (s *Subscriber) receive(_ paho.Client, m paho.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.messages = append(s.messages, Message{m.Topic(), string(m.Payload()), m.Retained(), time.Now()})
}

// Messages returns all that has arrived, in order.
func (s *Subscriber) Messages() []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.messages)
}

// Await returns the first matching message after the one that it last returned.
func (s *Subscriber) Await(match func(Message) bool) Message {
	s.tb.Helper()
	var found Message
	Eventually(s.tb, "a message", func() bool {
		for _, found = range s.Messages()[s.awaited:] {
			if s.awaited++; match(found) {
				return true
			}
		}
		return false
	})
	return found
}

// AwaitTopic is Await for the next message on a topic.
func (s *Subscriber) AwaitTopic(topic string) Message {
	s.tb.Helper()
	return s.Await(func(m Message) bool { return m.Topic == topic })
}

// Retain leaves a retained message on the broker.
func (s *Subscriber) Retain(topic, payload string) {
	s.tb.Helper()
	s.finish(s.client.Publish(topic, 1, true, payload))
}

// Publish sends a message that is not retained.
func (s *Subscriber) Publish(topic, payload string) {
	s.tb.Helper()
	s.finish(s.client.Publish(topic, 0, false, payload))
}
