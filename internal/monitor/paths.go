package monitor

import (
	"slices"

	"github.com/reliad/reliad/internal/graph"
)

// Paths says which nodes can reach a gateway over some of a view's links, and
// which would survive the failure of one more.
type Paths struct {
	// Reachable is by node.
	Reachable []bool
	// Bridge is, by node, the nearest link without which it would be cut off,
	// or -1 if there is none. Reachable nodes with the same Bridge are joined
	// by two ways that share no link.
	Bridge []int
	// Parent is, by node, the node on the gateways' side of its Bridge.
	Parent []int
}

// Redundant reports whether a node would survive any one link's failure.
func (p *Paths) Redundant(node int) bool { return p.Reachable[node] && p.Bridge[node] < 0 }

// Paths works out, in linear time, what the links that pass lead to.
func (v *View) Paths(pass func(*Link) bool) *Paths {
	n := len(v.Nodes)
	p := &Paths{Reachable: make([]bool, n), Bridge: slices.Repeat([]int{-1}, n), Parent: make([]int, n)}
	if len(v.Gateways) == 0 {
		return p
	}
	root := v.Gateways[0]
	merged := func(node int) int32 {
		if v.Nodes[node].Gateway {
			return int32(root)
		}
		return int32(node)
	}
	edges := make([]graph.Edge, len(v.Links))
	for i := range v.Links {
		if l := &v.Links[i]; pass(l) { // the rest stay loops, which belong to no block
			edges[i] = graph.Edge{merged(l.A), merged(l.B)}
		}
	}
	for _, gateway := range v.Gateways {
		p.Reachable[gateway] = true
	}
	blocks, rooted := graph.New(n, edges).Blocks(int32(root))
	for _, block := range blocks[:rooted] {
		entry := int(block.Nodes[0])
		bridge, parent := p.Bridge[entry], p.Parent[entry]
		if len(block.Edges) == 1 {
			bridge, parent = int(block.Edges[0]), entry
		}
		for _, node := range block.Nodes[1:] {
			p.Reachable[node], p.Bridge[node], p.Parent[node] = true, bridge, parent
		}
	}
	return p
}

// Fence returns the links between a node without a path and the nodes with one. All are stopped.
func (v *View) Fence(node int) []int {
	var links []int
	for _, arc := range v.Graph.Arcs(int32(node)) {
		if !v.Possible.Reachable[node] && v.Possible.Reachable[arc.To] {
			links = append(links, int(arc.Edge))
		}
	}
	return links
}

// cutBy returns, for each node without a path, the links that fence off the
// stretch of network that it lies in.
func (v *View) cutBy() [][]string {
	causes, seen := make([][]string, len(v.Nodes)), slices.Clone(v.Possible.Reachable)
	for node := range v.Nodes {
		if seen[node] {
			continue
		}
		var cause []string
		members := v.Graph.Reach(int32(node), seen, nil)
		for _, member := range members {
			for _, link := range v.Fence(int(member)) {
				cause = append(cause, v.Links[link].ID)
			}
		}
		slices.Sort(cause)
		for _, member := range members {
			causes[member] = cause
		}
	}
	return causes
}

// reach marks the nodes that the links that pass join to a gateway.
func (v *View) reach(pass func(*Link) bool) []bool {
	seen := make([]bool, len(v.Nodes))
	for _, gateway := range v.Gateways {
		if !seen[gateway] {
			v.Graph.Reach(int32(gateway), seen, func(arc graph.Arc) bool { return pass(&v.Links[arc.Edge]) })
		}
	}
	return seen
}
