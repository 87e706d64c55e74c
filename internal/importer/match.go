package importer

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/outagelog"
)

// clockError is how far the old monitor's clock may be ahead of the daemon's.
const clockError = time.Minute

// A matchedLog is a log by the index of the network's links.
type matchedLog struct {
	period    forecast.Period
	timelines []forecast.Timeline
	named     []bool
	// continued has, for a link with an outage that has no end, a timeline in which that lasts until now.
	continued []forecast.Timeline
	// skipped says which rows named no link, if they were to be left out.
	skipped string
}

func (r *Request) match(net Network, now time.Time) (*matchedLog, error) {
	names := make([]model.Names, len(net.View.Links))
	for i := range names {
		names[i] = net.View.LinkNames(i)
	}
	m := &matchedLog{period: r.period(now), named: make([]bool, len(names)), continued: make([]forecast.Timeline, len(names))}
	log := r.Log // a copy, since the request may be matched again
	var err error
	if r.SkipUnknown {
		m.skipped, err = log.SkipUnknown(names)
	}
	if err != nil {
		return nil, err
	}
	links, err := log.Links(names)
	if err != nil {
		return nil, err
	}
	open := make([]bool, len(names))
	for i, row := range log.Rows {
		link := links[i]
		if origin := net.Origins[link]; origin != "" {
			return nil, fmt.Errorf("line %d: %s is known through region %s: import it on that daemon", row.Line, names[link].ID, origin)
		}
		if r.isInFuture(row, now) {
			return nil, fmt.Errorf("line %d: %s is in the future, since the daemon's clock reads %s; check that clock and --timezone, or give --until",
				row.Line, time.UnixMilli(row.End).UTC().Format(time.RFC3339), now.Format(time.RFC3339))
		}
		m.named[link] = true
		open[link] = open[link] || row.Open
	}

	m.timelines, err = log.Timelines(names, m.period)
	if err != nil || !r.Until.IsZero() || !slices.Contains(open, true) {
		return m, err
	}
	untilNow, err := log.Timelines(names, forecast.Period{Since: m.period.Since, Until: now})
	for i := range untilNow {
		if open[i] {
			m.continued[i] = untilNow[i]
		}
	}
	return m, err
}

// period returns the time that the log is to cover. None of that is after now.
func (r *Request) period(now time.Time) forecast.Period {
	span := r.Log.Span()
	period := forecast.Period{Since: cmp.Or(r.Since, span.Since), Until: cmp.Or(r.Until, span.Until)}
	if period.Until.After(now) {
		period.Until = now
	}
	return period
}

// isInFuture reports whether a row tells of time that has not come, and that Until does not leave out.
func (r *Request) isInFuture(row outagelog.Row, now time.Time) bool {
	limit := now.Add(clockError)
	leftOut := !r.Until.IsZero() && !r.Until.After(limit)
	return row.End > limit.UnixMilli() && !leftOut
}
