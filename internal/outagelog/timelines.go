package outagelog

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/store"
)

// Timelines returns a timeline of the period for each of the links with the given names.
// A link is up whenever no row says otherwise. Where rows overlap, maintenance comes
// before down, as it does in the daemon, and down before unknown.
//
// An outage that begins or ends just as the period does has an Up span of no length
// beside it. That shows a failure or a repair, which one that the period cuts short lacks.
func (l *Log) Timelines(links []model.Names, period forecast.Period) ([]forecast.Timeline, error) {
	if err := checkPeriod(period); err != nil {
		return nil, err
	}
	since := period.Since.UnixMilli()
	until := period.Until.UnixMilli()
	named, err := l.Links(links)
	if err != nil {
		return nil, err
	}
	edges := make([][]edge, len(links))
	for i, row := range l.Rows {
		link := named[i]
		if err := row.check(); err != nil {
			return nil, err
		}
		edges[link] = appendEdges(edges[link], row, until)
	}
	timelines := make([]forecast.Timeline, len(links))
	for i := range timelines {
		timelines[i] = timelineOf(edges[i], since, until)
	}
	return timelines, nil
}

// An edge is the start or the end of a row.
type edge struct {
	at    int64
	state store.State
	// step is 1 at a start, -1 at an end, and 0 for a trip.
	step int8
}

func appendEdges(edges []edge, row Row, until int64) []edge {
	if row.Open {
		row.End = max(row.Start, until) + 1
	}
	switch {
	case row.End > row.Start:
		return append(edges, edge{row.Start, row.State, 1}, edge{row.End, row.State, -1})
	case row.State == store.Down:
		return append(edges, edge{row.Start, row.State, 0})
	}
	return edges
}

// coverage counts the rows of each state that are in force.
type coverage [store.Maintenance + 1]int

func (c *coverage) state() store.State {
	for _, state := range [...]store.State{store.Maintenance, store.Down, store.Unknown} {
		if c[state] > 0 {
			return state
		}
	}
	return store.Up
}

// showsTrip reports whether a trip between two states is an outage of its own.
func showsTrip(before, after store.State) bool {
	planned := before == store.Maintenance && after == store.Maintenance
	return before != store.Down && after != store.Down && !planned
}

func timelineOf(edges []edge, since, until int64) forecast.Timeline {
	sorting.Sort(edges, func(a, b edge) int { return cmp.Compare(a.at, b.at) })
	timeline := make(forecast.Timeline, 0, len(edges)+1)
	var rows coverage
	span := forecast.Span{Start: since, State: store.Up}
	for len(edges) > 0 && edges[0].at <= until {
		at := edges[0].at
		tripped := false
		for ; len(edges) > 0 && edges[0].at == at; edges = edges[1:] {
			rows[edges[0].state] += int(edges[0].step)
			tripped = tripped || edges[0].step == 0
		}
		next := rows.state()
		tripped = tripped && showsTrip(span.State, next)
		if at >= since && (tripped || next != span.State) {
			span.End = at
			fails := span.State == store.Up && (tripped || next == store.Down)
			if span.End > span.Start || fails {
				timeline = append(timeline, span)
			}
			if tripped {
				timeline = append(timeline, forecast.Span{Start: at, End: at, State: store.Down})
			}
			span.Start = at
		}
		span.State = next
	}
	span.End = until
	if span.End > span.Start || span.State != store.Maintenance {
		timeline = append(timeline, span)
	}
	return slices.DeleteFunc(timeline, func(s forecast.Span) bool { return s.State == store.Unknown })
}
