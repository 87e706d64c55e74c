package planning

import (
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A wiring is a network as a graph with one more node, the root, joined to each
// gateway. What is always down is left out.
type wiring struct {
	*graph.Graph
	net  *topology.Network
	root int32
}

func newWiring(net *topology.Network, gateways []int) wiring {
	root := int32(len(net.Nodes))
	dead := func(r topology.Reliability) bool { return r.Up == 0 && r.Stated() }
	// An edge that is left out stays a loop, so that edges are numbered as links are.
	edges := make([]graph.Edge, len(net.Links), len(net.Links)+len(gateways))
	for i := range net.Links {
		link := &net.Links[i]
		if !dead(link.Reliability) && !dead(net.Nodes[link.A].Reliability) && !dead(net.Nodes[link.B].Reliability) &&
			!slices.ContainsFunc(link.Risks, func(r int) bool { return dead(net.Risks[r].Reliability) }) {
			edges[i] = graph.Edge{int32(link.A), int32(link.B)}
		}
	}
	for _, v := range gateways {
		if !dead(net.Nodes[v].Reliability) {
			edges = append(edges, graph.Edge{root, int32(v)})
		}
	}
	return wiring{graph.New(int(root)+1, edges), net, root}
}

// link returns an edge's link, or nil for an edge from the root.
func (w wiring) link(edge int32) *topology.Link {
	if int(edge) >= len(w.net.Links) {
		return nil
	}
	return &w.net.Links[edge]
}

// reachedWithout marks the nodes that have a path to a gateway while a risk is down.
func (w wiring) reachedWithout(risk int) []bool {
	reached := make([]bool, w.Nodes())
	w.Reach(w.root, reached, func(arc graph.Arc) bool {
		link := w.link(arc.Edge)
		return link == nil || !slices.Contains(link.Risks, risk)
	})
	return reached
}

// A support says which single links and routers each node hangs on.
type support struct {
	wiring
	// blocks has each after the one that it hangs on.
	blocks  []graph.Block
	reached []bool
	// links and routers count, by node, those that can fail and that every path
	// to a gateway needs. A node's own router is not among them.
	links, routers []int
}

func newSupport(net *topology.Network, gateways []int) *support {
	s := &support{wiring: newWiring(net, gateways)}
	n := s.Nodes()
	s.reached, s.links, s.routers = make([]bool, n), make([]int, n), make([]int, n)
	blocks, rooted := s.Blocks(s.root)
	s.blocks = blocks[:rooted]
	for _, block := range s.blocks {
		entry := block.Nodes[0]
		links, routers := s.links[entry], s.routers[entry]
		if s.bridge(block) != nil {
			links++
		}
		if s.canFail(entry) {
			routers++
		}
		for _, v := range block.Nodes[1:] {
			s.reached[v], s.links[v], s.routers[v] = true, links, routers
		}
	}
	return s
}

// bridge returns a block's link if it has only one, and that can fail.
func (s *support) bridge(block graph.Block) *topology.Link {
	if link := s.link(block.Edges[0]); len(block.Edges) == 1 && link != nil && link.Reliability.Down > 0 {
		return link
	}
	return nil
}

func (s *support) canFail(node int32) bool {
	return node != s.root && s.net.Nodes[node].Reliability.Down > 0
}

func (s *support) redundant(node int) bool { return s.reached[node] && s.links[node] == 0 }

// load counts, by node, the chosen nodes that hang on it, and returns the ids of
// the links that any of them hangs on.
func (s *support) load(chosen []bool) (behind []int, links []string) {
	behind, links = make([]int, s.Nodes()), []string{}
	for _, block := range slices.Backward(s.blocks) {
		sum := 0
		for _, v := range block.Nodes[1:] {
			if sum += behind[v]; chosen[v] {
				sum++
			}
		}
		behind[block.Nodes[0]] += sum
		if link := s.bridge(block); link != nil && sum > 0 {
			links = append(links, link.ID)
		}
	}
	slices.Reverse(links) // so that those nearest a gateway come first
	return behind, links
}

// compare takes two networks with the same nodes and risks.
func compare(net, changed *topology.Network, gateways []int) Effect {
	before, after := newSupport(net, gateways), newSupport(changed, gateways)
	e := Effect{
		CutOff: []string{}, Reconnected: []string{}, RedundancyLost: []string{}, RedundancyGained: []string{},
		HangsOn: Parts{Nodes: []string{}},
	}
	var weakened []bool
	weakened, e.HangsOn.Risks = newlyAtRisk(before, after)
	for v, node := range net.Nodes {
		switch {
		case node.Junction:
		case before.reached[v] && !after.reached[v]:
			e.CutOff = append(e.CutOff, node.ID)
		case !before.reached[v] && after.reached[v]:
			e.Reconnected = append(e.Reconnected, node.ID)
		case !before.redundant(v) && after.redundant(v):
			e.RedundancyGained = append(e.RedundancyGained, node.ID)
		case before.redundant(v) && (weakened[v] || after.links[v] > 0 || after.routers[v] > before.routers[v]):
			e.RedundancyLost, weakened[v] = append(e.RedundancyLost, node.ID), true
		}
	}
	was, _ := before.load(weakened)
	is, links := after.load(weakened)
	e.HangsOn.Links = links
	for v, node := range net.Nodes {
		if is[v] > was[v] && after.canFail(int32(v)) {
			e.HangsOn.Nodes = append(e.HangsOn.Nodes, node.ID)
		}
	}
	return e
}

// newlyAtRisk marks the redundant sites that a single risk can cut off after a
// change and could not before, and returns the ids of those risks.
func newlyAtRisk(before, after *support) (sites []bool, risks []string) {
	sites, risks = make([]bool, len(before.net.Nodes)), []string{}
	for r, risk := range before.net.Risks {
		if risk.Reliability.Down == 0 {
			continue
		}
		was, is, matters := before.reachedWithout(r), after.reachedWithout(r), false
		for v := range sites {
			if was[v] && !is[v] && before.redundant(v) && after.reached[v] && !before.net.Nodes[v].Junction {
				sites[v], matters = true, true
			}
		}
		if matters {
			risks = append(risks, risk.ID)
		}
	}
	return sites, risks
}
