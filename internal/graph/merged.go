package graph

// A Merged is a graph in which some nodes, the roots, count as one.
type Merged struct {
	*Graph
	// Root is the node that stands for all the roots.
	Root int32
	// ends are the edges as they were, and node has what each node became.
	ends []Edge
	node []int32
	// scratch and listed serve one Describe at a time.
	scratch []int32
	listed  []bool
}

// MergeRoots returns the graph of some edges, with the roots made one. With no roots, Root is node 0.
func MergeRoots(nodes int, ends []Edge, roots []int) *Merged {
	m := &Merged{ends: ends, node: make([]int32, nodes), scratch: make([]int32, nodes), listed: make([]bool, nodes)}
	for v := range m.node {
		m.node[v] = int32(v)
	}
	for _, v := range roots {
		m.Root = int32(roots[0])
		m.node[v] = m.Root
	}
	edges := make([]Edge, len(ends))
	for i, e := range ends {
		edges[i] = Edge{m.node[e[0]], m.node[e[1]]}
	}
	m.Graph = New(nodes, edges)
	return m
}

// Node returns what a node became.
func (m *Merged) Node(v int) int32 { return m.node[v] }

// Describe returns a block's nodes as they were before the merge, its form, and its hub
// or -1. First comes its entry, or else all the roots that it touches.
func (m *Merged) Describe(b Block) (nodes []int, form string, hub int) {
	nodes = make([]int, 0, len(b.Nodes))
	for _, e := range b.Edges {
		for _, v := range m.ends[e] {
			if m.node[v] == b.Nodes[0] && !m.listed[v] {
				m.listed[v] = true
				nodes = append(nodes, int(v))
			}
		}
	}
	for _, v := range nodes {
		m.listed[v] = false
	}
	for _, v := range b.Nodes[1:] {
		nodes = append(nodes, int(v))
	}
	if len(b.Edges) == 1 {
		return nodes, Bridge, -1
	}

	form, local := m.Sub(b, m.scratch).form()
	switch {
	case local == 0:
		return nodes, form, nodes[0]
	case local > 0:
		return nodes, form, int(b.Nodes[local])
	default:
		return nodes, form, -1
	}
}
