package registry

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/sorting"
)

// Resolve returns the ids of the devices that best fit the clues in a row of an
// agent's table. None means that the device is new, and several that it is in doubt.
func (r *Registry) Resolve(reporter *Agent, end observe.Endpoint) []string {
	var ids []string
	for _, n := range r.resolve(reporter.ID(), &end) {
		ids = append(ids, n.id)
	}
	return ids
}

// resolve trusts what polled devices say of themselves above what is remembered, since ids and radios get moved.
func (r *Registry) resolve(reporter string, end *observe.Endpoint) []*node {
	var fits []*node
	if end.RouterID != "" {
		fits = r.indexed().routerFits(end)
	} else {
		fits = r.bestFits(cluesOf(*end), reporter)
	}
	if len(fits) == 1 && isPolled(fits[0]) {
		return fits
	}
	if known := r.indexed().byAlias[aliasOf(end)]; known != nil {
		return []*node{known}
	}
	if len(fits) > 0 || end.RouterID == "" {
		return fits
	}
	// A router that is not polled may advertise its id as its address, or be known by the MAC of its port.
	for _, clue := range []observe.Endpoint{{Address: end.RouterID}, {Hardware: end.Hardware}, {Address: end.Address}} {
		if len(fits) == 0 {
			fits = r.bestFits(cluesOf(clue), reporter)
		}
	}
	return fits
}

// Introduce remembers a device that only an agent's table has named, and returns
// its id. It reports false if the endpoint has no clue, or if there is no room.
func (r *Registry) Introduce(reporter *Agent, end observe.Endpoint) (id string, ok bool) {
	clues := cluesOf(end)
	d := &device{name: clues.Name, chassis: clues.Hardware, introducedBy: reporter.node}
	address := ""
	if len(clues.Addresses) > 0 {
		d.advertised = clues.Addresses[0]
		address = d.advertised.String()
	}
	hardware := ident.Text(end.Hardware)
	name := cmp.Or(clues.Name, ident.Text(end.RouterID), hardware, address)
	if alias := aliasOf(&end); alias != "" {
		d.aliases = []string{alias}
	}
	if name == "" || r.Room() == 0 {
		return "", false
	}
	n := r.nodes.obtain(firstFree(name, hardware, func(id string) bool {
		other := r.nodes[id]
		return other == nil || (other.agent == nil && !other.remembered())
	}))
	n.device = d
	if r.index != nil {
		r.index.add(n)
	}
	return n.id, true
}

// MergeIntroduced merges each device that a table introduced into the polled
// device that it has turned out to be, if there is one.
func (r *Registry) MergeIntroduced() {
	type merge struct{ from, into *node }
	var merges []merge
	for _, n := range r.nodes.sorted() {
		if n.device == nil || n.device.introducedBy == nil || n.agent != nil {
			continue
		}
		fits := r.bestFitsAmong(n.clues(), n.device.introducedBy.current().id, isPolled)
		if router := n.device.asRouter(); router.RouterID != "" {
			fits = r.indexed().routerFits(&router)
		}
		if len(fits) == 1 {
			merges = append(merges, merge{n, fits[0]})
		}
	}
	for _, m := range merges {
		r.rename(m.from, m.into.id)
	}
}

func isPolled(n *node) bool { return n.agent != nil }

// bestFits returns the nodes that best fit the clues which a reporter gave. Of
// equal fits, polled devices go before the others.
func (r *Registry) bestFits(clues ident.Clues, reporter string) []*node {
	fits := r.bestFitsAmong(clues, reporter, func(*node) bool { return true })
	if slices.ContainsFunc(fits, isPolled) {
		return slices.DeleteFunc(fits, func(n *node) bool { return !isPolled(n) })
	}
	return fits
}

// bestFitsAmong returns, of the eligible nodes that fit, those of the highest grade.
func (r *Registry) bestFitsAmong(clues ident.Clues, reporter string, eligible func(*node) bool) []*node {
	var fits []*node
	var best ident.Grade
	for _, candidate := range r.indexed().candidates(clues) {
		grade := ident.Compare(clues, candidate.clues)
		if grade < best || !eligible(candidate.node) || !candidate.fits(clues, grade, reporter) {
			continue
		}
		if grade > best {
			best = grade
			fits = nil
		}
		fits = append(fits, candidate.node)
	}
	sorting.Sort(fits, func(a, b *node) int { return cmp.Compare(a.id, b.id) })
	return fits
}

// fits reports whether a grade is good enough to take a table's row for a device.
func (e *entry) fits(clues ident.Clues, grade ident.Grade, reporter string) bool {
	switch grade {
	case ident.SameHardwareAndName, ident.SameHardware, ident.SameAddress:
		return true
	case ident.SameName:
		// A station that has its access point's factory name is not that access point.
		return e.node.id != reporter
	case ident.Namesakes:
		// A table may give the MAC of a radio that the device does not list. Factory
		// addresses repeat as names do, so the address must be a polled device's.
		return isPolled(e.node) && ident.ShareAddress(clues, e.clues)
	default:
		return false
	}
}

// cluesOf makes the text of a row safe to show, since it may become an id.
func cluesOf(end observe.Endpoint) ident.Clues {
	clues := ident.Clues{Name: ident.Text(end.Name), Hardware: ident.HardwareOf(ident.Text(end.Hardware))}
	if address, err := netip.ParseAddr(end.Address); err == nil {
		clues.Addresses = []netip.Addr{address.Unmap()}
	}
	return clues
}

// clues describes a node that is a remembered device, or is polled, or both.
func (n *node) clues() ident.Clues {
	var clues ident.Clues
	if n.device != nil {
		clues.Name = n.device.name
		clues.Hardware = n.device.hardware()
		if n.device.advertised.IsValid() {
			clues.Addresses = append(clues.Addresses, n.device.advertised)
		}
	}
	if n.agent != nil {
		clues.Alias = n.agent.Name
		clues.PortMACs = setOf(n.agent.ids)
		clues.Addresses = append(clues.Addresses, n.agent.knownAddresses()...)
	}
	return clues
}

// knownAddresses returns the addresses of the agent's last answer, or else the one
// at which it is polled, unless that is a host name.
func (a *Agent) knownAddresses() []netip.Addr {
	if len(a.addresses) > 0 {
		return a.addresses
	}
	if withPort, err := netip.ParseAddrPort(a.Address); err == nil {
		return []netip.Addr{withPort.Addr()}
	}
	if address, err := netip.ParseAddr(a.Address); err == nil {
		return []netip.Addr{address}
	}
	return nil
}
