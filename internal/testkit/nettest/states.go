package nettest

import "github.com/reliad/reliad/topology"

// A Part is something that can fail: a link, a router or a risk.
type Part struct {
	ID               string
	Link, Node, Risk int // an index, or -1
	topology.Reliability
}

// Parts lists all links, and then the routers and risks that can fail. A state of
// the network is a number with bit i set if part i is down.
func Parts(net *topology.Network) []Part {
	var parts []Part
	for i, link := range net.Links {
		parts = append(parts, Part{link.ID, i, -1, -1, link.Reliability})
	}
	for v, node := range net.Nodes {
		if node.Reliability.Down > 0 {
			parts = append(parts, Part{node.ID, -1, v, -1, node.Reliability})
		}
	}
	for r, risk := range net.Risks {
		if risk.Reliability.Down > 0 {
			parts = append(parts, Part{risk.ID, -1, -1, r, risk.Reliability})
		}
	}
	return parts
}

// Chance returns the probability of a state, leaving out part skip, which may be -1.
func Chance(parts []Part, state uint, skip int) float64 {
	chance := 1.0
	for i := range parts {
		switch {
		case i == skip:
		case state>>i&1 != 0:
			chance *= parts[i].Down
		default:
			chance *= parts[i].Up
		}
	}
	return chance
}

// Islands gives the nodes that can reach each other in a state the same number,
// and -1 to those whose router is down.
func Islands(net *topology.Network, parts []Part, state uint) []int {
	island := make([]int, len(net.Nodes))
	for v := range island {
		island[v] = v
	}
	var risksDown uint
	for i := len(net.Links); i < len(parts); i++ {
		switch {
		case state>>i&1 == 0:
		case parts[i].Node >= 0:
			island[parts[i].Node] = -1
		default:
			risksDown |= 1 << parts[i].Risk
		}
	}
	for i := range net.Links {
		link := &net.Links[i]
		a, b := island[link.A], island[link.B]
		works := state>>i&1 == 0 && a >= 0 && b >= 0
		for _, r := range link.Risks {
			works = works && risksDown>>r&1 == 0
		}
		for v := 0; works && v < len(island); v++ {
			if island[v] == b {
				island[v] = a
			}
		}
	}
	return island
}

// Pieces counts the sets of nodes that the links join, if all are up.
func Pieces(net *topology.Network) int {
	pieces, parent := len(net.Nodes), make(map[int]int)
	root := func(v int) int {
		for next, ok := parent[v]; ok; next, ok = parent[v] {
			v = next
		}
		return v
	}
	for _, link := range net.Links {
		if a, b := root(link.A), root(link.B); a != b {
			parent[max(a, b)], pieces = min(a, b), pieces-1
		}
	}
	return pieces
}
