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

// A matchedLog is a log by the index of the network's links.
type matchedLog struct {
	period    forecast.Period
	timelines []forecast.Timeline
	named     []bool
	// continued has, for a link with an outage that has no end, a timeline in which that lasts until now.
	continued []forecast.Timeline
	// skipped says which rows named no link, if they were to be left out.
	skipped string
	review  *outagelog.Review
}

func (r *Request) match(net Network, now time.Time) (*matchedLog, error) {
	names := make([]model.Names, len(net.View.Links))
	for i := range names {
		names[i] = net.View.LinkNames(i)
	}
	span := r.Log.Span()
	asked := forecast.Period{Since: cmp.Or(r.Since, span.Since), Until: cmp.Or(r.Until, span.Until)}
	m := &matchedLog{period: asked, named: make([]bool, len(names)), continued: make([]forecast.Timeline, len(names))}
	if asked.Until.After(now) {
		m.period.Until = now
	}
	log := r.Log // a copy, since the request may be matched again
	var err error
	if r.SkipUnknown {
		m.skipped, err = log.SkipUnknown(names)
	}
	if err != nil {
		return nil, err
	}
	if m.review, err = log.Review(names, asked, now); err != nil {
		return nil, err
	}
	if m.review.Doubt != nil {
		return nil, m.review.Doubt
	}
	open := make([]bool, len(names))
	for i, row := range log.Rows {
		link := m.review.Links[i]
		if origin := net.Origins[link]; origin != "" {
			return nil, fmt.Errorf("line %d: %s is known through region %s: import it on that daemon", row.Line, names[link].ID, origin)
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
