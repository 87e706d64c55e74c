package mqtt

import (
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	atMostOnce  = 0
	atLeastOnce = 1
	// listingTime is how long a broker gets to list what it retains. MQTT marks
	// no end to the list, and staying subscribed would echo all that we send.
	listingTime = 10 * time.Second
)

var errNoAck = errors.New("the broker has stopped acknowledging messages")

// A message is one publication. Its topic is relative to the daemon's own, unless it starts with rooted.
type message struct {
	topic   string
	payload []byte
	retain  bool
	// fleeting marks a message that is worthless when late, so that no broker queues it.
	fleeting bool
}

// A connection is one stay with the broker. Once lost, it is never used again.
type connection struct {
	client paho.Client
	base   string
	// lost ends with the connection, and its cause says why.
	lost context.Context
	fail context.CancelCauseFunc

	// found is signalled when takeFound has something to give.
	found      chan struct{}
	mu         sync.Mutex
	foundNames []string
}

// rooted marks a topic that lies outside the daemon's own.
const rooted = "/"

func (c *connection) full(topic string) string {
	if outside, ok := strings.CutPrefix(topic, rooted); ok {
		return outside
	}
	return c.base + topic
}

// send publishes messages in order, and returns how many of the first were acknowledged.
func (c *connection) send(messages []message) (sent int, err error) {
	if len(messages) == 0 {
		return 0, nil
	}
	// Publish can block long after the connection has gone, so it runs aside.
	tokens := make(chan paho.Token, len(messages))
	go func() {
		for _, m := range messages {
			if c.lost.Err() != nil {
				return
			}
			qos := byte(atLeastOnce)
			if m.fleeting {
				qos = atMostOnce
			}
			tokens <- c.client.Publish(c.full(m.topic), qos, m.retain, m.payload)
		}
	}()
	for i := range messages {
		select {
		case token := <-tokens:
			if err := c.await(token); err != nil {
				return i, err
			}
		case <-c.lost.Done():
			return i, context.Cause(c.lost)
		}
	}
	return len(messages), nil
}

func (c *connection) await(token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-c.lost.Done():
		return context.Cause(c.lost)
	case <-time.After(ackTimeout):
		return errNoAck
	}
}

// listRetained asks the broker which of the topics that match filters it
// retains. The names come through takeFound; none do if reading is not allowed.
func (c *connection) listRetained(filters ...string) {
	topics, wanted := make([]string, len(filters)), make(map[string]byte, len(filters))
	for i, filter := range filters {
		topics[i] = c.full(filter)
		wanted[topics[i]] = atMostOnce
	}
	go func() {
		c.client.SubscribeMultiple(wanted, c.receive)
		select {
		case <-c.lost.Done():
		case <-time.After(listingTime):
			c.client.Unsubscribe(topics...)
		}
	}()
}

func (c *connection) receive(_ paho.Client, m paho.Message) {
	if !m.Retained() {
		return
	}
	name, ours := strings.CutPrefix(m.Topic(), c.base)
	if !ours {
		name = rooted + name
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.foundNames = append(c.foundNames, name)
	signal(c.found)
}

func (c *connection) takeFound() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	names := c.foundNames
	c.foundNames = nil
	return names
}

// disconnect leaves cleanly, so that the broker discards the will.
func (c *connection) disconnect() {
	const quiesceMilliseconds = 250
	c.client.Disconnect(quiesceMilliseconds)
}

// close hangs up at once, so that the broker sends the will.
func (c *connection) close() { c.fail(net.ErrClosed) }

// hangUpWith makes reading from conn fail when ctx ends. Closing conn would
// not do: paho takes that for its own doing, and leaves its goroutines running.
func hangUpWith(ctx context.Context, conn net.Conn) net.Conn {
	context.AfterFunc(ctx, func() { conn.Close() })
	return hungUp{conn}
}

// hungUp reports a closed connection as a lost one.
type hungUp struct{ net.Conn }

func (h hungUp) Read(p []byte) (int, error) {
	n, err := h.Conn.Read(p)
	if errors.Is(err, net.ErrClosed) {
		err = errors.New("hung up")
	}
	return n, err
}
