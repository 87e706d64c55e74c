package mqtt

import (
	"context"
	"net/url"
	"slices"
	"strings"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/reliad/reliad/internal/region"
)

// Follow has the publisher pass on what the daemons of these names say, and the
// state of its own connection. Call it before Run. While news is full, nothing is received.
func (p *Publisher) Follow(names []string, news chan<- region.Message) {
	if slices.Contains(names, region.Everyone) {
		p.followed = []string{"+"}
	} else {
		for _, name := range names {
			p.followed = append(p.followed, escape(name))
		}
	}
	p.news = news
}

// tell passes news on, unless the publisher is stopped first.
func (p *Publisher) tell(ctx context.Context, m region.Message) {
	if len(p.followed) == 0 {
		return
	}
	select {
	case p.news <- m:
	case <-ctx.Done():
	}
}

// subscribe asks for the regions' topics. Their statuses come first, so that the
// report of a daemon that is offline is never taken for current.
func (s *session) subscribe(ctx context.Context) error {
	if len(s.followed) == 0 {
		return nil
	}
	s.tell(ctx, region.Message{Signal: region.Connected})
	receive := func(_ paho.Client, m paho.Message) { s.receive(ctx, m) }
	for _, topic := range []string{statusTopic, networkTopic, heartbeatTopic} {
		filters := make(map[string]byte, len(s.followed))
		for _, level := range s.followed {
			filters[s.broker.settings.TopicPrefix+"/"+level+"/"+topic] = atLeastOnce
		}
		if err := s.conn.await(s.conn.client.SubscribeMultiple(filters, receive)); err != nil {
			return err
		}
	}
	return nil
}

func (p *Publisher) receive(ctx context.Context, m paho.Message) {
	level, topic, _ := strings.Cut(strings.TrimPrefix(m.Topic(), p.broker.settings.TopicPrefix+"/"), "/")
	name, err := url.PathUnescape(level)
	if err != nil || name == "" || name == p.name {
		return
	}
	if news, understood := interpret(name, topic, m.Payload()); understood {
		news.Retained = m.Retained()
		p.tell(ctx, news)
	}
}

func interpret(name, topic string, payload []byte) (m region.Message, understood bool) {
	m.Region = name
	switch topic {
	case statusTopic:
		if m.Signal = region.Offline; string(payload) == online {
			m.Signal = region.Online
		}
		return m, string(payload) == online || string(payload) == offline
	case heartbeatTopic:
		return region.ReadHeartbeat(name, payload), true
	}
	if size, is := oversize(payload); is {
		m.Signal, m.Err = region.Reported, region.TooLarge(size)
		return m, true
	}
	return region.ReadReport(name, payload), true
}
