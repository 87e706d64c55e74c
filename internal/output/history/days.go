package history

import (
	"time"

	"github.com/reliad/reliad/store"
)

// A Day is what was seen of one link or site in 24 hours.
type Day struct {
	ObservedSeconds float64 `json:"observed_seconds"`
	DownSeconds     float64 `json:"down_seconds"`
	// SilentSeconds is no part of ObservedSeconds.
	SilentSeconds float64 `json:"silent_seconds"`
}

func (d *Day) add(state store.State, seconds float64) {
	switch state {
	case store.Up:
		d.ObservedSeconds += seconds
	case store.Down:
		d.ObservedSeconds += seconds
		d.DownSeconds += seconds
	case store.Silent:
		d.SilentSeconds += seconds
	case store.Unknown, store.Maintenance:
	}
}

// Days shares a subject's time among the last n days, oldest first.
func Days(h *store.History, subject store.Subject, n int) []Day {
	const day = 24 * time.Hour
	days, from := make([]Day, n), h.Now.Add(-time.Duration(n)*day)
	for span := range h.Spans() {
		if span.Subject != subject || span.State == store.Maintenance {
			continue
		}
		start, end := span.Start.Sub(from), span.Start.Add(span.Length).Sub(from)
		for i := max(0, int(start/day)); i < n && time.Duration(i)*day < end; i++ {
			begins := time.Duration(i) * day
			seconds := (min(end, begins+day) - max(start, begins)).Seconds()
			days[i].add(span.State, seconds)
		}
	}
	return days
}
