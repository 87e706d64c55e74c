package history

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/store"
)

// A tally adds up one subject's spans.
type tally struct {
	totals store.Totals
	list   *outageList
	last   *Outage // the one that a Continued span belongs to
}

// add counts the part of a span that lies in the period. One of no length, which is
// a flap between two polls, belongs to the period that it begins in.
func (t *tally) add(span store.Span, from, to time.Time) {
	start, end := span.Start, span.Start.Add(span.Length)
	ongoing := span.Open && !end.After(to)
	if start.Before(from) && !end.After(from) || !start.Before(to) && !ongoing {
		return
	}
	if start.Before(from) {
		start = from
	}
	if end.After(to) {
		end = to
	}
	length := end.Sub(start)
	switch span.State {
	case store.Up:
		t.totals.Up += length
	case store.Maintenance:
		t.totals.Maintenance += length
	case store.Silent:
		t.totals.Silent += length
	case store.Down:
		t.totals.Down += length
		if !span.Continued || t.last == nil {
			t.begin(span, start)
		}
		t.last.Seconds += length.Seconds()
		t.last.End = &end
		if ongoing {
			t.last.End = nil
		}
	case store.Unknown:
	}
}

func (t *tally) begin(span store.Span, start time.Time) {
	t.totals.Outages++
	t.last = &Outage{Start: start, Cause: []string{}}
	if span.Subject.Kind == store.Site {
		t.last.Site = span.Subject.ID
		t.last.Cause = append(t.last.Cause, span.Cause...)
	} else {
		t.last.Link = span.Subject.ID
		if len(span.Cause) > 0 {
			t.last.Reason = &span.Cause[0]
		}
	}
	t.list.add(t.last)
}

// takeTotals replaces the sums of the spans that are kept with those of the subject's whole life.
// The first release, if it is run on the file, drops the total of silent time but keeps its spans.
func (t *tally) takeTotals(lifelong store.Totals) {
	lifelong.Silent = max(lifelong.Silent, t.totals.Silent)
	t.totals = lifelong
}

// An outageList keeps the latest maxOutages.
type outageList struct {
	outages []*Outage
	omitted int
}

func (l *outageList) add(o *Outage) {
	if l.outages = append(l.outages, o); len(l.outages) >= 2*maxOutages {
		l.trim()
	}
}

func (l *outageList) trim() {
	sorting.Stable(l.outages, func(a, b *Outage) int {
		return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.Link, b.Link), cmp.Compare(a.Site, b.Site))
	})
	excess := max(0, len(l.outages)-maxOutages)
	l.outages, l.omitted = slices.Delete(l.outages, 0, excess), l.omitted+excess
}

func (l *outageList) finish() []Outage {
	l.trim()
	outages := make([]Outage, len(l.outages))
	for i, o := range l.outages {
		outages[i] = *o
	}
	return outages
}
