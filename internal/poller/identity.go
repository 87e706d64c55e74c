package poller

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
)

// A roster remembers nodes, so that they keep their ids.
type roster struct {
	known map[string]*Identity
	// renamed holds the changes that no survey has announced yet.
	renamed []Rename
	// crowded holds when each segment last had more than two members.
	crowded map[string]time.Time
}

func newRoster(known []Identity) roster {
	r := roster{known: map[string]*Identity{}, crowded: map[string]time.Time{}}
	for _, identity := range known {
		r.known[identity.ID] = &identity
	}
	return r
}

// portMark begins a fingerprint that is not a chassis id.
const portMark = "port "

// HardwareIDs returns the chassis ids and the fingerprint, as a neighbour could give them.
func (i Identity) HardwareIDs() []string {
	if mark := strings.TrimPrefix(i.Fingerprint, portMark); mark != "" && !slices.Contains(i.Chassis, mark) {
		return append(slices.Clip(i.Chassis), mark)
	}
	return i.Chassis
}

// fingerprint returns what best tells a device from every other: its chassis id,
// or else the MAC of its first Ethernet port. It is own's if the device only
// lacks its chassis id for now, as while lldpd restarts.
func fingerprint(inv *collector.Inventory, own *Identity) string {
	const ethernet = 6
	if inv.Chassis != "" {
		return inv.Chassis
	}
	if own != nil && own.Name == inv.Name && own.Fingerprint != "" && !strings.HasPrefix(own.Fingerprint, portMark) {
		return own.Fingerprint
	}
	for _, i := range inv.Interfaces {
		if i.Type == ethernet && i.MAC != "" {
			return portMark + i.MAC
		}
	}
	return ""
}

// rename moves a node to another id, or merges it into the node that has it.
func (p *Poller) rename(from, to string) {
	if from == to || from == "" {
		return
	}
	known := p.roster.known
	if identity := known[from]; identity != nil && known[to] == nil {
		identity.ID, known[to] = to, identity
	}
	delete(known, from)
	for _, segment := range known {
		if slices.ContainsFunc(segment.Members, func(e End) bool { return e.Node == from }) {
			segment.Members = slices.Clone(segment.Members)
			for i := range segment.Members {
				if segment.Members[i].Node == from {
					segment.Members[i].Node = to
				}
			}
		}
	}
	if ports, ok := p.watched[from]; ok {
		p.watched[to] = append(p.watched[to], ports...)
		delete(p.watched, from)
	}
	p.roster.renamed, p.outdated = append(p.roster.renamed, Rename{from, to}), true
}

// recall gives new targets the ids under which their addresses last answered.
func (p *Poller) recall(added []*target) {
	for _, t := range added {
		if name := t.device.Name; name != "" {
			if usurper := p.holder(name); usurper != nil {
				usurper.id = ""
			}
			t.id = name
		}
	}
	byAddress := map[string]string{}
	for id, identity := range p.roster.known {
		byAddress[identity.Address] = max(byAddress[identity.Address], id)
	}
	for _, t := range added {
		id := byAddress[t.device.Address]
		if id != "" && p.holder(id) != nil {
			id = ""
		}
		switch {
		case t.id != "" && p.roster.known[t.id] == nil:
			p.rename(id, t.id)
		case t.id == "" && t.configured:
			t.id = cmp.Or(id, t.device.Address)
		case t.id == "":
			t.id = id
		}
	}
}

// provisional reports whether the target goes by its address for want of a name.
func (t *target) provisional() bool { return t.device.Name == "" && t.id == t.device.Address }

// identify decides which node a target is, from its inventory.
func (p *Poller) identify(t *target) {
	inv, own := t.inventory, p.roster.known[t.id]
	mark := fingerprint(inv, own)
	same := own != nil && own.Name == inv.Name && own.Fingerprint == mark && own.Address != ""
	var twin *Identity
	if !same {
		twin = p.twin(t, mark)
	}
	switch {
	case same:
	case twin != nil:
		p.reunite(t, twin.ID)
	case t.device.Name != "":
	case !t.configured && t.id == "" && !t.vouched && !relays(inv):
		return
	case own != nil && own.Name == inv.Name:
		// The hardware was replaced.
	default:
		id := p.freeID(t, mark)
		if t.provisional() || own != nil && own.Fingerprint == mark {
			p.rename(t.id, id)
		}
		t.id = id
	}
	if t.id != "" {
		p.remember(t, mark)
	}
}

