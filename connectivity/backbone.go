package connectivity

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// withoutWeakExtras returns a copy of net in which each block that has a backbone
// is cut down to it. A backbone is the block's most available spanning tree,
// where every other link is down more often than up. Those links become loops, so
// that the rest keep their numbers.
func withoutWeakExtras(net *topology.Network, gateways []int) *topology.Network {
	pared := *net
	pared.Links = slices.Clone(net.Links)
	// Blocks form no cycle among themselves, so one forest serves them all.
	parent := make([]int, len(net.Nodes))
	for v := range parent {
		parent[v] = v
	}
	for _, v := range gateways {
		parent[v] = gateways[0]
	}
	root := func(v int) int {
		for parent[v] != v {
			v, parent[v] = parent[v], parent[parent[v]]
		}
		return v
	}
	for _, b := range net.Blocks(gateways) {
		sorting.Stable(b.Links, func(x, y int) int {
			return cmp.Compare(net.Links[x].Reliability.Down, net.Links[y].Reliability.Down)
		})
		var extras []int
		for _, i := range b.Links {
			if x, y := root(net.Links[i].A), root(net.Links[i].B); x != y {
				parent[x] = y
			} else {
				extras = append(extras, i)
			}
		}
		if len(extras) > 0 && net.Links[extras[0]].Reliability.Down > net.Links[extras[0]].Reliability.Up {
			for _, i := range extras {
				pared.Links[i].B = pared.Links[i].A
			}
		}
	}
	return &pared
}
