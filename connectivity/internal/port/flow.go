package port

import (
	"context"
	"math"
	"slices"

	"github.com/reliad/reliad/internal/graph"
)

// A flow runs through a graph of any width. It is raised by Dinic's method.
type flow struct {
	*graph.Graph
	capacity []float64
	// carried is positive from an edge's first end to its second.
	carried []float64
	// changed lists the edges whose flow has changed, some more than once.
	changed []int32

	// reached lists the nodes of the last search. Their levels count from 1.
	reached     []int32
	level, next []int32
}

func newFlow(g *graph.Graph, capacity []float64) *flow {
	return &flow{
		Graph: g, capacity: slices.Clone(capacity), carried: make([]float64, len(capacity)),
		level: make([]int32, g.Nodes()), next: make([]int32, g.Nodes()),
	}
}

// sign is that of a flow that enters edge e at v.
func (f *flow) sign(e, v int32) float64 {
	if f.Edges[e][0] == v {
		return 1
	}
	return -1
}

func (f *flow) spare(e, from int32) float64 { return f.capacity[e] - f.sign(e, from)*f.carried[e] }

// send adds as much flow as it can, up to limit, and returns how much. If that is
// less than the limit, the nodes with a level are the source's side of a lightest cut.
func (f *flow) send(ctx context.Context, source, sink int32, limit float64) (sent float64, err error) {
	var path []graph.Arc
	for sent < limit && f.search(source, sink) {
		for sent < limit {
			if path = f.climb(path[:0], source, sink); len(path) == 0 {
				break
			}
			amount := limit - sent
			for _, arc := range path {
				amount = min(amount, f.spare(arc.Edge, arc.To))
			}
			for _, arc := range path {
				f.carry(arc.Edge, arc.To, amount)
			}
			sent += amount
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
	}
	return sent, nil
}

// carry fills an edge to the brim when it fills it at all, so that rounding leaves no room.
func (f *flow) carry(e, from int32, amount float64) {
	if f.changed = append(f.changed, e); amount >= f.spare(e, from) {
		f.carried[e] = f.sign(e, from) * f.capacity[e]
	} else {
		f.carried[e] += f.sign(e, from) * amount
	}
}

// search gives nodes their levels along edges with room, and reports whether it got to the sink.
func (f *flow) search(source, sink int32) bool {
	for _, v := range f.reached {
		f.level[v], f.next[v] = 0, 0
	}
	f.reached, f.level[source] = append(f.reached[:0], source), 1
	for i := 0; i < len(f.reached); i++ {
		v := f.reached[i]
		for _, arc := range f.Arcs(v) {
			if f.level[arc.To] == 0 && f.spare(arc.Edge, v) > 0 {
				if f.reached, f.level[arc.To] = append(f.reached, arc.To), f.level[v]+1; arc.To == sink {
					return true
				}
			}
		}
	}
	return false
}

// climb finds a path with room, from the sink up through the levels to the source.
func (f *flow) climb(path []graph.Arc, source, sink int32) []graph.Arc {
	for v := sink; v != source; {
		arcs := f.Arcs(v)
		switch {
		case int(f.next[v]) < len(arcs):
			if arc := arcs[f.next[v]]; f.level[arc.To] == f.level[v]-1 && f.spare(arc.Edge, arc.To) > 0 {
				path, v = append(path, arc), arc.To
				continue
			}
		case v == sink:
			return path
		default:
			path, v = path[:len(path)-1], f.Edges[path[len(path)-1].Edge].Other(v)
		}
		f.next[v]++
	}
	return path
}

// without returns what a greatest flow would be without each edge: its value,
// less the part of the edge's load that cannot go round.
func (f *flow) without(ctx context.Context, value float64) ([]float64, error) {
	values, loads := make([]float64, len(f.Edges)), slices.Clone(f.carried)
	for e, ends := range f.Edges {
		load, capacity := loads[e], f.capacity[e]
		if load < 0 {
			load, ends = -load, graph.Edge{ends[1], ends[0]}
		}
		f.capacity[e], f.carried[e], f.changed = 0, 0, append(f.changed[:0], int32(e))
		sent, err := f.send(ctx, ends[0], ends[1], load)
		if err != nil {
			return nil, err
		}
		values[e], f.capacity[e] = value-(load-sent), capacity
		for _, other := range f.changed {
			f.carried[other] = loads[other]
		}
	}
	return values, nil
}

// A CutTree holds the lightest cut between any two nodes of a connected graph:
// it weighs as much as the lightest edge between them in the tree.
type CutTree struct {
	parent []int32 // lower than the node
	weight []float64
}

// NewCutTree takes one flow for each node, by Gusfield's method.
func NewCutTree(ctx context.Context, g *graph.Graph, weights []float64) (*CutTree, error) {
	t, f := &CutTree{parent: make([]int32, g.Nodes()), weight: make([]float64, g.Nodes())}, newFlow(g, weights)
	for v := int32(1); int(v) < g.Nodes(); v++ {
		if _, err := f.send(ctx, v, t.parent[v], math.Inf(1)); err != nil {
			return nil, err
		}
		for _, u := range f.reached {
			if u > v && t.parent[u] == t.parent[v] {
				t.parent[u] = v
			}
			for _, arc := range g.Arcs(u) {
				if f.level[arc.To] == 0 {
					t.weight[v] += weights[arc.Edge]
				}
			}
		}
		clear(f.carried)
		f.changed = f.changed[:0]
	}
	return t, nil
}

// Row sets row[v] to the weight of the lightest cut between source and v. No cut parts source from itself.
func (t *CutTree) Row(source int32, row []float64) {
	const unknown = -1
	for v := range row {
		row[v] = unknown
	}
	row[source] = math.Inf(1)
	for v := source; v != 0; v = t.parent[v] {
		row[t.parent[v]] = min(row[v], t.weight[v])
	}
	for v := range row {
		if row[v] == unknown {
			row[v] = min(row[t.parent[v]], t.weight[v])
		}
	}
}
