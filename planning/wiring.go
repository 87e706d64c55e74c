package planning

import (
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A wiring is a network as a graph with one more node, the root, joined to each
// gateway. What is always down is left out.
type wiring struct {
	*graph.Graph
	net  *topology.Network
	root int32
}

func newWiring(net *topology.Network, gateways []int) wiring {
	root := int32(len(net.Nodes))
	dead := func(r topology.Reliability) bool { return r.Up == 0 && r.Stated() }
	// An edge that is left out stays a loop, so that edges are numbered as links are.
	edges := make([]graph.Edge, len(net.Links), len(net.Links)+len(gateways))
	for i := range net.Links {
		link := &net.Links[i]
		if !dead(link.Reliability) && !dead(net.Nodes[link.A].Reliability) && !dead(net.Nodes[link.B].Reliability) &&
			!slices.ContainsFunc(link.Risks, func(r int) bool { return dead(net.Risks[r].Reliability) }) {
			edges[i] = graph.Edge{int32(link.A), int32(link.B)}
		}
	}
	for _, v := range gateways {
		if !dead(net.Nodes[v].Reliability) {
			edges = append(edges, graph.Edge{root, int32(v)})
		}
	}
	return wiring{graph.New(int(root)+1, edges), net, root}
}

// link returns an edge's link, or nil for an edge from the root.
func (w wiring) link(edge int32) *topology.Link {
	if int(edge) >= len(w.net.Links) {
		return nil
	}
	return &w.net.Links[edge]
}
