package registry

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/ident"
)

// An Answer is what a device says of itself when it is discovered.
type Answer struct {
	Name string
	// Chassis is its LLDP chassis id, if it gives one.
	Chassis string
	// EthernetMAC is the MAC of its first Ethernet port, and PortMACs those of all its ports.
	EthernetMAC string
	PortMACs    []string
	Addresses   []netip.Addr
	// RouterIDs are its ids in the routing protocols.
	RouterIDs []string
	// IsSite says that the device is worth an id even if it is neither configured nor
	// remembered. The crawl also tries addresses that turn out to be mere hosts.
	IsSite bool
}

// portPrefix begins a fingerprint that is a port's MAC, and not a chassis id.
const portPrefix = "port "

// fingerprint returns what best tells a device from every other: its chassis id,
// or else the MAC of its first Ethernet port. The argument is what was remembered
// of the device at that address, or nil.
func (a *Answer) fingerprint(previous *device) string {
	switch {
	case a.Chassis != "":
		return a.Chassis
	case a.onlyLacksChassis(previous):
		return previous.fingerprint
	case a.EthernetMAC != "":
		return portPrefix + a.EthernetMAC
	}
	return ""
}

// onlyLacksChassis recognises a device that has lost its chassis id for now, as
// happens while lldpd restarts.
func (a *Answer) onlyLacksChassis(previous *device) bool {
	if previous == nil || previous.name != a.Name {
		return false
	}
	return previous.fingerprint != "" && !strings.HasPrefix(previous.fingerprint, portPrefix)
}

// couldGoBy reports whether the device could be the one with these chassis ids.
func (a *Answer) couldGoBy(chassis []string) bool {
	own := ident.Clues{Hardware: ident.HardwareOf(a.Chassis), PortMACs: setOf(a.PortMACs)}
	return !ident.Compare(own, ident.Clues{Hardware: chassis}).HardwareDiffers()
}

// couldBeIntroducedAs reports whether the device could be the one that a table
// described. Radios often have a factory name and no chassis id, so here a port's
// MAC speaks against another MAC too.
func (a *Answer) couldBeIntroducedAs(row ident.Clues) bool {
	own := ident.Clues{
		Hardware:  ident.HardwareOf(cmp.Or(a.Chassis, a.EthernetMAC)),
		PortMACs:  setOf(a.PortMACs),
		Addresses: a.Addresses,
	}
	return !ident.Compare(own, row).HardwareDiffers() || ident.ShareAddress(own, row)
}

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}

// Identify decides which device an agent is, from its answer. If the agent takes
// over from one that the crawl had found, that one is returned, and should no
// longer be polled.
func (r *Registry) Identify(a *Agent, answer Answer) (superseded *Agent) {
	a.ids = slices.Clone(answer.PortMACs)
	for _, id := range answer.RouterIDs {
		a.ids = append(a.ids, routerKey(id))
	}
	a.addresses = answer.Addresses
	r.index = nil

	previous := a.device()
	answered := &device{
		name:        answer.Name,
		address:     a.Address,
		fingerprint: answer.fingerprint(previous),
		crawled:     !a.Configured,
	}
	if !answered.unchangedFrom(previous) {
		known := r.nodes.polledBefore(a, answered)
		if known != nil {
			superseded = r.takeOver(a, known)
		} else if needsNewID(a, &answer) {
			r.giveID(a, r.nodes.freeID(a, &answer, answered.fingerprint), answered.fingerprint)
		}
	}
	if a.node != nil {
		r.nodes.remember(a.node, answered, &answer)
	}
	return superseded
}

// unchangedFrom reports whether a device answers as it did the last time.
func (d *device) unchangedFrom(previous *device) bool {
	if previous == nil || previous.address == "" {
		return false
	}
	return d.name == previous.name && d.fingerprint == previous.fingerprint
}

// polledBefore returns the other node that an agent's device has answered as, or
// nil. Of several, it returns the one with the least id.
func (nodes nodeSet) polledBefore(a *Agent, answered *device) *node {
	var found *node
	for _, n := range nodes {
		if n == a.node || n.device == nil || n.device.address == "" {
			continue
		}
		if answersAs(a, answered, n) && (found == nil || n.id < found.id) {
			found = n
		}
	}
	return found
}

// answersAs reports whether what answered at an agent is the device of another node.
func answersAs(a *Agent, answered *device, other *node) bool {
	stillPolled := other.agent != nil
	switch ident.Compare(answered.answeredClues(), other.device.answeredClues()) {
	case ident.SameHardwareAndName:
		return true
	case ident.SameHardware:
		// If both are being polled, they are clones. Otherwise it was renamed.
		return !stillPolled
	case ident.SameName:
		// A bare agent has only its name. That does not overrule a configuration
		// which lists two of them.
		bothBare := answered.fingerprint == "" && other.device.fingerprint == ""
		return bothBare && (!a.Configured || !stillPolled)
	default:
		return false
	}
}

