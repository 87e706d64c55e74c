package collector

import "github.com/reliad/reliad/internal/observe"

// doubts returns the reason to check each link that has one. A link that the rules include by its port has none.
func (s *claimSet) doubts(links []Link) map[Link]string {
	found := map[Link]observe.Doubt{}
	for _, c := range s.all {
		switch {
		case c.inferred:
			found[c.link()] = observe.Inferred
		case c.to.exposesNeighbors() && !s.hearsAnywhere(c):
			found[c.link()] = observe.OneEnd
		}
	}
	switches := s.managementSwitches()
	byShape := s.firstPortSwitches(links)
	doubts := map[Link]string{}
	for _, l := range links {
		for _, way := range l.ways() {
			if s.mayManage(way, switches) || (way.A.Port == "eth0" && byShape[way.B.Node]) {
				found[l] = observe.Management
			}
		}
		if found[l] != "" && !l.namedBy(s.rules.Include) {
			doubts[l] = string(found[l])
		}
	}
	return doubts
}

func (n *node) exposesNeighbors() bool {
	return n.listsNeighbors() || (n.Inventory != nil && !n.Silent && len(n.Inventory.Protocols) > 0)
}

// hearsAnywhere reports whether a claim's neighbour hears the device back, on that port or on one that may be it.
func (s *claimSet) hearsAnywhere(c *claim) bool {
	if s.hears(c.far, c.from) {
		return true
	}
	for at := range c.to.Inventory.Neighbors {
		back := &c.to.Inventory.Neighbors[at]
		match := c.from.match(back)
		samePort := c.far.Hearsay || !s.dir.apart(c.far, End{Node: c.far.Node, Port: back.LocalPort})
		if samePort && (match.HardwareAgrees() || match.NamesAgree()) {
			return true
		}
	}
	return false
}
