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
	// detours has, for each node, paths with no edge in common that lead to
	// nodes before it. If all nodes have one that works, the block is whole.
	detours [][][]int32
}

// NewLocal finds a block's detours.
func NewLocal(ctx context.Context, b *block.Block) (*Local, error) {
	l := &Local{block: b, graph: b.Graph(), detours: make([][][]int32, len(b.Needed))}
	weights := make([]int64, len(b.Edges))
	for e := range weights {
		weights[e] = 1
	}
	n := newNetwork(l.graph, weights, uncuttable)
	n.side[0] = near
	for _, v := range l.graph.Reach(0, make([]bool, len(b.Needed)), nil)[1:] {
		l.detours[v] = n.detours(v)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// detours takes shortest paths from v to the near side, which v then joins.
func (n *network) detours(v int32) (paths [][]int32) {
	const mostPaths, mostNodes = 8, 32
	n.side[v], n.reach = far, mostNodes
	for len(paths) < mostPaths {
		last, found := n.findPath(v)
		if !found {
			break
		}
		var path []int32
		for u := last; u != v; u = n.via[u].To {
			path = append(path, n.via[u].Edge)
			n.spare[n.via[u].Edge] = [2]int64{}
		}
		paths = append(paths, path)
	}
	for _, path := range paths {
		for _, e := range path {
			n.spare[e] = [2]int64{1, 1}
		}
	}
	n.side[v] = near
	return paths
}

// Bound returns an upper bound on the chance that any two nodes are apart.
func (l *Local) Bound(chances []block.Chance[float64]) float64 {
	bound := 0.0
	for _, c := range chances[len(l.block.Edges):] {
		bound += c.Down
	}
	for _, paths := range l.detours[1:] {
		all := 1.0
		for _, path := range paths {
			down := 0.0
			for _, e := range path {
				down = chances[e].Down + chances[e].Up*down
			}
			all *= down
		}
		bound += all
	}
	return min(bound, 1)
}

// Alone returns each node's chance that its router, or all its edges, are down.
func (l *Local) Alone(chances []block.Chance[float64]) []float64 {
	alone := slices.Repeat([]float64{1}, l.graph.Nodes())
	for e, ends := range l.block.Edges {
		alone[ends[0]] *= chances[e].Down
		alone[ends[1]] *= chances[e].Down
	}
	for i, v := range l.block.Routers {
		router := chances[len(l.block.Edges)+i]
		alone[v] = router.Down + router.Up*alone[v]
	}
	return alone
}

// Fill sets f. The estimates and the truth both lie between 0 and the bound.
func (l *Local) Fill(chances []block.Chance[float64], weights []float64, f *block.Figures[float64]) {
	f.Clear()
	alone := l.Alone(chances)
	f.Error, f.Broken = l.Bound(chances), alone[0]
	down := func(e int32) float64 { return chances[e].Down }
	var edges []int32
	for v := int32(1); int(v) < len(alone); v++ {
		f.CutOff[v] = min(alone[0]+(1-alone[0])*alone[v], f.Error)
		edges = edges[:0]
		for _, arc := range l.graph.Arcs(v) {
			edges = append(edges, arc.Edge)
		}
		addOthers(f.Impact, edges, weights[v], down)
		if l.block.Needed[v] {
			f.Broken += (1 - f.Broken) * alone[v]
			addOthers(f.Importance, edges, 1, down)
		}
	}
	f.Broken = min(f.Broken, f.Error)
	f.Whole = 1 - f.Broken
}
