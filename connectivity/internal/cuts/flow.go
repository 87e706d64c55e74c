// Package cuts finds the likeliest and the smallest cuts of a block with maximum
// flows, so that the block's width does not matter.
//
// Series and parallel merges first shrink the block to a kernel. Each node of
// the kernel is then the sink in turn, with those before it as sources. Every
// flow starts from the last one and stops at the heaviest cut still of interest,
// so on a sparse graph it stays close to its sink.
package cuts

import (
	"context"

	"github.com/reliad/reliad/internal/graph"
)

// uncuttable is the weight of an edge that never fails. A few such weights can
// be added without overflow.
const uncuttable = 1 << 60

func addWeights(a, b int64) int64 { return min(a+b, uncuttable) }

type side int8

const (
	undecided side = iota
	near           // with the source
	far
)

// A network carries a flow from its near nodes to its far ones.
type network struct {
	*graph.Graph
	// spare is what each edge can still carry from its first end, and from its second.
	spare [][2]int64
	side  []side
	// bound is the weight from which a cut is of no interest. It only falls.
	bound int64
	// log holds the pushes that are to be undone.
	log []push

	via     []graph.Arc // how the current search came to each node
	visited []uint32
	search  uint32
	queue   []int32
	// reach is the most nodes that a search may look at.
	reach int
	// cramped is the most room that a search treats as none.
	cramped int64
	work    int
	err     error
}

type push struct {
	edge   int32
	end    int8
	amount int64
}

func newNetwork(g *graph.Graph, weights []int64, bound int64) network {
	n := network{
		Graph: g, bound: bound, reach: g.Nodes(),
		spare: make([][2]int64, len(weights)), side: make([]side, g.Nodes()),
		via: make([]graph.Arc, g.Nodes()), visited: make([]uint32, g.Nodes()),
	}
	for e, weight := range weights {
		n.spare[e] = [2]int64{weight, weight}
	}
	return n
}

// end says from which end flow enters an edge at v, if it runs away from v
// (near) or towards it (far).
func (n *network) end(edge, v int32, from side) int8 {
	if (n.Edges[edge][0] == v) == (from == near) {
		return 0
	}
	return 1
}

// saturate raises a flow that was greatest before v took its side, until it is
// greatest again or reaches the bound. Any new path starts or ends at v.
func (n *network) saturate(ctx context.Context, v int32, flow int64) int64 {
	// Shortest paths may each add next to nothing, once for every rung of a
	// ladder. After a few of them, roomy paths go first.
	const plainSearches, roomy, step = 8, 1 << 36, 4
	for searches := 0; flow < n.bound; searches++ {
		if searches == plainSearches {
			n.cramped = roomy
		}
		last, found := n.findPath(v)
		n.mindTime(ctx)
		if !found && n.cramped == 0 {
			break
		}
		if !found {
			n.cramped /= step
			continue
		}
		amount := int64(uncuttable)
		for u := last; u != v; u = n.via[u].To {
			back := n.via[u]
			amount = min(amount, n.spare[back.Edge][n.end(back.Edge, back.To, n.side[v])])
		}
		amount = min(amount, max(n.bound-flow, 0))
		for u := last; u != v; u = n.via[u].To {
			back := n.via[u]
			p := push{edge: back.Edge, end: n.end(back.Edge, back.To, n.side[v]), amount: amount}
			n.apply(p, 1)
			n.log = append(n.log, p)
		}
		flow += amount
	}
	n.cramped = 0
	return flow
}

func (n *network) apply(p push, sign int64) {
	n.spare[p.edge][p.end] -= sign * p.amount
	n.spare[p.edge][1-p.end] += sign * p.amount
}

func (n *network) undo(to int) {
	for _, p := range n.log[to:] {
		n.apply(p, -1)
	}
	n.log = n.log[:to]
}

// findPath returns the closest node of the other side that has a path with room to or from v.
func (n *network) findPath(v int32) (last int32, found bool) {
	n.startSearch(v)
	own := n.side[v]
	for i := 0; i < len(n.queue) && i < n.reach; i++ {
		u := n.queue[i]
		for _, arc := range n.Arcs(u) {
			n.work++
			if n.visited[arc.To] == n.search || n.side[arc.To] == own || n.spare[arc.Edge][n.end(arc.Edge, u, own)] <= n.cramped {
				continue
			}
			n.visit(arc.To)
			n.via[arc.To] = graph.Arc{To: u, Edge: arc.Edge}
			if n.side[arc.To] != undecided {
				return arc.To, true
			}
		}
	}
	return 0, false
}

func (n *network) startSearch(v int32) {
	if n.search++; n.search == 0 {
		clear(n.visited)
		n.search++
	}
	n.queue = n.queue[:0]
	n.visit(v)
}

func (n *network) visit(v int32) {
	n.visited[v] = n.search
	n.queue = append(n.queue, v)
}

// mindTime ends the whole search, by making every cut too heavy, once ctx has.
func (n *network) mindTime(ctx context.Context) {
	const arcsPerLook = 1 << 14
	if n.work++; n.work > arcsPerLook {
		if n.work, n.err = 0, ctx.Err(); n.err != nil {
			n.bound = 0
		}
	}
}
