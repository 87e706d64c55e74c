package forecast

import (
	"time"

	"github.com/reliad/reliad/store"
)

// A Span is a stretch of time that a link spent up, down or in maintenance.
type Span struct {
	// Start and End are Unix times in milliseconds. They are equal for an outage too short to time.
	Start, End int64
	State      store.State
}

// A Timeline holds one link's spans, in order and with no overlap. In the gaps, its state is unknown.
type Timeline []Span

// A Period is the time from Since up to Until.
type Period struct{ Since, Until time.Time }

// Timelines returns what a history holds of the links with the given ids.
func Timelines(h *store.History, links []string) []Timeline {
	places := make(map[string]int, len(links))
	for i, id := range links {
		places[id] = i
	}
	timelines := make([]Timeline, len(links))
	for span := range h.Spans() {
		i, known := places[span.Subject.ID]
		if !known || span.Subject.Kind != store.Link {
			continue
		}
		start := span.Start.UnixMilli()
		end := start + span.Length.Milliseconds()
		if len(timelines[i]) > 0 {
			start = max(start, timelines[i][len(timelines[i])-1].End)
		}
		timelines[i] = append(timelines[i], Span{Start: start, End: max(start, end), State: span.State})
	}
	return timelines
}
