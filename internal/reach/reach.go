// Package reach says which nodes have a path to a gateway, and which single
// links, routers and shared risks those paths depend on.
//
// It deals in paths and not in probabilities, and is the only search of its kind:
// the status, the alerts, the map and what-if all use it, so they cannot disagree
// about whether a site is cut off or has lost its redundancy.
package reach

import (
	"slices"
	"sync"

	"github.com/reliad/reliad/internal/graph"
)

// None stands for no link or no node.
const None = -1

// A Network is what is searched. Nodes, links and risks go by their indexes.
type Network struct {
	Nodes    int
	Links    []graph.Edge
	Gateways []int
	// Usable reports whether a path may use a link.
	Usable func(link int) bool

	// Perfect reports whether a link never fails by itself. Nil means that none is perfect.
	Perfect func(link int) bool
	// RouterCanFail reports whether a node can fail. Nil means that none can.
	RouterCanFail func(node int) bool
	// Risks returns the shared risks that can take a link down. Nil means none.
	Risks func(link int) []int
}

// Paths is the outcome of a search. It is safe for concurrent use.
type Paths struct {
	network Network
	// rooted has the usable links, and one more node that is joined to every gateway.
	rooted *graph.Graph
	// blocks are those with a path to a gateway, each after the one that it hangs on.
	blocks []graph.Block
	nodes  []dependence
	// risks is worked out on demand, since a network with no fault never asks.
	risks func() [][]int
}

// A dependence is what every path from one node to a gateway needs.
type dependence struct {
	reachable bool
	// bridge is the nearest link that all the paths use, and beyond is its end on the gateways' side.
	bridge, beyond int32
	// router is the nearest other node that can fail and that all the paths cross. routers counts all such.
	router, routers int32
}

// Search finds the paths of a network, in time linear in its size.
//
// It splits the network into blocks, within which no one link or node parts any
// two others. A node depends on the blocks that are a single link, and on the
// nodes where blocks meet, between itself and the gateways.
func Search(network Network) *Paths {
	root := int32(network.Nodes)
	p := &Paths{network: network, rooted: network.withRoot()}
	blocks, rooted := p.rooted.Blocks(root)
	p.blocks = blocks[:rooted]
	p.nodes = slices.Repeat([]dependence{{bridge: None, router: None}}, network.Nodes+1)
	p.risks = sync.OnceValue(p.findRisks)

	for _, block := range p.blocks {
		entry := block.Nodes[0]
		needs := p.nodes[entry]
		needs.reachable = true
		if link := p.bridgeOf(block); link != None {
			needs.bridge = int32(link)
			needs.beyond = entry
		}
		if entry != root && network.RouterCanFail != nil && network.RouterCanFail(int(entry)) {
			needs.router = entry
			needs.routers++
		}
		for _, node := range block.Nodes[1:] {
			p.nodes[node] = needs
		}
	}
	return p
}

// withRoot returns the graph to search. A link that is not usable becomes a loop,
// which belongs to no block, so that edges are still numbered as links are.
func (n *Network) withRoot() *graph.Graph {
	edges := make([]graph.Edge, len(n.Links), len(n.Links)+len(n.Gateways))
	for link, ends := range n.Links {
		if n.Usable(link) {
			edges[link] = ends
		}
	}
	for _, gateway := range n.Gateways {
		edges = append(edges, graph.Edge{int32(n.Nodes), int32(gateway)})
	}
	return graph.New(n.Nodes+1, edges)
}

// isLink tells the network's links from the edges that join the root to the gateways.
func (p *Paths) isLink(edge int32) bool { return int(edge) < len(p.network.Links) }

// bridgeOf returns a block's link if it has only one and that can fail, or else None.
func (p *Paths) bridgeOf(block graph.Block) int {
	if len(block.Edges) > 1 || !p.isLink(block.Edges[0]) {
		return None
	}
	link := int(block.Edges[0])
	if p.network.Perfect != nil && p.network.Perfect(link) {
		return None
	}
	return link
}

// Reachable marks the nodes that usable links join to a gateway. It is several
// times cheaper than Search, for callers who ask nothing about redundancy.
func Reachable(g *graph.Graph, gateways []int, usable func(link int) bool) []bool {
	reached := make([]bool, g.Nodes())
	pass := func(arc graph.Arc) bool { return usable(int(arc.Edge)) }
	for _, gateway := range gateways {
		if !reached[gateway] {
			g.Reach(int32(gateway), reached, pass)
		}
	}
	return reached
}
