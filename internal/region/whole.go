package region

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
)

// A whole is the layout of the whole network, with what is remembered of each node and link.
type whole struct {
	*joined
	// parts begin with the daemon's own.
	parts []Part
	// shaped is when it was laid out.
	shaped time.Duration

	graph     *graph.Graph
	gateways  []int
	unmatched []model.Problem
	searches  *model.SearchCache

	// latest is the last view that was merged under this layout, or nil. declared
	// is the planned work in it that other daemons declare.
	latest   *model.View
	declared []model.Maintenance

	// inherited has each node as the last layout's latest view had it, or nil, until there is a latest.
	inherited []*model.Node

	// nodeMemory and linkMemory are numbered as the joined nodes and links are.
	nodeMemory []model.Period
	linkMemory []linkMemory
}

// fits reports whether the layout serves for other reports.
func (w *whole) fits(parts []Part) bool {
	return slices.EqualFunc(w.parts, parts, func(a, b Part) bool { return a.Name == b.Name && a.Report.sameShape(b.Report) })
}

// layOut joins the parts, and finds in them what the settings name.
func layOut(parts []Part, settings *Settings, now time.Duration) *whole {
	w := &whole{joined: join(parts), parts: parts, shaped: now, searches: &model.SearchCache{}}
	outline := &model.View{
		Nodes: make([]*model.Node, len(w.nodes)),
		Links: together[model.Link](len(w.links)),
		Risks: w.risks,
	}
	for i := range w.nodes {
		outline.Nodes[i] = w.nodes[i].merge(parts)
	}
	for i, l := range w.links {
		*outline.Links[i] = model.Link{ID: l.id, Ends: l.ends, Risks: l.risks}
	}
	outline.Graph = model.NewGraph(len(outline.Nodes), outline.Links)
	if len(settings.Gateways) > 0 {
		outline.DeclareGateways(settings.Gateways)
	} else {
		w.inferGateways(outline)
	}
	// The daemon's own report has brought its risks, but only with the links that it sees itself.
	outline.DeclareRisks(settings.Risks)

	w.graph = outline.Graph
	w.gateways = outline.Gateways
	w.unmatched = outline.Unmatched
	w.risks = outline.Risks
	for i := range w.links {
		w.links[i].risks = outline.Links[i].Risks
	}
	return w
}

// inferGateways takes the gateways that the regions declare. A region's first device is
// its gateway only by default, so it serves the whole only for want of anything else.
// If that is another region's, the status says so.
func (w *whole) inferGateways(outline *model.View) {
	for i := range outline.Nodes {
		if outline.Nodes[i].Gateway {
			outline.Gateways = append(outline.Gateways, i)
		}
	}
	if len(outline.Gateways) > 0 || len(outline.Nodes) == 0 {
		return
	}
	node, part, found := w.firstDefaultGateway()
	if !found {
		outline.AddProblem("gateways", "no region declares a gateway: set gateways")
		return
	}
	outline.Gateways = []int{node}
	if !w.parts[part].own() {
		outline.AddProblem("gateways", fmt.Sprintf(
			"no region declares a gateway, so %q, the first device of %s, is taken for the only one: set gateways",
			w.nodes[node].id, w.parts[part].Name))
	}
}

// firstDefaultGateway returns the gateway of the first part that has one.
func (w *whole) firstDefaultGateway() (node, part int, found bool) {
	part = len(w.parts)
	for i, n := range w.nodes {
		for _, r := range n.refs {
			if r.Part < part && r.node(w.parts).Gateway {
				node = i
				part = r.Part
			}
		}
	}
	return node, part, part < len(w.parts)
}

// refs returns where the parts list a subject of the whole.
func (w *whole) refs(subject model.Subject) []ref {
	if !subject.IsLink {
		return w.nodes[subject.Index].refs
	}
	var refs []ref
	for _, r := range w.links[subject.Index].refs {
		refs = append(refs, r.ref)
	}
	return refs
}
