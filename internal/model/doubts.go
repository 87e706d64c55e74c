package model

import (
	"slices"

	"github.com/reliad/reliad/internal/graph"
)

// A Reliance is a link in doubt, and the sites whose redundancy may rest on it. Both index the view.
type Reliance struct {
	Link  int
	Sites []int
}

// Reliances returns the links in doubt without which, all together, some sites would not be
// redundant. It goes by the links that there are, whatever their states, and takes linear time.
func (v *View) Reliances() []Reliance {
	var doubtful []int
	for i := range v.Links {
		if v.Links[i].Doubt != "" {
			doubtful = append(doubtful, i)
		}
	}
	if len(doubtful) == 0 {
		return nil
	}
	all := v.Paths(anyLink)
	certain := v.Paths(func(l *Link) bool { return l.Doubt == "" })
	relies := func(node int) bool { return all.Redundant(node) && !certain.Redundant(node) }

	// Nodes that rely on doubtful links, and that touch one another, rely on the same ones.
	sitesOf := make([][]int, len(v.Nodes))
	seen := make([]bool, len(v.Nodes))
	for node := range v.Nodes {
		if seen[node] || !relies(node) {
			continue
		}
		members := v.Graph.Reach(int32(node), seen, func(arc graph.Arc) bool { return relies(int(arc.To)) })
		var sites []int
		for _, member := range members {
			if !v.Nodes[member].Junction {
				sites = append(sites, int(member))
			}
		}
		slices.Sort(sites)
		for _, member := range members {
			sitesOf[member] = sites
		}
	}

	var reliances []Reliance
	for _, link := range doubtful {
		ends := v.Links[link].Nodes()
		sites := sitesOf[ends[0]]
		if sites == nil {
			sites = sitesOf[ends[1]]
		}
		leadsDownASpur := !all.Redundant(ends[0]) || !all.Redundant(ends[1])
		if sites != nil && !leadsDownASpur {
			reliances = append(reliances, Reliance{Link: link, Sites: sites})
		}
	}
	return reliances
}
