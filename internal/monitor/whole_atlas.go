package monitor

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// An atlas is the layout of the whole network, with what is remembered of each part.
type atlas struct {
	*region.Map
	// sources begin with the daemon's own.
	sources  []region.Source
	shaped   time.Duration
	outdated bool

	graph     *graph.Graph
	gateways  []int
	unmatched []model.Problem
	// routerFailures says that some daemon takes routers to fail.
	routerFailures bool

	places []place
	ways   []way
}

// A place is what is remembered of a node between views.
type place struct {
	answered time.Duration
	// device and site are the states that history last heard of.
	device, site store.State
}

// A way is what is remembered of a link between views. Its times are those at which news arrived.
type way struct {
	state           model.LinkState
	faulty, stopped bool
	since, failed   time.Duration
	// grace is when a fault that outlasts planned work starts to count.
	grace time.Duration
	// failures is the count of the region from which the estimate came.
	failures uint64
	from     string
	logged   store.State
}

// chart brings the atlas up to date, which is cheap unless a region's shape has changed.
func (w *Whole) chart(sources []region.Source) {
	old := cmp.Or(w.atlas, &atlas{Map: &region.Map{}})
	sameShape := func(a, b region.Source) bool { return a.Name == b.Name && a.Report.SameShape(b.Report) }
	if !old.outdated && slices.EqualFunc(old.sources, sources, sameShape) {
		old.sources = sources
		return
	}
	a := &atlas{Map: region.Join(sources), sources: sources, shaped: w.now.Mono}
	edges := make([]graph.Edge, len(a.Ways))
	for i := range a.Ways {
		edges[i] = graph.Edge{int32(a.Ways[i].Ends[0].Node), int32(a.Ways[i].Ends[1].Node)}
	}
	a.graph = graph.New(len(a.Places), edges)
	a.routerFailures = slices.ContainsFunc(sources, func(s region.Source) bool { return s.Report.RouterFailures })
	outline := a.outline()
	a.findGateways(outline, w.settings.Gateways)
	// The daemon's own report has brought its risks, but only with the links that it sees itself.
	a.unmatched = append(a.unmatched, outline.declareRisks(w.settings.Risks)...)
	for i := range a.Ways {
		a.Ways[i].Risks = outline.Links[i].Risks
	}

	a.places = inherit(w, old.placeTags(), a.placeTags(), old.places, place{answered: Never}, store.Device, store.Site)
	a.ways = inherit(w, old.wayTags(), a.wayTags(), old.ways, way{since: w.now.Mono, failed: Never, grace: Never}, store.Link)
	// History is told again of what may have been merged, or erased by the Monitor.
	merged := len(w.pending.Renames) > 0
	for i := range a.Places {
		if merged || ownIndex(a.Places[i].Refs[0]) >= 0 {
			a.places[i].device, a.places[i].site = unlogged, unlogged
		}
	}
	for i := range a.Ways {
		if merged || ownIndex(a.Ways[i].Refs[0].Ref) >= 0 {
			a.ways[i].logged = unlogged
		}
	}
	w.atlas = a
}

// unlogged differs from every state.
const unlogged = ^store.State(0)

// outline returns as much of a view as finding things by name needs.
func (a *atlas) outline() *View {
	v := &View{Nodes: make([]Node, len(a.Places)), Links: make([]Link, len(a.Ways)), Graph: a.graph, Risks: a.Risks}
	for i := range a.Places {
		n := a.Places[i].Verdict(a.sources)
		v.Nodes[i].Device = snapshot.Device{ID: n.ID, Name: n.Name, Address: n.Address}
	}
	for i := range a.Ways {
		v.Links[i] = outlineOf(&a.Ways[i])
	}
	return v
}

func outlineOf(w *region.Way) Link {
	return Link{ID: w.ID, A: w.Ends[0].Node, APort: w.Ends[0].Port, B: w.Ends[1].Node, BPort: w.Ends[1].Port, Risks: w.Risks}
}

// findGateways takes the gateways that are configured here, or else those that
// the regions declare. A region's first device is its gateway only by default,
// so it serves the whole only for want of anything else, and is then owned up to.
func (a *atlas) findGateways(outline *View, names []string) {
	if len(names) > 0 {
		a.gateways, a.unmatched = outline.findGateways(names)
		return
	}
	first := region.Ref{Source: len(a.sources)}
	fallback := -1
	for i, p := range a.Places {
		if p.Verdict(a.sources).Gateway {
			a.gateways = append(a.gateways, i)
		}
		for _, r := range p.Refs {
			if report := a.sources[r.Source].Report; r.Source < first.Source && report.Nodes[r.Index].Gateway {
				first, fallback = r, i
			}
		}
	}
	switch {
	case len(a.gateways) > 0 || len(a.Places) == 0:
	case fallback < 0:
		a.unmatched = append(a.unmatched, gatewayProblem("no region declares a gateway: set gateways"))
	case ownIndex(first) >= 0:
		a.gateways = []int{fallback}
	default:
		a.gateways = []int{fallback}
		a.unmatched = append(a.unmatched, gatewayProblem(fmt.Sprintf("no region declares a gateway, so %q, the first device of %s, is taken for the only one: set gateways",
			a.Places[fallback].ID, a.sources[first.Source].Name)))
	}
}
