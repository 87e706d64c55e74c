package linkstate

import (
	"time"

	"github.com/reliad/reliad/internal/coincidence"
)

// onsets are when a link's latest faults began. They are in Unix milliseconds, since
// they are compared with other links' across restarts, to find risks that links share.
type onsets []int64

func (o onsets) add(at time.Time) onsets {
	oldest := max(len(o)+1-coincidence.Remembered, 0)
	return append(o[oldest:], at.UnixMilli())
}

// before returns those of the faults that began before a time.
func (o onsets) before(at time.Time) onsets {
	// The wall clock drifts against the monotonic one, but faults are minutes apart.
	limit := at.Add(-time.Minute).UnixMilli()
	for len(o) > 0 && o[len(o)-1] >= limit {
		o = o[:len(o)-1]
	}
	return o
}

// Faults returns when the link's faults began, and for how long it was watched. It
// leaves out a fault for which a router may yet be blamed.
func (l *Link) Faults() coincidence.Record {
	certain := l.onsets
	if l.incident.open() {
		certain = certain.before(l.clock.WallTime(l.incident.began))
	}
	record := coincidence.Record{Watched: l.Evidence.Observed}
	for _, at := range certain {
		record.Onsets = append(record.Onsets, float64(at)/1000)
	}
	if len(l.onsets) == coincidence.Remembered {
		sinceOldest := l.clock.Wall.Sub(time.UnixMilli(l.onsets[0]))
		record.Watched = min(record.Watched, sinceOldest.Seconds())
	}
	return record
}
