package planning

import (
	"github.com/reliad/reliad/internal/reach"
	"github.com/reliad/reliad/topology"
)

// findPaths searches a network as the daemon's alerts do.
func findPaths(net *topology.Network, gateways []int) *reach.Paths {
	w := newWiring(net, gateways)
	var working []int
	for _, arc := range w.Arcs(w.root) {
		working = append(working, int(arc.To))
	}
	return reach.Search(reach.Network{
		Nodes:         len(net.Nodes),
		Links:         w.Edges[:len(net.Links)],
		Gateways:      working,
		Usable:        func(int) bool { return true }, // the wiring has left out the rest
		Perfect:       func(link int) bool { return net.Links[link].Reliability.Down == 0 },
		RouterCanFail: func(node int) bool { return net.Nodes[node].Reliability.Down > 0 },
		Risks:         func(link int) []int { return reach.Harmful(net.Links[link].Risks, net.Risks) },
	})
}

// compare takes two networks with the same nodes and risks.
func compare(net, changed *topology.Network, gateways []int) Effect {
	before, after := findPaths(net, gateways), findPaths(changed, gateways)
	e := Effect{
		CutOff: []string{}, Reconnected: []string{}, RedundancyLost: []string{}, RedundancyGained: []string{},
		HangsOn: Parts{Links: []string{}, Nodes: []string{}, Risks: []string{}},
	}
	weakened := make([]bool, len(net.Nodes))
	newRisk := make([]bool, len(net.Risks))
	for v, node := range net.Nodes {
		switch {
		case node.Junction:
		case before.Reachable(v) && !after.Reachable(v):
			e.CutOff = append(e.CutOff, node.ID)
		case !before.Reachable(v) && after.Reachable(v):
			e.Reconnected = append(e.Reconnected, node.ID)
		case !before.Redundant(v) && after.Redundant(v):
			e.RedundancyGained = append(e.RedundancyGained, node.ID)
		case after.LostRedundancy(before, v):
			e.RedundancyLost = append(e.RedundancyLost, node.ID)
			weakened[v] = true
			for _, risk := range after.NewRisks(before, v) {
				newRisk[risk] = true
			}
		}
	}

	was, _ := before.Load(weakened)
	is, bridges := after.Load(weakened)
	for _, link := range bridges {
		e.HangsOn.Links = append(e.HangsOn.Links, changed.Links[link].ID)
	}
	for v, node := range changed.Nodes {
		if is[v] > was[v] && node.Reliability.Down > 0 {
			e.HangsOn.Nodes = append(e.HangsOn.Nodes, node.ID)
		}
	}
	for r, risk := range net.Risks {
		if newRisk[r] {
			e.HangsOn.Risks = append(e.HangsOn.Risks, risk.ID)
		}
	}
	return e
}
