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
	// Router is to routers as Bridge is to links, and routers counts all such. A
	// node's own is left out, and so are all unless routers are taken to fail.
	Router, routers []int
}

// Redundant reports whether a node would survive any one link's failure.
func (p *Paths) Redundant(node int) bool { return p.Reachable[node] && p.Bridge[node] < 0 }

// Weaker reports whether a node that was redundant on other paths is not on
// these, or hangs on more routers.
func (p *Paths) Weaker(other *Paths, node int) bool {
	return other.Redundant(node) && (!p.Redundant(node) || p.routers[node] > other.routers[node])
}

// Routers returns those without any one of which a node would be cut off, the nearest first.
func (p *Paths) Routers(node int) (routers []int) {
	for node = p.Router[node]; node >= 0; node = p.Router[node] {
		routers = append(routers, node)
	}
	return routers
}

// Paths works out, in linear time, what the links that pass lead to.
func (v *View) Paths(pass func(*Link) bool) *Paths {
	// One more node, the root, is joined to every gateway.
	root, none := len(v.Nodes), []int{-1}
	p := &Paths{
		Reachable: make([]bool, root), Bridge: slices.Repeat(none, root), Parent: make([]int, root),
		Router: slices.Repeat(none, root), routers: make([]int, root),
	}
	edges := make([]graph.Edge, len(v.Links), len(v.Links)+len(v.Gateways))
	for i := range v.Links {
		if l := &v.Links[i]; pass(l) { // the rest stay loops, which belong to no block
			edges[i] = graph.Edge{int32(l.A), int32(l.B)}
		}
	}
	for _, gateway := range v.Gateways {
		edges = append(edges, graph.Edge{int32(root), int32(gateway)})
	}
	blocks, rooted := graph.New(root+1, edges).Blocks(int32(root))
	for _, block := range blocks[:rooted] {
		bridge, parent, router, routers := -1, 0, -1, 0
		if entry := int(block.Nodes[0]); entry != root {
			bridge, parent, router, routers = p.Bridge[entry], p.Parent[entry], p.Router[entry], p.routers[entry]
			if len(block.Edges) == 1 {
				bridge, parent = int(block.Edges[0]), entry
			}
			if v.canFail(entry) {
				router, routers = entry, routers+1
			}
		}
		for _, node := range block.Nodes[1:] {
			p.Reachable[node], p.Bridge[node], p.Parent[node] = true, bridge, parent
			p.Router[node], p.routers[node] = router, routers
		}
	}
	return p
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
