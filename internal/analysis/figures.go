package analysis

import (
	"context"
	"slices"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/topology"
)

// figures are one report, and what is needed to keep it up to date.
type figures struct {
	analyzer *connectivity.Analyzer
	// loaded says that the analyzer has the network of the latest view.
	loaded bool
	// estimates and excluded are what the report was made from. There are no estimates before the first.
	estimates *estimates
	excluded  []int

	report *connectivity.Report
	err    error
	// published says that others may be reading the report, so that it must not change.
	published bool
	// drawing says that the report's intervals are being worked out.
	drawing bool
}

// load compiles a network.
func (f *figures) load(ctx context.Context, net *topology.Network, gateways []int) {
	*f = figures{analyzer: f.analyzer}
	if len(gateways) == 0 {
		return // the status says which gateways are missing
	}
	f.err = f.analyzer.Load(ctx, net, gateways)
	f.loaded = f.err == nil
}

// update makes a new report, unless it would hardly differ from the last.
func (f *figures) update(ctx context.Context, e *estimates, excluded []int) {
	if !f.loaded {
		return
	}
	if f.estimates != nil && slices.Equal(f.excluded, excluded) && f.estimates.nearlyEqual(e) {
		f.estimates.posteriors = e.posteriors
		return
	}
	f.estimates = e
	f.excluded = excluded
	f.report, f.err = f.makeReport(ctx)
	f.published = false
	f.drawing = f.err == nil
}

func (f *figures) makeReport(ctx context.Context) (*connectivity.Report, error) {
	if err := f.estimates.set(f.analyzer); err != nil {
		return nil, err
	}
	if err := f.analyzer.Exclude(f.excluded); err != nil {
		return nil, err
	}
	report, err := f.analyzer.Report(ctx)
	if err != nil {
		return nil, err
	}
	f.analyzer.AddIntervals(report) // the old ones serve until the new are drawn
	return report, nil
}

// draw works on the intervals for a short while, and completes the report after the last draw.
func (f *figures) draw(ctx context.Context, slice time.Duration) {
	if !f.drawing {
		return
	}
	done, err := f.analyzer.DrawIntervals(ctx, f.estimates, slice)
	f.drawing = !done && err == nil
	if !done {
		return
	}
	if f.published {
		f.report = new(*f.report)
		f.report.Sites = slices.Clone(f.report.Sites)
	}
	f.analyzer.AddIntervals(f.report)
}

// publish returns the report, for others to read.
func (f *figures) publish() *connectivity.Report {
	f.published = true
	return f.report
}
