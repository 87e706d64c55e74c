package analysis

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
)

// A Reporter keeps the reports up to date from one view to the next. It compiles
// a network once, with every link, and answers for a failure or a repair by a replay.
type Reporter struct {
	budget Budget
	// shape is the latest view, and estimates are its own.
	shape     *model.View
	estimates *estimates

	longRun *figures
	// now is nil while every link is in service, since longRun then serves for it.
	now *figures
}

// NewReporter returns a Reporter that has seen no view yet.
func NewReporter(budget Budget) *Reporter {
	return &Reporter{budget: budget, longRun: &figures{analyzer: connectivity.NewAnalyzer(budget.options(reportShare))}}
}

// Now returns the report on the links that are in service. It is nil if the view has no gateway.
func (r *Reporter) Now(ctx context.Context, v *model.View) (*connectivity.Report, error) {
	r.estimates = newEstimates(v)
	if !r.longRun.loaded || !sameShape(r.shape, v) {
		r.now = nil
		r.longRun.load(ctx, v)
	}
	r.shape = v

	out := linksOutOfService(v)
	switch {
	case len(out) == 0 || !r.longRun.loaded:
		r.now = nil
	case r.now == nil:
		r.now = &figures{analyzer: r.longRun.analyzer.Clone(), loaded: true}
	}
	f := r.current()
	f.update(ctx, r.estimates, out)
	return f.report, f.err
}

// current returns the figures for the links as they are now.
func (r *Reporter) current() *figures {
	if r.now == nil {
		return r.longRun
	}
	return r.now
}

// linksOutOfService returns the links that are down or in maintenance.
func linksOutOfService(v *model.View) (links []int) {
	for i := range v.Links {
		state := v.Links[i].State()
		if state == model.LinkDown || state == model.LinkMaintenance {
			links = append(links, i)
		}
	}
	return links
}

// sameShape reports whether two views differ, as networks, only in their links' states and estimates.
func sameShape(a, b *model.View) bool {
	if len(a.Nodes) != len(b.Nodes) || len(a.Links) != len(b.Links) || a.RouterFailures != b.RouterFailures {
		return false
	}
	if !slices.Equal(a.Gateways, b.Gateways) || !slices.Equal(a.Risks, b.Risks) || !slices.Equal(a.Graph.Edges, b.Graph.Edges) {
		return false
	}
	for i := range a.Nodes {
		if a.Nodes[i].ID != b.Nodes[i].ID || a.IsSite(i) != b.IsSite(i) || a.RouterCanFail(i) != b.RouterCanFail(i) {
			return false
		}
	}
	for i := range a.Links {
		if a.Links[i].ID != b.Links[i].ID || !slices.Equal(a.Links[i].Risks, b.Links[i].Risks) {
			return false
		}
	}
	return true
}
