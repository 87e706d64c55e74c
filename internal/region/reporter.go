package region

import (
	"encoding/json"
	"time"
)

// A Reporter decides when a daemon's report and heartbeat are sent. One serves one connection.
type Reporter struct {
	// Name is the daemon's.
	Name string

	// sent is the last report sent, and weighed the last compared with it.
	sent, weighed    *Report
	revision         Revision
	sentAt, beatenAt time.Time
	// delay is how long after sentAt the weighed report is due.
	delay time.Duration
}

// A Dispatch holds the payloads that are due, in the order of sending. Either may be nil.
type Dispatch struct {
	Report, Heartbeat []byte
	// Wait is how long nothing more is due, unless the report changes.
	Wait time.Duration
}

// Next returns what is due, given the latest report, and takes it for sent.
func (p *Reporter) Next(r *Report, now time.Time) (d Dispatch, err error) {
	if r != p.weighed {
		p.weighed = r
		p.delay = r.delay(p.sent)
	}
	if r != p.sent && !now.Before(p.sentAt.Add(p.delay)) {
		if d.Report, err = r.Encode(p.Name); err != nil {
			return Dispatch{}, err
		}
		p.sent = r
		p.sentAt = now
		p.revision = revisionOf(d.Report)
	}
	if !now.Before(p.beatenAt.Add(p.sent.Heartbeat)) {
		p.beatenAt = now
		d.Heartbeat, err = json.Marshal(heartbeat{p.revision})
	}
	d.Wait = p.beatenAt.Add(p.sent.Heartbeat).Sub(now)
	if r != p.sent {
		d.Wait = min(d.Wait, p.sentAt.Add(p.delay).Sub(now))
	}
	return d, err
}
