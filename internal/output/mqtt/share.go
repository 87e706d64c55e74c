package mqtt

import (
	"time"

	"github.com/reliad/reliad/internal/region"
)

// Share makes r what the daemon has itself observed. It never blocks. Unlike the
// rest of the state, it does not wait for the analysis: followers raise alerts from it.
func (p *Publisher) Share(r *region.Report) {
	p.observed.Store(r)
	signal(p.shared)
}

// share sends the report and the heartbeat, if they are due.
func (s *session) share() error {
	r := s.observed.Load()
	// A daemon that polls nothing is no region, unless the broker remembers it as one.
	if r == nil || len(r.Nodes) == 0 && !s.wasRegion {
		return nil
	}
	d, err := s.reporter.Next(r, time.Now())
	if err != nil {
		return err
	}
	if len(d.Report) > region.MaxSize && !s.warnedOfSize {
		s.warnedOfSize = true
		s.log.Warn("daemons that follow this one will refuse its network", "error", region.TooLarge(len(d.Report)))
	}
	s.wasRegion, s.shareDue = true, time.After(d.Wait)
	_, err = s.conn.send(messagesOf(d))
	return err
}

func messagesOf(d region.Dispatch) (messages []message) {
	if d.Report != nil {
		messages = append(messages, message{topic: networkTopic, payload: d.Report, retain: true})
	}
	if d.Heartbeat != nil {
		messages = append(messages, message{topic: heartbeatTopic, payload: d.Heartbeat, fleeting: true})
	}
	return messages
}