// answeredClues describes a device by nothing but what it has answered.
func (d *device) answeredClues() ident.Clues {
	return ident.Clues{Name: d.name, Verbatim: true, Hardware: ident.HardwareOf(d.fingerprint)}
}

// takeOver handles an agent whose device is known as another node: the device has
// moved to the agent's address, or it has two addresses.
func (r *Registry) takeOver(a *Agent, known *node) (superseded *Agent) {
	present := known.agent
	if a.Provisional() {
		r.rename(a.node, known.id)
	}
	if present != nil && !a.preferredTo(present) {
		a.duplicateOf = known
		if a.Name == "" {
			r.Release(a)
		}
		return nil
	}
	if present != nil {
		r.Release(present)
		if present.Configured {
			present.duplicateOf = known
		} else {
			superseded = present
		}
	}
	a.duplicateOf = nil
	if a.Name != "" {
		known = r.rename(known, a.Name)
	}
	r.assign(a, known)
	return superseded
}

// preferredTo decides which of two agents of one device stands for it: a named
// one, then a configured one, and then the present one unless it is silent.
func (a *Agent) preferredTo(present *Agent) bool {
	switch {
	case present.Name != "":
		return false
	case a.Name != "":
		return true
	case a.Configured != present.Configured:
		return a.Configured
	}
	return present.Silent
}

// needsNewID reports whether an agent whose answer is new, and is no other node's,
// should be named after it.
func needsNewID(a *Agent, answer *Answer) bool {
	if a.Name != "" {
		return false // the configuration names whatever answers there
	}
	if a.node == nil {
		return a.Configured || answer.IsSite
	}
	previous := a.device()
	hardwareReplaced := previous != nil && previous.name == answer.Name
	return !hardwareReplaced
}

// giveID makes an agent stand for the node with an id. Its history comes along if
// it is the same device. Otherwise a different device now has the address.
func (r *Registry) giveID(a *Agent, id, fingerprint string) {
	previous := a.device()
	renamed := previous != nil && previous.fingerprint == fingerprint
	if renamed || a.Provisional() {
		r.rename(a.node, id)
	}
	r.assign(a, r.nodes.obtain(id))
}

// freeID returns the device's own name, with a suffix if another node has it.
func (nodes nodeSet) freeID(a *Agent, answer *Answer, fingerprint string) string {
	name := cmp.Or(answer.Name, a.Address)
	suffix := cmp.Or(strings.TrimPrefix(fingerprint, portPrefix), a.Address)
	return firstFree(name, suffix, func(id string) bool { return nodes[id].availableTo(a, answer) })
}

// firstFree returns the first that is free of NAME, NAME@SUFFIX, NAME@2, NAME@3
// and so on. An empty suffix is not tried.
func firstFree(name, suffix string, free func(id string) bool) string {
	id := name
	if !free(id) && suffix != "" {
		id = name + "@" + suffix
	}
	for n := 2; !free(id); n++ {
		id = fmt.Sprintf("%s@%d", name, n)
	}
	return id
}

// availableTo reports whether an agent may take the id of a node, which may be nil.
func (n *node) availableTo(a *Agent, answer *Answer) bool {
	switch {
	case n == nil:
		return true
	case n.agent != nil:
		return n.agent == a
	case n.segment != nil:
		return false
	case n.device == nil:
		return true
	case n.device.address != "":
		return true // it is no longer polled, and its successor has its name
	case n.device.introducedBy != nil:
		return answer.couldBeIntroducedAs(n.clues())
	}
	// A neighbour's id passes to the device that turns out to be it.
	return answer.couldGoBy(n.device.chassis)
}

// remember notes what answered as a node.
func (nodes nodeSet) remember(n *node, answered *device, answer *Answer) {
	// Whatever used to answer at the address has left it, and is not looked for there again.
	for _, other := range nodes {
		if other.agent == nil && other.device != nil && other.device.address == answered.address {
			other.device.crawled = false
		}
	}
	old := n.device
	if old != nil && (old.fingerprint == answered.fingerprint || answer.couldGoBy(old.chassis)) {
		answered.chassis = old.chassis
		answered.aliases = old.aliases
	}
	for _, id := range answer.RouterIDs {
		answered.addAlias(routerKey(id))
	}
	n.device = answered
	n.segment = nil
}

// hardware returns the chassis ids and the fingerprint, as a neighbour could give them.
func (d *device) hardware() []string {
	id := strings.TrimPrefix(d.fingerprint, portPrefix)
	if id == "" || slices.Contains(d.chassis, id) {
		return d.chassis
	}
	return append(slices.Clip(d.chassis), id)
}
