package connectivity

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A layout is a network cut into parts that fail independently: its blocks,
// with those that share a risk made one.
type layout struct {
	elements
	// graph has the network's nodes and then the root, which stands for all
	// gateways. Its edges are the links, and then one from the root to each
	// gateway whose router can fail.
	graph *graph.Graph
	root  int32
	// isRoot marks the gateways that cannot fail. Their links lead to the root itself.
	isRoot []bool
	// stub is the element that stands for the edges from the root.
	stub int32
	// piece numbers each node's connected piece; the root's is 0.
	piece []int32
	// parts has each after the one that it hangs on.
	parts []part
}

// A part is a block, with what its numbers stand for in the network.
type part struct {
	block.Block
	// nodes may be fewer than the block's: the rest only join up the stretches
	// of a link with many risks.
	nodes  []int32
	inputs []int32 // elements
}

func (p *part) entry() int32 { return p.nodes[0] }

// ownEdges returns the number of the layout's edges in the part, however many stretches each has.
func (p *part) ownEdges() int { return len(p.Edges) - (len(p.Needed) - len(p.nodes)) }

// rootedLayout lays out what the gateways can reach. A part's figures are on
// condition that its entry is connected, so the entry's router is left out.
func rootedLayout(net *topology.Network, gateways []int) *layout {
	l := newLayout(net, gateways)
	c := newCutter(l, net)
	l.parts = c.parts(c.rootedBlocks(), 1)
	return l
}

// pairLayout lays out every piece, with all routers.
func pairLayout(net *topology.Network) *layout {
	l := newLayout(net, nil)
	c := newCutter(l, net)
	blocks, _ := c.graph.Blocks(l.root)
	c.needed = slices.Repeat([]bool{true}, len(c.needed))
	l.parts = c.parts(blocks, 0)
	return l
}

// islandLayout hangs each piece on the root by an edge that is always down, so
// that the islands are the needed classes that the parts lose. Blocks that meet
// at a junction, or at a router that can fail, do not count independently and are made one.
func islandLayout(net *topology.Network) *layout {
	l := newLayout(net, nil)
	edges := slices.Clip(l.graph.Edges)
	for v, piece := range l.piece[:l.root] {
		if piece == int32(v)+1 {
			edges = append(edges, graph.Edge{l.root, int32(v)})
		}
	}
	l.graph = graph.New(l.graph.Nodes(), edges)
	clear(l.piece)
	l.stub = l.broken()
	c := newCutter(l, net)
	c.tie(func(v int32) bool { return net.Nodes[v].Junction || l.canFail(l.router(v)) })
	for v := range net.Nodes {
		c.needed[v] = !net.Nodes[v].Junction
	}
	blocks, _ := c.graph.Blocks(l.root)
	l.parts = c.parts(blocks, 1)
	return l
}

func newLayout(net *topology.Network, gateways []int) *layout {
	l := &layout{elements: newElements(net), root: int32(len(net.Nodes))}
	l.stub = l.perfect()
	l.isRoot = make([]bool, len(net.Nodes))
	var stubs []graph.Edge
	for _, v := range gateways {
		if l.canFail(l.router(int32(v))) {
			stubs = append(stubs, graph.Edge{l.root, int32(v)})
		} else {
			l.isRoot[v] = true
		}
	}
	edges := make([]graph.Edge, len(net.Links), len(net.Links)+len(stubs))
	for i := range net.Links {
		for end, v := range [2]int{net.Links[i].A, net.Links[i].B} {
			edges[i][end] = int32(v)
			if l.isRoot[v] {
				edges[i][end] = l.root
			}
		}
	}
	l.graph = graph.New(len(net.Nodes)+1, append(edges, stubs...))
	l.findPieces()
	return l
}

func (l *layout) findPieces() {
	l.piece = make([]int32, l.graph.Nodes())
	seen := slices.Concat(l.isRoot, []bool{false})
	l.graph.Reach(l.root, seen, nil)
	for v := range l.root {
		if !seen[v] {
			for _, u := range l.graph.Reach(v, seen, nil) {
				l.piece[u] = v + 1
			}
		}
	}
}