// twin returns the other node that a target's device has been polled as, or nil.
func (p *Poller) twin(t *target, mark string) (twin *Identity) {
	name := t.inventory.Name
	for id, other := range p.roster.known {
		if id == t.id || other.Address == "" || twin != nil && twin.ID < id {
			continue
		}
		// Clones share a fingerprint, and bare agents have none. So of two that are
		// both polled, the name must agree as well.
		match := ident.Compare(
			ident.Clues{Name: name, Verbatim: true, Hardware: ident.HardwareOf(mark)},
			ident.Clues{Name: other.Name, Verbatim: true, Hardware: ident.HardwareOf(other.Fingerprint)})
		switch {
		case match == ident.SameHardwareAndName, match == ident.SameHardware && p.holder(id) == nil:
			twin = other
		case match == ident.SameName && other.Fingerprint == mark && (!t.configured || p.holder(id) == nil):
			twin = other
		}
	}
	return twin
}

// reunite handles a device that is already known as id: it has moved to the
// target's address, or it has two.
func (p *Poller) reunite(t *target, id string) {
	holder := p.holder(id)
	if t.provisional() {
		p.rename(t.id, id)
	}
	switch {
	case holder != nil && !t.outranks(holder):
		if t.sameAs = id; t.device.Name == "" {
			t.id = ""
		}
		return
	case holder != nil && holder.configured:
		holder.id, holder.sameAs = "", id
	case holder != nil:
		p.retire(holder)
	}
	if t.sameAs = ""; t.device.Name != "" {
		p.rename(id, t.id)
	} else {
		t.id = id
	}
}

// outranks decides which of two targets with one device stands for it.
func (t *target) outranks(holder *target) bool {
	switch {
	case holder.device.Name != "":
		return false
	case t.device.Name != "":
		return true
	case t.configured != holder.configured:
		return t.configured
	}
	return holder.silent
}

// freeID returns the device's own name if no other node has it.
func (p *Poller) freeID(t *target, mark string) string {
	inv := t.inventory
	free := func(id string) bool {
		other := p.roster.known[id]
		if holder := p.holder(id); holder != nil || other == nil {
			return holder == nil || holder == t
		}
		// A neighbour's id passes to the device that turns out to be it.
		return other.Members == nil && (other.Address != "" || goesBy(inv, other.Chassis))
	}
	base := cmp.Or(inv.Name, t.device.Address)
	id := base
	if !free(id) {
		id = base + "@" + cmp.Or(strings.TrimPrefix(mark, portMark), t.device.Address)
	}
	for n := 2; !free(id); n++ {
		id = fmt.Sprintf("%s@%d", base, n)
	}
	return id
}

// goesBy reports whether a device could be the one with these chassis ids.
func goesBy(inv *collector.Inventory, chassis []string) bool {
	own := ident.Clues{Hardware: ident.HardwareOf(inv.Chassis), PortMACs: map[string]bool{}}
	for _, i := range inv.Interfaces {
		own.PortMACs[i.MAC] = true
	}
	return !ident.Compare(own, ident.Clues{Hardware: chassis}).HardwareDiffers()
}

func (p *Poller) remember(t *target, mark string) {
	for _, other := range p.roster.known {
		if other.Address == t.device.Address && other.ID != t.id && p.holder(other.ID) == nil {
			other.Crawled = false // it has left the address
		}
	}
	identity := &Identity{ID: t.id, Name: t.inventory.Name, Address: t.device.Address, Fingerprint: mark, Crawled: !t.configured}
	if old := p.roster.known[t.id]; old != nil && (old.Fingerprint == mark || goesBy(t.inventory, old.Chassis)) {
		identity.Chassis = old.Chassis
	}
	p.roster.known[t.id] = identity
}
