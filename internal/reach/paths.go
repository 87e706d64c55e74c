package reach

import (
	"iter"
	"slices"
)

// Reachable reports whether a node has a path to a gateway.
func (p *Paths) Reachable(node int) bool { return p.nodes[node].reachable }

// Redundant reports whether a node would survive any one link's failure.
func (p *Paths) Redundant(node int) bool {
	return p.nodes[node].reachable && p.nodes[node].bridge == None
}

// LostRedundancy reports whether a node that was redundant before is now cut off,
// or hangs on a link, a router or a risk that it did not need then.
func (p *Paths) LostRedundancy(before *Paths, node int) bool {
	if !before.Redundant(node) {
		return false
	}
	if !p.Redundant(node) || p.nodes[node].routers > before.nodes[node].routers {
		return true
	}
	return len(p.NewRisks(before, node)) > 0
}

// Bridges yields the links that a node hangs on, the nearest first.
func (p *Paths) Bridges(node int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for needs := p.nodes[node]; needs.bridge != None; needs = p.nodes[needs.beyond] {
			if !yield(int(needs.bridge)) {
				return
			}
		}
	}
}

// Routers returns the other nodes that can fail and that a node hangs on, the nearest first.
func (p *Paths) Routers(node int) []int {
	var routers []int
	for router := p.nodes[node].router; router != None; router = p.nodes[router].router {
		routers = append(routers, int(router))
	}
	return routers
}

// Bypasses reports whether a new link between two nodes that have paths would lead
// round a link or a router that the first of them hangs on, or the second.
func (p *Paths) Bypasses(node, other int) bool {
	a, b := p.nodes[node], p.nodes[other]
	if a.bridge != b.bridge {
		return true
	}
	// A link to the very router that a node hangs on is no way round it.
	endsAtTheRouter := int(a.router) == other || int(b.router) == node
	return p.Redundant(node) && a.router != b.router && !endsAtTheRouter
}

// Load returns, by node, how many of the chosen nodes hang on it. It also returns the
// links that any of them hangs on, those nearest a gateway first.
func (p *Paths) Load(chosen []bool) (behind, bridges []int) {
	behind = make([]int, len(p.nodes))
	for _, block := range slices.Backward(p.blocks) {
		count := 0
		for _, node := range block.Nodes[1:] {
			count += behind[node]
			if chosen[node] {
				count++
			}
		}
		behind[block.Nodes[0]] += count
		if link := p.bridgeOf(block); link != None && count > 0 {
			bridges = append(bridges, link)
		}
	}
	slices.Reverse(bridges)
	return behind[:p.network.Nodes], bridges
}
