// Package graph holds the plain graph algorithms that the library's packages
// share. Nodes and edges are small integers, and nothing recurses, so the depth
// of a graph is no limit.
package graph

// An Edge is its two ends.
type Edge [2]int32

// Other returns the end of e that is not v.
func (e Edge) Other(v int32) int32 { return e[0] ^ e[1] ^ v }

// An Arc is an edge seen from one of its ends.
type Arc struct{ To, Edge int32 }

// A Graph is an immutable undirected multigraph.
type Graph struct {
	Edges []Edge
	start []int32 // node v's arcs are arcs[start[v]:start[v+1]]
	arcs  []Arc
}

// New returns the graph with the given edges on nodes 0 to nodes-1. Loops stay
// in Edges, but have no arcs.
func New(nodes int, edges []Edge) *Graph {
	start := make([]int32, nodes+2)
	for _, e := range edges {
		if e[0] != e[1] {
			start[e[0]+2]++
			start[e[1]+2]++
		}
	}
	for v := 2; v < len(start); v++ {
		start[v] += start[v-1]
	}
	arcs := make([]Arc, start[nodes+1])
	for i, e := range edges {
		if e[0] == e[1] {
			continue
		}
		for _, v := range e {
			arcs[start[v+1]] = Arc{To: e.Other(v), Edge: int32(i)}
			start[v+1]++
		}
	}
	return &Graph{Edges: edges, start: start[:nodes+1], arcs: arcs}
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return len(g.start) - 1 }

// Arcs returns the arcs that leave v. The caller must not change them.
func (g *Graph) Arcs(v int32) []Arc { return g.arcs[g.start[v]:g.start[v+1]] }

// Reach returns the nodes that from reaches along the arcs that pass allows,
// nearest first, and marks them in seen. It does not enter nodes already marked.
func (g *Graph) Reach(from int32, seen []bool, pass func(Arc) bool) []int32 {
	seen[from] = true
	queue := []int32{from}
	for i := 0; i < len(queue); i++ {
		for _, arc := range g.Arcs(queue[i]) {
			if !seen[arc.To] && (pass == nil || pass(arc)) {
				seen[arc.To] = true
				queue = append(queue, arc.To)
			}
		}
	}
	return queue
}
