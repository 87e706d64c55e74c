package analysis

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

// A Reporter keeps the reports up to date from one view to the next. It compiles
// a network once, with every link, and answers for a failure or a repair by a replay.
type Reporter struct {
	budget Budget
	// network and gateways are what was last loaded, and estimates are the latest view's.
	network   *topology.Network
	gateways  []int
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
// It is done with the view before the slow work begins, in which time later views are made.
func (r *Reporter) Now(ctx context.Context, v *model.View) (*connectivity.Report, error) {
	r.estimates = newEstimates(v)
	out := linksOutOfService(v)
	if !r.hasShapeOf(v) {
		r.now = nil
		r.network = v.Network()
		r.gateways = v.Gateways
		r.longRun.load(ctx, r.network, r.gateways)
	}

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

// hasShapeOf reports whether a view differs from the loaded network only in its links' states and estimates.
func (r *Reporter) hasShapeOf(v *model.View) bool {
	if !r.longRun.loaded || len(r.network.Nodes) != len(v.Nodes) || len(r.network.Links) != len(v.Links) {
		return false
	}
	if !slices.Equal(r.gateways, v.Gateways) || !slices.Equal(r.network.Risks, v.Risks) {
		return false
	}
	for i := range v.Nodes {
		n := &r.network.Nodes[i]
		if n.ID != v.Nodes[i].ID || n.Junction == v.IsSite(i) || n.Reliability.Stated() != v.RouterCanFail(i) {
			return false
		}
	}
	for i, next := range v.Links {
		l := &r.network.Links[i]
		if l.ID != next.ID || [2]int{l.A, l.B} != next.Nodes() || !slices.Equal(l.Risks, next.Risks) {
			return false
		}
	}
	return true
}
