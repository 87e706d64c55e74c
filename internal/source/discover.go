package source

import (
	"context"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

const (
	dot1dBaseBridgeAddress = ".1.3.6.1.2.1.17.1.1"
	dot1dBasePortIfIndex   = ".1.3.6.1.2.1.17.1.4.1.2"
	ipAddressIfIndex       = ".1.3.6.1.2.1.4.34.1.3"
	ipAddressPrefix        = ".1.3.6.1.2.1.4.34.1.5"

	maxBridgePorts = 4096
	maxAddresses   = 2048
	profileLimit   = 30 * time.Second
)

// A profiler makes one device's profiles.
type profiler struct {
	sources []Source

	// mu guards the fields below.
	mu      sync.Mutex
	session *snmp.Session
	last    *Profile
}

// Discover returns the profile of a device whose inventory has just been read. It may
// be called while Read runs. What cannot be read is kept from the last profile.
func (r *Reader) Discover(ctx context.Context, inventory *collector.Inventory) *Profile {
	return r.profiler.discover(ctx, inventory)
}

func (f *profiler) discover(ctx context.Context, inventory *collector.Inventory) *Profile {
	f.mu.Lock()
	defer f.mu.Unlock()
	defer f.session.Close()
	ctx, cancel := context.WithTimeout(ctx, profileLimit)
	defer cancel()

	last := f.last
	if last == nil || !sameDevice(last.Inventory, inventory) {
		last = &Profile{}
	}
	p := &Profile{
		Inventory:   inventory,
		BridgeMAC:   last.BridgeMAC,
		bridgePorts: last.bridgePorts,
		moreSubnets: last.moreSubnets,
		ids:         map[string]string{},
	}
	first, err := f.probe(ctx)
	p.incomplete = err != nil
	for _, s := range f.sources {
		p.noteTables(s, first, last)
		p.noteIDs(s, first, last)
	}
	if bridge, answered := first[dot1dBaseBridgeAddress]; answered {
		f.readBridge(ctx, p, bridge)
	}
	if err == nil && f.needsMoreSubnets(p) {
		f.readMoreSubnets(ctx, p)
	}
	p.index()
	f.last = p
	return p
}

// sameDevice reports whether nothing says that another device has taken the address.
func sameDevice(a, b *collector.Inventory) bool {
	if a == nil || b == nil {
		return false
	}
	return a.Name == b.Name || (a.Chassis != "" && a.Chassis == b.Chassis)
}

// probe finds what follows each OID that tells of a table. If an agent that still answers
// fails to, one subtree may be stuck or the request too large, and it is asked source by source.
func (f *profiler) probe(ctx context.Context) (map[string]snmp.Variable, error) {
	first, err := f.session.Next(ctx, append(probesOf(f.sources), dot1dBaseBridgeAddress))
	if err == nil {
		return first, nil
	}
	if _, err := f.session.Get(ctx, []string{snmp.SysUpTime}); err != nil {
		return nil, err
	}
	first = map[string]snmp.Variable{}
	ask := func(oids []string) {
		some, _ := f.session.Next(ctx, oids)
		maps.Copy(first, some)
	}
	ask([]string{dot1dBaseBridgeAddress})
	for i := range f.sources {
		ask(probesOf(f.sources[i : i+1]))
	}
	return first, ctx.Err()
}

// probesOf returns the OIDs whose successors tell which tables a device has.
func probesOf(sources []Source) []string {
	var oids []string
	for _, s := range sources {
		oids = append(oids, s.Presence...)
		oids = append(oids, s.RouterIDs...)
	}
	slices.Sort(oids)
	return slices.Compact(oids)
}

func (p *Profile) noteTables(s Source, first map[string]snmp.Variable, last *Profile) {
	for _, subtree := range s.Presence {
		variable, answered := first[subtree]
		_, present := variable.Under(subtree)
		if !answered {
			present = slices.Contains(last.present, subtree)
		}
		if !present {
			continue
		}
		p.present = append(p.present, subtree)
		if !slices.Contains(p.Tables, s.Kind.Label()) {
			p.Tables = append(p.Tables, s.Kind.Label())
		}
	}
}

// noteIDs keeps the id of a routing daemon that is away: others still know it by that.
func (p *Profile) noteIDs(s Source, first map[string]snmp.Variable, last *Profile) {
	for _, oid := range s.RouterIDs {
		id := last.ids[oid]
		if _, ok := first[oid].Under(oid); ok {
			id = routerID(first[oid].Value)
		}
		if id == "" {
			continue
		}
		p.ids[oid] = id
		if !slices.Contains(p.RouterIDs, id) {
			p.RouterIDs = append(p.RouterIDs, id)
		}
	}
}

// readBridge is given the first variable at or after the bridge's address.
func (f *profiler) readBridge(ctx context.Context, p *Profile, first snmp.Variable) {
	p.BridgeMAC = ""
	if _, ok := first.Under(dot1dBaseBridgeAddress); ok {
		p.BridgeMAC = ident.MAC(first.Value.Octets())
	}
	if _, ok := first.Under(".1.3.6.1.2.1.17.1"); !ok {
		p.bridgePorts = nil
		return
	}
	rows, err := f.session.Walk(ctx, dot1dBasePortIfIndex, maxBridgePorts)
	if err != nil && len(rows) <= len(p.bridgePorts) {
		return
	}
	p.bridgePorts = make(map[int]int, len(rows))
	for _, row := range rows {
		if number := snmp.Parts(row.Index)[0]; number > 0 && row.Value.Int() > 0 {
			p.bridgePorts[number] = row.Value.Int()
		}
	}
}

// needsMoreSubnets reports whether the device has a routing table, whose peers may have
// addresses that the old address table cannot hold.
func (f *profiler) needsMoreSubnets(p *Profile) bool {
	return slices.ContainsFunc(f.sources, func(s Source) bool {
		return s.Kind.Layer == observe.RoutingLayer && slices.Contains(p.Tables, s.Kind.Label())
	})
}

// readMoreSubnets reads ipAddressTable (RFC 4293): for IPv6, and for IPv4 too if the
// device has no older table.
func (f *profiler) readMoreSubnets(ctx context.Context, p *Profile) {
	family := ".2"
	if len(p.Inventory.Subnets()) == 0 {
		family = ""
	}
	rows, err := f.session.Walk(ctx, ipAddressIfIndex+family, maxAddresses)
	var prefixes []snmp.Row
	if err == nil && len(rows) > 0 {
		prefixes, err = f.session.Walk(ctx, ipAddressPrefix+family, maxAddresses)
	}
	if err != nil {
		return
	}
	pointers := byIndex(prefixes)
	p.moreSubnets = nil
	for _, row := range rows {
		addr, _ := cutAddress(snmp.Parts(strings.TrimPrefix(family+"."+row.Index, ".")))
		if !addr.IsGlobalUnicast() {
			continue
		}
		// The prefix is a pointer to a row whose index ends with the length.
		pointer := snmp.Parts(pointers[row.Index].Octets())
		prefix := netip.PrefixFrom(addr, pointer[len(pointer)-1])
		if !prefix.IsValid() {
			prefix = netip.PrefixFrom(addr, 0)
		}
		p.moreSubnets = append(p.moreSubnets, collector.Subnet{Prefix: prefix, Index: row.Value.Int()})
	}
}
