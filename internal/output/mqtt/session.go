package mqtt

import (
	"context"
	"encoding/json"
	"time"

	"github.com/reliad/reliad/internal/region"
)

const (
	// window is how many messages may await acknowledgement. It is also the most
	// that are sent twice after a lost connection, or stand in an alert's way.
	window = 32
	// analysisWait is how long state is held back for the figures to catch up
	// with it, so that subscribers seldom see the two disagree.
	analysisWait = 250 * time.Millisecond
)

// A session is a Publisher's work on one connection.
type session struct {
	*Publisher
	conn *connection
	// backlog is state that has yet to be sent.
	backlog []message
	// overdue fires when state has been held back for long enough.
	overdue <-chan time.Time

	reporter region.Reporter
	// shareDue fires when the reporter may next have something to send.
	shareDue <-chan time.Time
}

// run returns nil after saying farewell, or else why the connection failed.
func (s *session) run(ctx context.Context) error {
	if err := s.announce(online); err != nil {
		return err
	}
	// The broker may have restarted, with nothing or with an old copy.
	s.retained.doubt()
	if err := s.subscribe(ctx); err != nil {
		return err
	}
	filters := []string{linksTopic + "+", sitesTopic + "+", narrowPlacesTopic}
	if r := s.observed.Load(); r == nil || len(r.Nodes) == 0 {
		filters = append(filters, networkTopic)
	}
	s.conn.listRetained(filters...)
	if a := s.retained.assistant; a != nil {
		s.conn.listRetained(a.configTopic("+"))
	}
	signal(s.changed)

	for ctx.Err() == nil {
		busy, err := s.step()
		if err != nil {
			return err
		}
		if !busy {
			if err := s.wait(ctx); err != nil {
				return err
			}
		}
	}
	return s.farewell()
}

// step sends a window of alerts, what followers need and a window of state, and
// reports whether there may be more.
func (s *session) step() (busy bool, err error) {
	alerts, err := s.sendAlerts()
	if err != nil {
		return false, err
	}
	if err := s.share(); err != nil {
		return false, err
	}
	sent, err := s.conn.send(s.backlog[:min(window, len(s.backlog))])
	if s.backlog = s.backlog[sent:]; len(s.backlog) == 0 {
		s.backlog = nil
	}
	return alerts+sent > 0, err
}

// wait blocks until there may be something to send, and starts on it if that is state.
func (s *session) wait(ctx context.Context) error {
	select {
	case <-s.conn.lost.Done():
		return context.Cause(s.conn.lost)
	case <-ctx.Done():
	case <-s.outbox.Queued():
	case <-s.shared:
	case <-s.shareDue:
	case <-s.conn.found:
		for _, name := range s.conn.takeFound() {
			if name == networkTopic {
				s.wasRegion = true
			} else {
				s.retained.notice(name)
			}
		}
		signal(s.changed)
	case <-s.changed:
		if latest := s.latest.Load(); latest != nil && !latest.Analyzing() {
			return s.sendState()
		}
		if s.overdue == nil {
			s.overdue = time.After(analysisWait)
		}
	case <-s.overdue:
		return s.sendState()
	}
	return nil
}

// sendState sends what the latest state changes, apart from a last part of a window, which
// it leaves in the backlog. It encodes a window at a time, and alerts go before each.
func (s *session) sendState() error {
	s.overdue = nil
	latest := s.latest.Load()
	if latest == nil {
		return nil
	}
	for m, err := range s.retained.update(latest) {
		if err != nil {
			s.log.Error("cannot publish all of the state", "error", err)
			continue
		}
		s.backlog = append(s.backlog, m)
		if len(s.backlog) < window {
			continue
		}
		if _, err := s.step(); err != nil {
			return err
		}
	}
	return nil
}

// sendAlerts sends a window of the oldest alerts, and returns how many left the outbox.
func (s *session) sendAlerts() (int, error) {
	alerts := s.outbox.Peek(window)
	messages := make([]message, len(alerts))
	for i, alert := range alerts {
		payload, err := json.Marshal(alert)
		if err != nil {
			// Only a year beyond 9999 does this. It must not block the queue.
			alert.Time = time.Time{}
			if payload, err = json.Marshal(alert); err != nil {
				return 0, err
			}
		}
		messages[i] = message{topic: alertsTopic, payload: payload}
	}
	sent, err := s.conn.send(messages)
	if sent > 0 {
		s.outbox.Ack(alerts[sent-1].Seq)
	}
	return sent, err
}

// farewell sends what is left and says offline, since a clean disconnect
// discards the will. If time runs out, the will says it.
func (s *session) farewell() error {
	if err := s.sendState(); err != nil {
		return err
	}
	for busy := true; busy; {
		var err error
		if busy, err = s.step(); err != nil {
			return err
		}
	}
	if err := s.announce(offline); err != nil {
		return err
	}
	s.conn.disconnect()
	return nil
}

func (s *session) announce(state string) error {
	_, err := s.conn.send([]message{{topic: statusTopic, payload: []byte(state), retain: true}})
	return err
}
