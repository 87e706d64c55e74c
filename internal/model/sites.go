package model

import (
	"slices"

	"github.com/reliad/reliad/internal/reach"
)

// Reachable marks the nodes that the usable links join to a gateway.
func (v *View) Reachable(usable func(*Link) bool) []bool {
	return reach.Reachable(v.Graph, v.Gateways, func(link int) bool { return usable(v.Links[link]) })
}

func anyLink(*Link) bool { return true }

// JudgeSites completes a view whose links have their conditions. It finds the paths
// that are possible, marks the gateways, and gives each site its state.
func (v *View) JudgeSites() {
	v.Searches.nextView()
	v.Possible = v.Paths(func(l *Link) bool { return !l.Stopped() })
	wired := v.Paths(anyLink)
	outsideMaintenance := v.Paths(func(l *Link) bool { return !l.InMaintenance() })
	working := v.Paths((*Link).Working)
	for _, gateway := range v.Gateways {
		if !v.Nodes[gateway].Gateway {
			v.editNode(gateway).Gateway = true
		}
	}
	for i, n := range v.Nodes {
		behindMaintenance := wired.Reachable(i) && !outsideMaintenance.Reachable(i)
		state := SiteUnknown
		switch {
		case n.Planned || behindMaintenance:
			state = SiteMaintenance
		case wired.Reachable(i) && !v.Possible.Reachable(i):
			state = SiteCutOff
		case working.Reachable(i) && !v.VanishedWithItsLinks(i):
			state = SiteConnected
		}
		v.SetSite(i, state, false)
	}
}

// VanishedWithItsLinks reports whether a node has gone from the feeds, and nothing shows that it works.
func (v *View) VanishedWithItsLinks(node int) bool {
	if !v.Nodes[node].Vanished || v.Nodes[node].Answering() {
		return false
	}
	for _, arc := range v.Arcs(node) {
		if v.Links[arc.Edge].Working() {
			return false
		}
	}
	return true
}

// SetSite gives a node its Site and Returning, in a view that is being built.
func (v *View) SetSite(node int, state SiteState, returning bool) {
	if v.Nodes[node].Site == state && v.Nodes[node].Returning == returning {
		return
	}
	n := v.editNode(node)
	n.Site = state
	n.Returning = returning
}

// editNode returns a node that may be changed. One whose site has been judged
// may belong to an earlier view too, and is replaced by a copy.
func (v *View) editNode(node int) *Node {
	if v.Nodes[node].Site != "" {
		v.Nodes[node] = new(*v.Nodes[node])
	}
	return v.Nodes[node]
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
