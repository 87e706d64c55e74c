package model

import (
	"slices"

	"github.com/reliad/reliad/internal/reach"
)

// Paths works out, in linear time, what the usable links lead to.
func (v *View) Paths(usable func(*Link) bool) *reach.Paths {
	network := reach.Network{
		Nodes:         len(v.Nodes),
		Links:         v.Graph.Edges,
		Gateways:      v.Gateways,
		Usable:        func(link int) bool { return usable(&v.Links[link]) },
		RouterCanFail: v.RouterCanFail,
	}
	if len(v.Risks) > 0 {
		network.Risks = func(link int) []int { return reach.Harmful(v.Links[link].Risks, v.Risks) }
	}
	return reach.Search(network)
}

// Reachable marks the nodes that the usable links join to a gateway.
func (v *View) Reachable(usable func(*Link) bool) []bool {
	return reach.Reachable(v.Graph, v.Gateways, func(link int) bool { return usable(&v.Links[link]) })
}

func anyLink(*Link) bool { return true }

// JudgeSites completes a view whose links have their conditions. It finds the paths
// that are possible, marks the gateways, and gives each site its state.
func (v *View) JudgeSites() {
	v.Possible = v.Paths(func(l *Link) bool { return !l.Stopped() })
	wired := v.Reachable(anyLink)
	outsideMaintenance := v.Reachable(func(l *Link) bool { return !l.InMaintenance() })
	working := v.Reachable((*Link).Working)
	for i := range v.Nodes {
		n := &v.Nodes[i]
		behindMaintenance := wired[i] && !outsideMaintenance[i]
		switch {
		case n.Planned || behindMaintenance:
			n.Site = SiteMaintenance
		case wired[i] && !v.Possible.Reachable(i):
			n.Site = SiteCutOff
		case working[i]:
			n.Site = SiteConnected
		default:
			n.Site = SiteUnknown
		}
	}
	for _, gateway := range v.Gateways {
		v.Nodes[gateway].Gateway = true
	}
}

// Partial reports whether links are still being found, and no known link yet joins
// some node to a gateway. Figures worked out now would call that node cut off for certain.
func (v *View) Partial() bool {
	if !v.Discovering && v.At.Mono >= v.Gathered {
		return false
	}
	return slices.Contains(v.Reachable(anyLink), false)
}

// CutLinks returns the links between a node without a path and the nodes with one. All are stopped.
func (v *View) CutLinks(node int) []int {
	if v.Possible.Reachable(node) {
		return nil
	}
	var links []int
	for _, arc := range v.Arcs(node) {
		if v.Possible.Reachable(int(arc.To)) {
			links = append(links, int(arc.Edge))
		}
	}
	return links
}

// CutCauses returns, for each node without a path, the ids of the links that part
// the stretch of network in which it lies from the rest.
func (v *View) CutCauses() [][]string {
	causes := make([][]string, len(v.Nodes))
	seen := make([]bool, len(v.Nodes))
	for node := range seen {
		seen[node] = v.Possible.Reachable(node)
	}
	for node := range v.Nodes {
		if seen[node] {
			continue
		}
		var cause []string
		members := v.Graph.Reach(int32(node), seen, nil)
		for _, member := range members {
			for _, link := range v.CutLinks(int(member)) {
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
