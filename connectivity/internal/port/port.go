// Package port answers the questions about two nodes of a graph in which edges
// have weights rather than chances: the shortest path, the lightest cut, and the
// four limiting regimes. Weights are finite and not negative.
package port

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/graph"
)

// A Compiler finds blocks their exact tapes.
type Compiler interface {
	// Narrow returns nil unless the tape is only a small multiple of the block's size.
	Narrow(ctx context.Context, b *block.Block) (*tape.Tape, error)
	// Exact fails if the tape is beyond the budget.
	Exact(ctx context.Context, b *block.Block) (*tape.Tape, error)
}

// A Port is a graph with two chosen nodes, which differ.
type Port struct {
	graph    *graph.Graph
	from, to int32
	compiler Compiler
	// legs are the blocks that every path crosses, in order. No other edge matters.
	legs []leg
}

// A leg is a block whose needed nodes are its entry and its exit.
type leg struct {
	block.Block
	exit  int32
	edges []int32 // in the port's graph
}

// New returns the port between two nodes of g.
func New(g *graph.Graph, from, to int32, compiler Compiler) *Port {
	p := &Port{graph: g, from: from, to: to, compiler: compiler}
	blocks, rooted := g.Blocks(from)
	scratch := make([]int32, g.Nodes())
	for _, b := range slices.Backward(blocks[:rooted]) {
		if slices.Contains(b.Nodes[1:], to) {
			b = g.DepthFirst(b, scratch) // as an Analyzer has it, so that its tapes serve
			l := leg{Block: block.Block{Needed: make([]bool, len(b.Nodes)), Edges: g.SubEdges(b, scratch)}, edges: b.Edges}
			l.exit = int32(slices.Index(b.Nodes, to))
			l.Needed[0], l.Needed[l.exit] = true, true
			p.legs, to = append(p.legs, l), b.Nodes[0]
		}
	}
	slices.Reverse(p.legs)
	return p
}

// Joined reports whether the two nodes have a path. The methods that follow need one.
func (p *Port) Joined() bool { return len(p.legs) > 0 }

// OnTheWay marks the edges that lie on some path between the two nodes.
func (p *Port) OnTheWay() []bool {
	marked := make([]bool, len(p.graph.Edges))
	for _, l := range p.legs {
		for _, e := range l.edges {
			marked[e] = true
		}
	}
	return marked
}

// minor returns the port with the ends of some edges merged, and some edges
// dropped. Both kinds become loops, so that the rest keep their numbers.
func (p *Port) minor(merged, dropped func(e int32) bool) *Port {
	class, seen := make([]int32, p.graph.Nodes()), make([]bool, p.graph.Nodes())
	for v := range int32(len(class)) {
		if !seen[v] {
			for _, u := range p.graph.Reach(v, seen, func(arc graph.Arc) bool { return merged(arc.Edge) }) {
				class[u] = v
			}
		}
	}
	edges := make([]graph.Edge, len(p.graph.Edges))
	for e, ends := range p.graph.Edges {
		if !dropped(int32(e)) {
			edges[e] = graph.Edge{class[ends[0]], class[ends[1]]}
		}
	}
	return New(graph.New(len(class), edges), class[p.from], class[p.to], p.compiler)
}

func none(int32) bool { return false }

// reach marks the nodes that v reaches along the edges that pass allows.
func reach(g *graph.Graph, v int32, pass func(e int32) bool) []bool {
	seen := make([]bool, g.Nodes())
	g.Reach(v, seen, func(arc graph.Arc) bool { return pass(arc.Edge) })
	return seen
}

// pick returns the elements of list at the given places.
func pick[T any](list []T, places []int32) []T {
	picked := make([]T, len(places))
	for i, at := range places {
		picked[i] = list[at]
	}
	return picked
}
