package forecast

import (
	"iter"
	"slices"

	"github.com/reliad/reliad/internal/heap"
	"github.com/reliad/reliad/store"
)

// A change is a link's entering a state.
type change struct {
	at    int64
	link  int32
	state store.State
}

// changesOf merges the timelines into one series of changes within the period.
func changesOf(timelines []Timeline, period Period) iter.Seq[change] {
	since := period.Since.UnixMilli()
	until := period.Until.UnixMilli()
	return func(yield func(change) bool) {
		rest := slices.Clone(timelines)
		queue := heap.New(len(timelines), func(a, b change) bool { return a.at < b.at })
		// pushNext queues what follows for a link that is in a known state until a time.
		pushNext := func(link int32, known int64) {
			spans := rest[link]
			for len(spans) > 0 && spans[0].End <= max(spans[0].Start, known) {
				spans = spans[1:]
			}
			rest[link] = spans
			if len(spans) > 0 && spans[0].Start <= known {
				queue.Push(change{at: known, link: link, state: spans[0].State})
			} else {
				queue.Push(change{at: known, link: link, state: store.Unknown})
			}
		}
		for link := range timelines {
			pushNext(int32(link), since)
		}
		for queue.Len() > 0 && queue.Peek().at < until {
			c := queue.Pop()
			if !yield(c) {
				return
			}
			switch spans := rest[c.link]; {
			case len(spans) == 0:
			case spans[0].Start > c.at:
				pushNext(c.link, spans[0].Start)
			default:
				pushNext(c.link, spans[0].End)
			}
		}
	}
}
