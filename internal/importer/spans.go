package importer

import (
	"cmp"
	"math"
	"slices"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/store"
)

// spans are in order, and do not overlap. One of no length is a moment: an outage
// too short to time, or the up time that makes the outage after it a failure.
type spans []store.PastSpan

// The ends of all time.
const (
	earliest = math.MinInt64
	latest   = math.MaxInt64
)

// reason is what history gives as the source on whose word an imported outage is known.
var reason = []string{"import"}

func spansOf(timeline forecast.Timeline) spans {
	all := make(spans, len(timeline))
	for i, s := range timeline {
		all[i] = store.PastSpan{Start: s.Start, End: s.End, State: s.State}
		if s.State == store.Down {
			all[i].Cause = reason
		}
	}
	return all
}

func (all spans) timeline() forecast.Timeline {
	timeline := make(forecast.Timeline, len(all))
	for i, s := range all {
		timeline[i] = forecast.Span{Start: s.Start, End: s.End, State: s.State}
	}
	return timeline
}

// within returns the parts that lie from one time up to another.
func (all spans) within(from, until int64) spans {
	var parts spans
	for _, s := range all {
		isMoment := s.Start == s.End
		s.Start = max(s.Start, from)
		s.End = min(s.End, until)
		if s.Start < s.End || (isMoment && s.Start == s.End && s.Start < until) {
			parts = append(parts, s)
		}
	}
	return parts
}

// without returns the parts that the covered spans leave free.
func (all spans) without(covered spans) spans {
	var parts spans
	for _, s := range all {
		for len(covered) > 0 && covered[0].End < s.Start {
			covered = covered[1:]
		}
		if s.Start == s.End {
			if !covered.hold(s) {
				parts = append(parts, s)
			}
			continue
		}
		for _, c := range covered {
			if c.Start >= s.End {
				break
			}
			if c.Start > s.Start {
				parts = append(parts, store.PastSpan{Start: s.Start, End: c.Start, State: s.State, Cause: s.Cause})
			}
			s.Start = max(s.Start, c.End)
		}
		if s.Start < s.End {
			parts = append(parts, s)
		}
	}
	return parts
}

// hold reports whether spans that all end at or after a moment leave it nothing to say. A trip
// at the edge of up time or maintenance is news, and so is up time at the edge of all that is known.
func (all spans) hold(moment store.PastSpan) bool {
	var before, after bool
	for _, s := range all {
		if s.Start > moment.Start {
			break
		}
		if s.State == moment.State {
			return true
		}
		before = before || s.Start < moment.Start
		after = after || s.End > moment.Start
	}
	return before && after
}

// atLeast returns the spans whose state outranks another, or is the same.
// As between the rows of one log, maintenance comes before down, and down before up.
func (all spans) atLeast(state store.State) spans {
	return slices.DeleteFunc(slices.Clone(all), func(s store.PastSpan) bool { return s.State < state })
}

// overlay returns the spans with newer ones laid over them, and the parts of those that changed anything.
// A log tells of trouble and leaves up time unsaid, so one log's silence does not outweigh another's outage.
func (all spans) overlay(newer spans) (whole, added spans) {
	whole = all
	for _, state := range [...]store.State{store.Maintenance, store.Down, store.Up} {
		layer := slices.DeleteFunc(slices.Clone(newer), func(s store.PastSpan) bool { return s.State != state })
		layer = layer.without(whole.atLeast(state))
		if state != store.Up {
			whole = whole.without(layer)
		}
		whole = inOrder(whole, layer)
		added = inOrder(added, layer)
	}
	return merge(whole), added
}

func inOrder(lists ...spans) spans {
	all := slices.Concat(lists...)
	// Of two moments at one time, the up time that makes a trip a failure comes first.
	sorting.Stable(all, func(a, b store.PastSpan) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End), cmp.Compare(a.State, b.State))
	})
	return all
}

// merge puts spans that do not overlap in order, and makes one of those that touch and have the same state.
func merge(lists ...spans) spans {
	all := inOrder(lists...)
	var merged spans
	for i, s := range all {
		last := len(merged) - 1
		touches := last >= 0 && merged[last].End == s.Start
		isEnclosed := touches && s.Start == s.End && i+1 < len(all) && all[i+1].Start == s.End
		switch {
		case touches && merged[last].State == s.State:
			merged[last].End = s.End
		case isEnclosed && s.State == store.Up: // what lies on each side is known now
		case isEnclosed && merged[last].State == store.Maintenance && all[i+1].State == store.Maintenance: // a trip in planned work
		default:
			merged = append(merged, s)
		}
	}
	return merged
}

// An Amount is so much of the history of links.
type Amount struct {
	Outages     int     `json:"outages"`
	DownSeconds float64 `json:"down_seconds"`
	// ObservedSeconds is the time up or down.
	ObservedSeconds    float64 `json:"observed_seconds"`
	MaintenanceSeconds float64 `json:"maintenance_seconds"`
}

func (all spans) amount() Amount {
	var outages int
	var milliseconds [store.Maintenance + 1]int64
	// As in the history, an outage that goes on through maintenance is one.
	inOutage := false
	for i, s := range all {
		milliseconds[s.State] += s.End - s.Start
		inOutage = inOutage && s.State != store.Up && s.Start == all[i-1].End
		if s.State == store.Down && !inOutage {
			outages++
			inOutage = true
		}
	}
	return Amount{
		Outages:            outages,
		DownSeconds:        float64(milliseconds[store.Down]) / 1000,
		ObservedSeconds:    float64(milliseconds[store.Up]+milliseconds[store.Down]) / 1000,
		MaintenanceSeconds: float64(milliseconds[store.Maintenance]) / 1000,
	}
}

func (a *Amount) add(b Amount) {
	a.Outages += b.Outages
	a.DownSeconds += b.DownSeconds
	a.ObservedSeconds += b.ObservedSeconds
	a.MaintenanceSeconds += b.MaintenanceSeconds
}
