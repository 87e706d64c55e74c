package graph

import (
	"cmp"
	"slices"
)

// A Block is a biconnected part of a graph, or a bridge.
type Block struct {
	// Nodes starts with the block's entry: the node through which it hangs on
	// the root of its piece. The rest ascend.
	Nodes []int32
	// Edges ascend.
	Edges []int32
}

// Blocks splits the graph into blocks, by Hopcroft and Tarjan's depth-first
// search. Each block comes after the one that it hangs on. The first rooted
// blocks are those of root's piece; any other piece is entered at its lowest
// node. Loops and nodes without edges belong to no block.
func (g *Graph) Blocks(root int32) (blocks []Block, rooted int) {
	n, s := g.Nodes(), newBlockSearch(g)
	s.visit(root)
	reached := len(s.order)
	for v := range int32(n) {
		if s.rank[v] == 0 {
			s.visit(v)
		}
	}

	// A node starts a block if nothing below it climbs past its parent.
	home := make([]int32, n)
	entries := make([]int32, 0, n)
	for i, v := range s.order {
		switch parent := s.up[v].To; {
		case parent == v:
			home[v] = -1
		case s.low[v] >= s.rank[parent]:
			home[v] = int32(len(entries))
			entries = append(entries, parent)
		default:
			home[v] = home[parent]
		}
		if i == reached-1 {
			rooted = len(entries)
		}
	}
	return s.gather(entries, home), rooted
}

type blockSearch struct {
	*Graph
	rank  []int32 // place in order, from 1
	low   []int32 // least rank that the node's subtree has an edge to
	up    []Arc   // to the node's parent
	order []int32
	// next is the place of the arc that the search takes when it comes back to the node.
	next []int32
}

func newBlockSearch(g *Graph) *blockSearch {
	n := g.Nodes()
	return &blockSearch{
		Graph: g,
		rank:  make([]int32, n),
		low:   make([]int32, n),
		up:    make([]Arc, n),
		order: make([]int32, 0, n),
		next:  make([]int32, n),
	}
}

func (s *blockSearch) visit(root int32) {
	s.enter(root, Arc{To: root, Edge: -1})
	for v := root; ; {
		arcs := s.Arcs(v)
		if int(s.next[v]) == len(arcs) {
			if v == root {
				return
			}
			parent := s.up[v].To
			s.low[parent] = min(s.low[parent], s.low[v])
			v = parent
			continue
		}
		arc := arcs[s.next[v]]
		s.next[v]++
		if s.rank[arc.To] == 0 {
			s.enter(arc.To, Arc{To: v, Edge: arc.Edge})
			v = arc.To
		} else {
			s.low[v] = min(s.low[v], s.rank[arc.To])
		}
	}
}

func (s *blockSearch) enter(v int32, up Arc) {
	s.order = append(s.order, v)
	s.rank[v] = int32(len(s.order))
	s.low[v] = s.rank[v]
	s.up[v] = up
}

// gather lists each block's nodes and edges, all in one allocation.
func (s *blockSearch) gather(entries, home []int32) []Block {
	// An edge lies in the home block of its deeper end.
	homeOf := func(e Edge) int32 {
		switch {
		case e[0] == e[1]:
			return -1
		case s.rank[e[0]] > s.rank[e[1]]:
			return home[e[0]]
		default:
			return home[e[1]]
		}
	}
	sizes := make([]struct{ nodes, edges int32 }, len(entries))
	for _, b := range home {
		if b >= 0 {
			sizes[b].nodes++
		}
	}
	for _, e := range s.Edges {
		b := homeOf(e)
		if b >= 0 {
			sizes[b].edges++
		}
	}

	blocks := make([]Block, len(entries))
	free := make([]int32, len(entries)+len(home)+len(s.Edges))
	take := func(size int32) []int32 {
		list := free[:0:size]
		free = free[size:]
		return list
	}
	for b, entry := range entries {
		blocks[b] = Block{Nodes: append(take(1+sizes[b].nodes), entry), Edges: take(sizes[b].edges)}
	}
	for v, b := range home {
		if b >= 0 {
			blocks[b].Nodes = append(blocks[b].Nodes, int32(v))
		}
	}
	for i, e := range s.Edges {
		b := homeOf(e)
		if b >= 0 {
			blocks[b].Edges = append(blocks[b].Edges, int32(i))
		}
	}
	return blocks
}

// Sub returns a block as a graph of its own, whose nodes and edges are numbered
// by their places in the block. It uses scratch, one element a node of g.
func (g *Graph) Sub(b Block, scratch []int32) *Graph {
	return New(len(b.Nodes), g.SubEdges(b, scratch))
}

// SubEdges returns the edges of Sub alone.
func (g *Graph) SubEdges(b Block, scratch []int32) []Edge {
	for i, v := range b.Nodes {
		scratch[v] = int32(i)
	}
	edges := make([]Edge, len(b.Edges))
	for i, e := range b.Edges {
		edges[i] = Edge{scratch[g.Edges[e][0]], scratch[g.Edges[e][1]]}
	}
	return edges
}

// DepthFirst reorders a block's nodes and edges as a search from its entry meets
// them. Blocks of one shape then mostly look the same, and neighbours lie close
// in memory. It uses scratch as Sub does.
func (g *Graph) DepthFirst(b Block, scratch []int32) Block {
	if len(b.Nodes) <= 2 {
		return b
	}
	s := newBlockSearch(g.Sub(b, scratch))
	s.visit(0)
	ordered := Block{Nodes: make([]int32, 0, len(b.Nodes)), Edges: make([]int32, 0, len(b.Edges))}
	for _, v := range s.order {
		ordered.Nodes = append(ordered.Nodes, b.Nodes[v])
		arcs := s.Arcs(v) // of a graph that nobody else has
		slices.SortFunc(arcs, func(x, y Arc) int {
			return cmp.Or(cmp.Compare(s.rank[x.To], s.rank[y.To]), cmp.Compare(x.Edge, y.Edge))
		})
		for _, arc := range arcs {
			if s.rank[arc.To] < s.rank[v] {
				ordered.Edges = append(ordered.Edges, b.Edges[arc.Edge])
			}
		}
	}
	return ordered
}

// SpreadNeeded marks each node that a marked node hangs on: losing the one loses the other.
func SpreadNeeded(blocks []Block, needed []bool) {
	for _, b := range slices.Backward(blocks) {
		if slices.ContainsFunc(b.Nodes[1:], func(v int32) bool { return needed[v] }) {
			needed[b.Nodes[0]] = true
		}
	}
}
