package collector

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/ident"
)

// manages reports whether one of a node's ports is for management only. The node may be nil.
func (n *node) manages(port string) bool {
	return ident.IsManagement(port) || (n != nil && n.hasFrontPanel && port == "eth0")
}

// hasFrontPanel reports whether the device is a switch that runs Linux, as those of SONiC and
// Cumulus do. They leave the name eth0 to the processor's own port.
func (inv *Inventory) hasFrontPanel() bool {
	if mentions(inv.Description, "cumulus", "open network linux", "pica8", "picos") || strings.Contains(inv.Description, "SONiC") {
		return true
	}
	return inv.byName("eth1") == nil && slices.ContainsFunc(inv.Interfaces, func(i Interface) bool { return onFrontPanel(i.Name) })
}

// onFrontPanel reports whether a port is named as Cumulus or SONiC name their data ports.
func onFrontPanel(port string) bool {
	kind := strings.TrimRight(port, "0123456789/s")
	return kind != port && (kind == "swp" || kind == "Ethernet")
}

// noteFrontPanels finds such switches among the devices that do not answer, by the ports that they are heard from.
func (d *directory) noteFrontPanels() {
	for _, from := range d.nodes {
		if !from.listsNeighbors() {
			continue
		}
		for at := range from.Inventory.Neighbors {
			heard := &from.Inventory.Neighbors[at]
			if !onFrontPanel(hearsayPort(heard)) {
				continue
			}
			d.frontPanels[heard.Chassis] = heard.Chassis != ""
			for _, n := range d.byKey[heard.Chassis] {
				n.hasFrontPanel = n.hasFrontPanel || n.Inventory == nil
			}
		}
	}
}

// isManagement reports whether a known link ends on a management port, and the rules do not include it.
func (q *inquiry) isManagement(l Link) bool {
	if !q.dir.byID[l.A.Node].manages(l.A.Port) && !q.dir.byID[l.B.Node].manages(l.B.Port) {
		return false
	}
	for _, way := range l.ways() {
		c := claim{near: way.A, far: way.B, Verdict: Verdict{Node: way.B.Node, Neighbor: &Neighbor{}}}
		if n := q.dir.byID[c.Node]; n != nil {
			c.Neighbor.Name = n.Name
			if len(n.Chassis) > 0 {
				c.Neighbor.Chassis = n.Chassis[0]
			}
		}
		if c.matches(q.rules.Include) {
			return false
		}
	}
	return true
}

// managementSwitches returns the nodes that two or more devices hear on ports that are, or look like, management ports.
func (s *claimSet) managementSwitches() map[string]bool {
	hearers := map[string][]string{}
	for _, c := range s.claims {
		if c.management || (c.Kept && !c.inferred && c.from.Inventory.standsAlone(c.port)) {
			file(hearers, c.far.Node, c.from.ID)
		}
	}
	switches := map[string]bool{}
	for id, devices := range hearers {
		switches[id] = len(devices) > 1
	}
	return switches
}

// firstPortSwitches returns the switches that several devices hear, all of them on eth0, although other
// links join those devices too. Linux routers are often managed so, and nothing but the shape shows it.
func (s *claimSet) firstPortSwitches(links []Link) map[string]bool {
	hearers := map[string][]string{}
	ruledOut := map[string]bool{}
	for _, l := range links {
		for _, way := range l.ways() {
			isLinuxPort := strings.HasPrefix(way.B.Port, "eth") && !strings.HasPrefix(way.B.Port, "ether")
			if way.A.Port == "eth0" && !isLinuxPort && s.dir.byID[way.B.Node] != nil {
				file(hearers, way.B.Node, way.A.Node)
			} else if strings.HasPrefix(way.A.Port, "eth") {
				ruledOut[way.B.Node] = true
			}
		}
	}
	isCandidate := func(id string) bool { return len(hearers[id]) > 1 && !ruledOut[id] }
	// A cable that is cut is in no table, and that is when the doubt matters most.
	joined := graph.Sets[End]{}
	for _, l := range slices.Concat(links, s.known) {
		if !isCandidate(l.A.Node) && !isCandidate(l.B.Node) {
			joined.Join(End{Node: l.A.Node}, End{Node: l.B.Node})
		}
	}
	switches := map[string]bool{}
	for id, devices := range hearers {
		isApart := func(device string) bool { return joined.Find(End{Node: device}) != joined.Find(End{Node: devices[0]}) }
		switches[id] = isCandidate(id) && !slices.ContainsFunc(devices, isApart)
	}
	return switches
}

// mayManage reports whether a link from one of its ends may be part of a management network.
func (s *claimSet) mayManage(way Link, switches map[string]bool) bool {
	i := s.dir.port(way.A)
	if i != nil && mentions(i.Alias, "mgmt", "management", "oob", "out-of-band") {
		return true
	}
	// A site's only switch takes its management ports too, so only the odd port is in doubt there.
	odd := i != nil && s.dir.byID[way.A.Node].Inventory.standsAlone(i)
	return mentions(way.B.Node, "mgmt", "oob") || (switches[way.B.Node] && odd)
}

// standsAlone reports whether a port is numbered 0 and is the only one of its kind among
// several others, as a Catalyst's FastEthernet0 is.
func (inv *Inventory) standsAlone(port *Interface) bool {
	position := ident.Position(port.Name)
	if position != "0" && position != "0/0" {
		return false
	}
	next := strings.TrimSuffix(port.Name, "0") + "1"
	others := 0
	for at := range inv.Interfaces {
		i := &inv.Interfaces[at]
		others += count(i != port && i.Type == port.Type && ident.RoleOf(i.Name, i.Type) == ident.Physical)
	}
	return others > 0 && inv.byName(next) == nil
}

func mentions(text string, words ...string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(text, word) })
}
