package poller

import (
	"context"
	"maps"
	"net/netip"
	"slices"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/sorting"
)

// maxCandidates bounds the addresses that are tried at once on neighbours' word.
const maxCandidates = 256

// crawlable reports whether a crawled device's address may be polled, and is not
// a configured device's.
func (p *pool) crawlable(address string) bool {
	addr, err := netip.ParseAddrPort(address)
	if err != nil || addr.Port() == 0 || !p.config.allows(addr.Addr()) {
		return false
	}
	return !slices.ContainsFunc(p.targets, func(t *target) bool { return t.agent.Configured && t.endpoint() == addr })
}

// crawl keeps one candidate for each allowed address of a neighbour that is not
// being polled. A candidate becomes a device only when it answers.
func (p *pool) crawl(ctx context.Context, verdicts []*collector.Verdict, polled map[string]*target) {
	untried := p.advertisedAddresses(verdicts, polled)
	candidates := 0
	for _, t := range slices.Clone(p.targets) {
		isSite, advertised := untried[t.endpoint()]
		delete(untried, t.endpoint())
		if t.agent.Configured || t.agent.ID() != "" {
			continue
		}
		if !advertised {
			p.retire(t)
			continue
		}
		t.advertisedAsSite = isSite
		candidates++
	}
	for _, addr := range sorting.Sorted(maps.Keys(untried), netip.AddrPort.Compare) {
		if candidates >= maxCandidates || len(p.targets) >= registry.MaxNodes {
			return
		}
		t := p.start(ctx, Device{Address: addr.String(), SNMP: p.config.SNMP, Sources: p.config.Sources}, false, 0)
		t.advertisedAsSite = untried[addr]
		candidates++
	}
}

// advertisedAddresses returns the addresses worth trying, each with the UDP port of
// the device that heard it, and whether what was heard makes it a site.
func (p *pool) advertisedAddresses(verdicts []*collector.Verdict, polled map[string]*target) map[netip.AddrPort]bool {
	addresses := map[netip.AddrPort]bool{}
	for _, v := range verdicts {
		if !needsAddress(polled[v.Node]) || !mayBeSite(v) {
			continue
		}
		for _, addr := range v.Neighbor.Addresses {
			if p.config.allows(addr) {
				at := netip.AddrPortFrom(addr, polled[v.Device].endpoint().Port())
				addresses[at] = addresses[at] || isSite(v)
			}
		}
	}
	p.followLeads(addresses)
	return addresses
}

// A lead holds the addresses at which a table's neighbour may answer, and that may be polled. Either may be missing.
type lead struct{ routerID, onLink netip.Addr }

func (c *Config) leadTo(end *observe.Endpoint) lead {
	allowed := func(text string) netip.Addr {
		addr, err := netip.ParseAddr(text)
		if err != nil || !c.allows(addr) {
			return netip.Addr{}
		}
		return addr
	}
	return lead{routerID: allowed(end.RouterID), onLink: allowed(end.Address)}
}

// followLeads adds the addresses that the devices' tables give. A router id is usually a loopback's
// address, which outlives any one link, so the link's own is tried only if that is not answered.
func (p *pool) followLeads(addresses map[netip.AddrPort]bool) {
	silent := map[netip.AddrPort]bool{}
	for _, t := range p.targets {
		if t.agent.Silent {
			silent[t.endpoint()] = true
		}
	}
	for _, t := range p.targets {
		for _, l := range t.leads {
			byID := netip.AddrPortFrom(l.routerID, t.endpoint().Port())
			if l.routerID.IsValid() {
				addresses[byID] = true
			}
			if l.onLink.IsValid() && (!l.routerID.IsValid() || silent[byID]) {
				addresses[netip.AddrPortFrom(l.onLink, byID.Port())] = true
			}
		}
	}
}

// needsAddress reports whether to look for a neighbour, given the target that
// polls it or nil. A device that was crawled and has fallen silent may have moved.
func needsAddress(t *target) bool {
	return t == nil || (!t.agent.Configured && t.agent.Silent)
}

// isSite reports whether a neighbour is a site as soon as it answers: the pairing
// kept it, or left it out only because it says nothing of its roles.
func isSite(v *collector.Verdict) bool {
	noRoles := v.Neighbor.Roles == 0 && v.Neighbor.PossibleRoles == 0
	return v.Kept || (v.Doubtful && noRoles)
}

// mayBeSite also accepts a neighbour that calls itself a host but is able to
// forward. Its own tables then decide: see relays.
func mayBeSite(v *collector.Verdict) bool {
	return isSite(v) || (v.Doubtful && v.Neighbor.PossibleRoles.Forwards())
}

// relays reports whether a device lies between two others. That makes a site of
// one that calls itself a host, as lldpd does unless it sees IP forwarding.
func relays(inventory *collector.Inventory) bool {
	return slices.ContainsFunc(inventory.Neighbors, func(n collector.Neighbor) bool {
		first := inventory.Neighbors[0]
		another := n.Chassis != first.Chassis || n.Name != first.Name
		return another && n.LocalPort != first.LocalPort
	})
}
