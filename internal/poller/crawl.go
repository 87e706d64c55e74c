package poller

import (
	"context"
	"maps"
	"net/netip"
	"slices"

	"github.com/reliad/reliad/collector"
)

// These bound what devices can make the poller hold by advertising neighbours.
const (
	maxCandidates = 256
	maxNodes      = 4096
)

// crawlable reports whether a crawled device's address may be polled, and is not
// a configured device's.
func (p *Poller) crawlable(address string) bool {
	addr, err := netip.ParseAddrPort(address)
	return err == nil && addr.Port() != 0 && p.config.allows(addr.Addr()) &&
		!slices.ContainsFunc(p.targets, func(t *target) bool { return t.configured && t.endpoint() == addr })
}

// endpoint returns the target's IP address and port. For a host name, the
// address is known only once the device has answered.
func (t *target) endpoint() netip.AddrPort {
	host, port, _ := collector.SplitAddress(t.device.Address)
	addr, err := netip.ParseAddr(host)
	if err != nil && t.inventory != nil {
		addr = t.inventory.Addresses[0]
	}
	return netip.AddrPortFrom(addr.Unmap().WithZone(""), port)
}

// crawl keeps one candidate for each allowed address of a neighbour that is not
// being polled. A candidate becomes a node only when it answers.
func (p *Poller) crawl(ctx context.Context, verdicts []*collector.Verdict, holders map[string]*target) {
	wanted := p.leads(verdicts, holders)
	candidates := 0
	for _, t := range slices.Clone(p.targets) {
		vouched, ok := wanted[t.endpoint()]
		delete(wanted, t.endpoint())
		switch {
		case t.configured || t.id != "":
		case ok:
			t.vouched = vouched
			candidates++
		default:
			p.retire(t)
		}
	}
	for _, addr := range slices.SortedFunc(maps.Keys(wanted), netip.AddrPort.Compare) {
		if candidates++; candidates <= maxCandidates && len(p.targets) < maxNodes {
			p.start(ctx, Device{Address: addr.String(), SNMP: p.config.SNMP}, false, 0).vouched = wanted[addr]
		}
	}
}

// leads returns the addresses worth trying, each on the port of the device that
// heard it, and whether the neighbour's word makes it a site.
func (p *Poller) leads(verdicts []*collector.Verdict, holders map[string]*target) map[netip.AddrPort]bool {
	leads := map[netip.AddrPort]bool{}
	for _, v := range verdicts {
		heard := v.Neighbor
		// A device that was crawled and has fallen silent may have moved.
		if t := holders[v.Node]; t != nil && (t.configured || !t.silent) {
			continue
		}
		vouched := v.Kept || v.Doubtful && heard.Roles|heard.PossibleRoles == 0
		if !vouched && (!v.Doubtful || !heard.PossibleRoles.Forwards()) {
			continue
		}
		for _, addr := range heard.Addresses {
			if p.config.allows(addr) {
				at := netip.AddrPortFrom(addr, holders[v.Device].endpoint().Port())
				leads[at] = leads[at] || vouched
			}
		}
	}
	return leads
}

// relays reports whether a device lies between two others. That makes a site of
// one that calls itself a host, as lldpd does unless it sees IP forwarding.
func relays(inv *collector.Inventory) bool {
	return slices.ContainsFunc(inv.Neighbors, func(n collector.Neighbor) bool {
		first := inv.Neighbors[0]
		return n.LocalPort != first.LocalPort && (n.Chassis != first.Chassis || n.Name != first.Name)
	})
}
