package mqtt

import (
	"encoding/json"
	"time"

	"github.com/reliad/reliad/internal/region"
)

// Share makes r what the daemon has itself observed. It never blocks. Unlike the
// rest of the state, it does not wait for the analysis: followers raise alerts from it.
func (p *Publisher) Share(r *region.Report) {
	p.observed.Store(r)
	signal(p.shared)
}

// sharing is how far one connection has got with the network and heartbeat topics.
type sharing struct {
	// sent is the last report sent, and weighed the last compared with it.
	sent, weighed    *region.Report
	revision         region.Revision
	sentAt, beatenAt time.Time
	// delay is how long after sentAt the weighed report is due.
	delay time.Duration
	// due fires when there may next be something to send.
	due <-chan time.Time
}

// share sends the report and the heartbeat, if they are due.
func (s *session) share() error {
	r, h, now := s.observed.Load(), &s.sharing, time.Now()
	// A daemon that polls nothing is no region, unless the broker remembers it as one.
	if r == nil || len(r.Nodes) == 0 && h.sent == nil && !s.wasRegion {
		return nil
	}
	if r != h.weighed {
		h.weighed, h.delay = r, r.Delay(h.sent)
	}
	var messages []message
	if r != h.sent && !now.Before(h.sentAt.Add(h.delay)) {
		payload, err := r.Encode(s.name)
		if err != nil {
			return err
		}
		if len(payload) > region.MaxSize && h.sent == nil {
			s.log.Warn("daemons that follow this one will refuse its network", "error", region.TooLarge(len(payload)))
		}
		h.sent, h.sentAt, h.revision = r, now, region.RevisionOf(payload)
		messages = append(messages, message{topic: networkTopic, payload: payload, retain: true})
	}
	if !now.Before(h.beatenAt.Add(h.sent.Heartbeat)) {
		payload, err := json.Marshal(region.Heartbeat{Revision: h.revision})
		if err != nil {
			return err
		}
		h.beatenAt = now
		messages = append(messages, message{topic: heartbeatTopic, payload: payload, fleeting: true})
	}
	wait := h.beatenAt.Add(h.sent.Heartbeat).Sub(now)
	if r != h.sent {
		wait = min(wait, h.sentAt.Add(h.delay).Sub(now))
	}
	h.due = time.After(wait)
	_, err := s.conn.send(messages)
	return err
}
