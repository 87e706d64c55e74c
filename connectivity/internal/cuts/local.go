package cuts

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
)

// Local estimates a block's figures from each node's own edges and router, and
// bounds the error by short detours. It takes linear time at any width.
type Local struct {
	block *block.Block
	graph *graph.Graph
	// detours has, for each node, paths that lead to nodes before it, as lists of
	// inputs with none in common. If each node that is up has one that works,
	// all of them are connected.
	detours [][][]int32
	router  []int32 // each node's input, or 0
}

// NewLocal finds a block's detours.
func NewLocal(ctx context.Context, b *block.Block) (*Local, error) {
	nodes := len(b.Needed)
	l := &Local{block: b, graph: b.Graph(), detours: make([][][]int32, nodes), router: make([]int32, nodes)}
	for i, v := range b.Routers {
		l.router[v] = int32(len(b.Edges) + i)
	}
	n := newNetwork(l.graph, slices.Repeat([]int64{1}, len(b.Edges)), uncuttable)
	const nearby = 32
	n.side[0], n.reach = near, nearby
	for _, v := range l.graph.Reach(0, make([]bool, nodes), nil)[1:] {
		l.detours[v] = l.findDetours(&n, v)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// findDetours takes shortest paths from v to the near side, which v then joins.
func (l *Local) findDetours(n *network, v int32) (paths [][]int32) {
	const mostPaths = 8
	n.side[v] = far
	// A search does not enter its own side, which keeps it from routers already used.
	used := make(map[int32]side)
	for len(paths) < mostPaths {
		last, found := n.findPath(v)
		if !found {
			break
		}
		var path []int32
		for u := last; u != v; u = n.via[u].To {
			path = append(path, n.via[u].Edge)
			n.spare[n.via[u].Edge] = [2]int64{}
			if u != 0 && l.router[u] != 0 {
				path, used[u], n.side[u] = append(path, l.router[u]), n.side[u], far
			}
		}
		paths = append(paths, path)
	}
	for _, input := range slices.Concat(paths...) {
		if int(input) < len(n.spare) {
			n.spare[input] = [2]int64{1, 1}
		}
	}
	for u, was := range used {
		n.side[u] = was
	}
	n.side[v] = near
	return paths
}

// Bound returns an upper bound on the chance that any two nodes that are up are apart.
func (l *Local) Bound(chances []block.Chance[float64]) float64 {
	bound := l.routerDown(chances, 0)
	for _, risk := range chances[len(chances)-len(l.block.Risks):] {
		bound += risk.Down
	}
	for _, paths := range l.detours[1:] {
		all := 1.0
		for _, path := range paths {
			down := 0.0
			for _, input := range path {
				down = chances[input].Down + chances[input].Up*down
			}
			all *= down
		}
		bound += all
	}
	return min(bound, 1)
}

// routerDown returns the chance that a node's router is down.
func (l *Local) routerDown(chances []block.Chance[float64], v int32) float64 {
	if l.router[v] == 0 {
		return 0
	}
	return chances[l.router[v]].Down
}

// Alone returns each node's chance that all its edges are down.
func (l *Local) Alone(chances []block.Chance[float64]) []float64 {
	alone := slices.Repeat([]float64{1}, l.graph.Nodes())
	for e, ends := range l.block.Edges {
		alone[ends[0]] *= chances[e].Down
		alone[ends[1]] *= chances[e].Down
	}
	return alone
}

// Fill sets f. Beyond what a node's own router explains, the estimates and the
// truth both lie between 0 and the bound.
func (l *Local) Fill(chances []block.Chance[float64], weights []float64, f *block.Figures) {
	f.Clear()
	alone := l.Alone(chances)
	f.Error, f.Broken = l.Bound(chances), alone[0]
	down := func(e int32) float64 { return chances[e].Down }
	var edges []int32
	for v := int32(1); int(v) < len(alone); v++ {
		f.CutOff[v] = min(block.Either(alone[0], alone[v]), f.Error)
		edges = edges[:0]
		for _, arc := range l.graph.Arcs(v) {
			edges = append(edges, arc.Edge)
		}
		addOthers(f.Impact, edges, weights[v], down)
		if l.block.Needed[v] {
			f.Broken = block.Either(f.Broken, alone[v])
			addOthers(f.Importance, edges, 1, down)
		}
	}
	f.Broken = min(f.Broken, f.Error)
	AddRouters(l.block, chances, weights, f)
}

// AddRouters adds to figures for edges alone the chance that a node's own router
// is down, and sets Whole. It leaves out what a router does to other nodes.
func AddRouters(b *block.Block, chances []block.Chance[float64], weights []float64, f *block.Figures) {
	f.Broken = min(f.Broken, 1)
	for i, v := range b.Routers {
		input := len(b.Edges) + i
		f.CutOff[v], f.Impact[input] = block.Either(chances[input].Down, f.CutOff[v]), weights[v]
		if b.Needed[v] {
			f.Broken, f.Importance[input] = block.Either(chances[input].Down, f.Broken), 1
		}
	}
	f.Whole = 1 - f.Broken
}
