package port

import (
	"math"
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/heap"
)

// A tree holds the best paths from one node to all others.
type tree struct {
	distance []float64 // +Inf where there is no path
	via      []graph.Arc
	order    []int32 // the nodes reached, nearest first
}

// grow is Dijkstra's search, in which a path at distance start, extended by an
// edge, is never nearer than before.
func grow(g *graph.Graph, root int32, start float64, extend func(distance float64, e int32) float64) *tree {
	type visit struct {
		distance float64
		node     int32
	}
	n := g.Nodes()
	t := &tree{distance: slices.Repeat([]float64{math.Inf(1)}, n), via: make([]graph.Arc, n), order: make([]int32, 0, n)}
	queue := heap.New(1, func(a, b visit) bool { return a.distance < b.distance })
	t.distance[root] = start
	for queue.Push(visit{start, root}); queue.Len() > 0; {
		at := queue.Pop()
		if at.distance > t.distance[at.node] {
			continue
		}
		t.order = append(t.order, at.node)
		for _, arc := range g.Arcs(at.node) {
			if d := extend(at.distance, arc.Edge); d < t.distance[arc.To] {
				t.distance[arc.To], t.via[arc.To] = d, graph.Arc{To: at.node, Edge: arc.Edge}
				queue.Push(visit{d, arc.To})
			}
		}
	}
	return t
}

func shortest(g *graph.Graph, root int32, lengths []float64) *tree {
	return grow(g, root, 0, func(distance float64, e int32) float64 { return distance + lengths[e] })
}

// Distances returns the length of the shortest path from root to each node.
func Distances(g *graph.Graph, root int32, lengths []float64) []float64 {
	return shortest(g, root, lengths).distance
}

// Shortest returns the edges of a shortest path, in order.
func (p *Port) Shortest(lengths []float64) (edges []int32) {
	t := shortest(p.graph, p.from, lengths)
	for v := p.to; v != p.from; v = t.via[v].To {
		edges = append(edges, t.via[v].Edge)
	}
	slices.Reverse(edges)
	return edges
}
