package graph

import "math"

// A Merge replaces two edges by a new one.
type Merge struct {
	First, Second int32
	// Through is the node that a series merge removes, or -1 for a parallel merge.
	Through int32
}

// A Reduction records the series and parallel merges of a block.
type Reduction struct {
	// Edges are the block's own, followed by the one that each merge made.
	Edges  []Edge
	Merges []Merge
	// Kernel lists the edges that are left.
	Kernel []int32
}

// Degrees counts the kernel's edges at each node.
func (r *Reduction) Degrees(nodes int) []int32 {
	degree := make([]int32, nodes)
	for _, e := range r.Kernel {
		degree[r.Edges[e][0]]++
		degree[r.Edges[e][1]]++
	}
	return degree
}

// Reduce merges a block's edges in series and in parallel for as long as it
// can, in linear time. If removable is not nil, it says whether node v may
// vanish from between the two ends.
func Reduce(block *Graph, removable func(v int32, ends Edge) bool) *Reduction {
	n, m := block.Nodes(), len(block.Edges)
	r := reducer{
		Reduction: Reduction{Edges: append(make([]Edge, 0, 2*m), block.Edges...), Merges: make([]Merge, 0, m)},
		buckets:   make([]int32, 2*m),
		earlier:   make([]int32, 2*m),
		merged:    make([]bool, 2*m),
		degree:    make([]int32, n),
		sum:       make([]int64, n),
		squares:   make([]int64, n),
	}
	for e := range int32(m) {
		r.attach(e)
	}
	// First in, first out keeps the tree of merges shallow along a chain.
	queue := make([]int32, 0, n)
	for v := range int32(n) {
		queue = append(queue, v)
	}
	for i := 0; i < len(queue); i++ {
		v := queue[i]
		if r.degree[v] != 2 {
			continue
		}
		first, second := r.pairAt(v)
		ends := Edge{r.Edges[first].Other(v), r.Edges[second].Other(v)}
		if removable != nil && !removable(v, ends) {
			continue
		}
		if r.attach(r.merge(Merge{first, second, v}, ends)) {
			queue = append(queue, ends[0], ends[1])
		}
	}
	for e := range r.Edges {
		if !r.merged[e] {
			r.Kernel = append(r.Kernel, int32(e))
		}
	}
	return &r.Reduction
}

type reducer struct {
	Reduction
	// A hash table finds an edge by its ends, several times faster than a map. It has the
	// last edge of each bucket, and for each edge the one before it, as numbers from 1.
	buckets, earlier []int32
	merged           []bool
	// A node's last two edges follow from the sum and the sum of squares of
	// their numbers, which spares a list at each node.
	degree       []int32
	sum, squares []int64
}

func (r *reducer) pairAt(v int32) (first, second int32) {
	// (a-b)^2 = 2(a^2+b^2) - (a+b)^2
	gap := int64(math.Sqrt(float64(2*r.squares[v] - r.sum[v]*r.sum[v])))
	return int32((r.sum[v] - gap) / 2), int32((r.sum[v] + gap) / 2)
}

func (r *reducer) merge(m Merge, ends Edge) int32 {
	for _, e := range [2]int32{m.First, m.Second} {
		r.merged[e] = true
		r.count(e, -1)
	}
	r.Merges = append(r.Merges, m)
	r.Edges = append(r.Edges, ends)
	return int32(len(r.Edges) - 1)
}

// attach adds edge e, and reports whether it merged with a parallel one.
func (r *reducer) attach(e int32) (parallel bool) {
	ends := r.Edges[e].sorted()
	bucket := &r.buckets[ends.hash()*uint64(len(r.buckets))>>32]
	twin := *bucket - 1
	for twin >= 0 && (r.merged[twin] || r.Edges[twin].sorted() != ends) {
		twin = r.earlier[twin] - 1
	}
	r.count(e, 1)
	if twin >= 0 {
		e = r.merge(Merge{twin, e, -1}, ends)
		r.count(e, 1)
	}
	// Merged edges leave the head of the bucket, so that many parallel ones do not pile up in it.
	for *bucket > 0 && r.merged[*bucket-1] {
		*bucket = r.earlier[*bucket-1]
	}
	r.earlier[e] = *bucket
	*bucket = e + 1
	return twin >= 0
}

func (r *reducer) count(e, sign int32) {
	for _, v := range r.Edges[e] {
		r.degree[v] += sign
		r.sum[v] += int64(sign) * int64(e)
		r.squares[v] += int64(sign) * int64(e) * int64(e)
	}
}

func (e Edge) sorted() Edge { return Edge{min(e[0], e[1]), max(e[0], e[1])} }

// hash returns 32 bits, by Fibonacci hashing.
func (e Edge) hash() uint64 {
	const golden = 0x9e3779b97f4a7c15
	return (uint64(e[0])<<32 | uint64(e[1])) * golden >> 32
}
