package poller

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/collector"
)

// links returns the configured links, and then the discovered ones.
//
// While some device has yet to answer, a new neighbour may well be that device.
// Its links are held back, so that it is not announced twice.
func (p *Poller) links(pairing *collector.Pairing, holders map[string]*target) []Link {
	waiting, room := p.waiting(), maxNodes-len(p.roster.known)
	admitted := map[string]bool{}
	ready := func(e End) bool {
		if t := holders[e.Node]; t != nil {
			return !t.pending
		}
		if p.roster.known[e.Node] == nil && !admitted[e.Node] && !waiting && len(admitted) < room {
			admitted[e.Node] = true
		}
		return p.roster.known[e.Node] != nil || admitted[e.Node]
	}

	var links []Link
	declared := map[[2]string]bool{}
	for _, static := range p.config.Links {
		link := Link{A: p.staticEnd(static.A, static.APort, holders), B: p.staticEnd(static.B, static.BPort, holders), Static: true}
		link.complete(pairing.Links)
		for _, e := range []End{link.A, link.B} {
			declared[[2]string{e.Node, e.Port}] = true
		}
		if ready(link.A) && ready(link.B) {
			links = append(links, link)
		}
	}
	for _, found := range pairing.Links {
		// Where the configuration speaks of a port, it has the last word.
		overruled := declared[[2]string{found.A.Node, found.A.Port}] || declared[[2]string{found.B.Node, found.B.Port}]
		if !overruled && ready(found.A) && ready(found.B) {
			links = append(links, Link{A: found.A, B: found.B})
		}
	}
	return links
}

// complete takes the name of a port that could not be checked from the
// discovered link that is the same cable.
func (l *Link) complete(found []collector.Link) {
	for _, f := range found {
		for _, ends := range [][2]End{{f.A, f.B}, {f.B, f.A}} {
			switch a, b := ends[0], ends[1]; {
			case a == l.A && b.Node == l.B.Node && l.B.Port == "":
				l.B = b
			case b == l.B && a.Node == l.A.Node && l.A.Port == "":
				l.A = a
			}
		}
	}
}

func (p *Poller) staticEnd(node, port string, holders map[string]*target) End {
	id := p.nodeNamed(node, holders)
	if t := holders[id]; t != nil {
		if i := t.inventory.Port(port); i != nil {
			return End{Node: id, Port: i.Name, Type: i.Type}
		}
	}
	return End{Node: id, Port: port, Hearsay: true}
}

// nodeNamed returns the id of the node that a configured link means: one with
// that id, or else the one polled device with that address or name.
func (p *Poller) nodeNamed(name string, holders map[string]*target) string {
	if holders[name] != nil {
		return name
	}
	var found []string
	for id, t := range holders {
		own := ""
		if known := p.roster.known[id]; known != nil {
			own = known.Name
		}
		short, _, _ := strings.Cut(own, ".")
		if t.device.Address == name || strings.EqualFold(own, name) || strings.EqualFold(short, name) {
			found = append(found, id)
		}
	}
	if len(found) == 1 {
		return found[0]
	}
	return name
}

// A warning is something that the operator should hear once.
type warning struct{ message, device, detail string }

// warn logs what is wrong now and was not at the last survey.
func (p *Poller) warn(verdicts []*collector.Verdict) {
	var warnings []warning
	for _, t := range p.targets {
		warnings = append(warnings, p.faults(t)...)
	}
	// One of each kind a device is enough to send the operator to the probe command.
	unclear := map[string]bool{}
	for _, v := range verdicts {
		if v.Unclear && !unclear[v.Device] {
			unclear[v.Device] = true
			warnings = append(warnings, warning{"neighbour left out; see reliad probe", v.Device, v.Neighbor.Name + ": " + v.Reason})
		}
	}
	if len(p.roster.known) >= maxNodes {
		warnings = append(warnings, warning{message: "too many nodes; new neighbours are left out"})
	}
	current := make(map[warning]bool, len(warnings))
	for _, w := range warnings {
		if current[w] = true; !p.warnings[w] {
			p.log.Warn(w.message, "device", w.device, "detail", w.detail)
		}
	}
	p.warnings = current
}

func (p *Poller) faults(t *target) (warnings []warning) {
	if t.sameAs != "" && t.configured {
		warnings = append(warnings, warning{"one device is configured twice", t.sameAs, "also at " + t.device.Address})
	}
	if t.inventory == nil {
		return warnings
	}
	if t.id == "" {
		if t.sameAs == "" && !t.configured && !t.vouched && !t.silent {
			warnings = append(warnings, warning{"neighbour left out", t.inventory.Name,
				"it calls itself a host; to watch it, list it under devices or discovery.include"})
		}
		return warnings
	}
	for _, problem := range t.inventory.Problems {
		warnings = append(warnings, warning{"table not read whole", t.id, problem})
	}
	var declared []string
	for _, link := range p.config.Links {
		if link.A == t.id {
			declared = append(declared, link.APort)
		}
		if link.B == t.id {
			declared = append(declared, link.BPort)
		}
	}
	for _, port := range slices.Concat(declared, t.device.Distrust) {
		if port != "" && t.inventory.Port(port) == nil {
			warnings = append(warnings, warning{"configured port not found", t.id, port})
		}
	}
	if len(t.inventory.Protocols) == 0 && len(declared) == 0 {
		warnings = append(warnings, warning{"device exposes no neighbours", t.id, "turn on LLDP over SNMP, or list its links"})
	}
	return warnings
}
