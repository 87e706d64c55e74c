package cuts

import (
	"context"
	"slices"

	"github.com/reliad/reliad/internal/graph"
)

// A kernel is a biconnected graph after its series and parallel merges. A
// minimal cut either goes through some of the kernel's edges, or through the two
// halves of one series merge.
type kernel struct {
	*graph.Reduction
	nodes  int
	needed []bool
	// weights has that of the lightest way through each edge, merged ones included.
	weights []int64
}

// newKernel merges what it can without mixing cuts that lose a needed node with
// cuts that do not. With keepNeeded it removes no needed node at all.
func newKernel(g *graph.Graph, needed []bool, source int32, weights []int64, keepNeeded bool) *kernel {
	k := &kernel{nodes: g.Nodes(), needed: needed}
	k.Reduction = graph.Reduce(g, func(v int32, ends graph.Edge) bool {
		return !needed[v] || !keepNeeded && v != source && needed[ends[0]] && needed[ends[1]]
	})
	k.weights = append(make([]int64, 0, len(k.Edges)), weights...)
	for _, m := range k.Merges {
		if m.Through >= 0 {
			k.weights = append(k.weights, min(k.weights[m.First], k.weights[m.Second]))
		} else {
			k.weights = append(k.weights, k.halves(m))
		}
	}
	return k
}

// halves returns the weight of cutting through both edges of a merge.
func (k *kernel) halves(m graph.Merge) int64 {
	return addWeights(k.weights[m.First], k.weights[m.Second])
}

// encloses reports whether cutting both edges of a merge loses a needed node between them.
func (k *kernel) encloses(m graph.Merge) bool { return m.Through >= 0 && k.needed[m.Through] }

// mergeOf returns the merge that made an edge, unless it is one of the graph's own.
func (k *kernel) mergeOf(edge int32) (graph.Merge, bool) {
	if i := int(edge) - (len(k.Edges) - len(k.Merges)); i >= 0 {
		return k.Merges[i], true
	}
	return graph.Merge{}, false
}

// stars returns the weights of the cuts that take one needed node of the kernel, lightest first.
func (k *kernel) stars(source int32) []int64 {
	sums := make([]int64, k.nodes)
	present := make([]bool, k.nodes)
	for _, e := range k.Kernel {
		for _, v := range k.Edges[e] {
			sums[v], present[v] = addWeights(sums[v], k.weights[e]), true
		}
	}
	stars := sums[:0]
	for v, sum := range sums {
		if present[v] && k.needed[v] && int32(v) != source {
			stars = append(stars, sum)
		}
	}
	slices.Sort(stars)
	return stars
}

// A kernelCut is given in the numbers of the kernel's Reduction. Its far side is
// only known where minimal cuts were not asked for.
type kernelCut struct {
	edges, farSide []int32
	weight         int64
}

// enumerate visits the kernel's cuts that are lighter than bound. The visitor
// returns the new bound.
func (k *kernel) enumerate(ctx context.Context, source int32, bound int64, minimal bool, visit func(kernelCut) int64) error {
	// Nodes are numbered afresh, since most are gone.
	nodes, number := []int32{source}, make([]int32, k.nodes)
	edges, weights, terminal := make([]graph.Edge, len(k.Kernel)), make([]int64, len(k.Kernel)), []bool{true}
	for i, e := range k.Kernel {
		for end, v := range k.Edges[e] {
			if number[v] == 0 && v != source {
				number[v] = int32(len(nodes))
				nodes, terminal = append(nodes, v), append(terminal, k.needed[v])
			}
			edges[i][end] = number[v]
		}
		weights[i] = k.weights[e]
	}
	g := graph.New(len(nodes), edges)
	if sink, only := onlyOther(terminal); only && minimal {
		return newPairSearch(g, sink, nil, weights, bound).run(ctx, func(edges []int32, weight int64) int64 {
			return visit(kernelCut{edges: pick(k.Kernel, edges), weight: weight})
		})
	}
	e := enumerator{network: newNetwork(g, weights, bound), minimal: minimal}
	e.found = func(edges, farSide []int32, weight int64) {
		e.bound = min(e.bound, visit(kernelCut{edges: pick(k.Kernel, edges), farSide: pick(nodes, farSide), weight: weight}))
	}
	return e.run(ctx, terminal)
}

// pick returns the elements of list at the given places.
func pick[T any](list []T, places []int32) []T {
	picked := make([]T, len(places))
	for i, at := range places {
		picked[i] = list[at]
	}
	return picked
}
