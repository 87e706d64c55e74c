package collector

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/sorting"
)

const (
	sysDescr = ".1.3.6.1.2.1.1.1.0"
	sysName  = ".1.3.6.1.2.1.1.5.0"

	lldpLocChassisSubtype   = ".1.0.8802.1.1.2.1.3.1.0"
	lldpLocChassis          = ".1.0.8802.1.1.2.1.3.2.0"
	lldpLocSysName          = ".1.0.8802.1.1.2.1.3.3.0"
	lldpV2LocChassisSubtype = ".1.3.111.2.802.1.1.13.1.3.1.0"
	lldpV2LocChassis        = ".1.3.111.2.802.1.1.13.1.3.2.0"
	lldpAgeouts             = ".1.0.8802.1.1.2.1.2.5.0"
	lldpV2Ageouts           = ".1.3.111.2.802.1.1.13.1.2.5.0"
	cdpGlobalRun            = ".1.3.6.1.4.1.9.9.23.1.3.1.0"
	ipAdEntIfIndex          = ".1.3.6.1.2.1.4.20.1.2"
	ipAdEntNetMask          = ".1.3.6.1.2.1.4.20.1.3"

	addressesTable = "IP addresses"

	// discoveryLimit is enough for a large chassis over a slow link.
	discoveryLimit = 2 * time.Minute
)

// A discovery is an inventory, and what Poll needs to tell when it is out of date.
type discovery struct {
	inventory *Inventory
	// sysName is empty if the device has none.
	sysName string
	markers markers
	// vanished marks those that an earlier discovery found, and this one did not.
	vanished [len(markerOIDs)]bool
	// idle counts the discoveries in a row after which the neighbours' markers
	// had moved although the neighbours had not.
	idle int
	// rows are those of the neighbours, and rowMissed says that a poll has not found one. shifts counts
	// the discoveries in a row before which that happened although the neighbours were the same.
	rows      []neighborRow
	rowMissed atomic.Bool
	shifts    int
	// clock is as it was when the markers were read.
	clock clock
	// unsettled says that a change just after that may not have moved them.
	unsettled bool
}

// Discover reads the device's interfaces and neighbours. It ends within two
// minutes, or by the context's deadline, with what it has by then.
//
// A table that cannot be read whole is no error. It is named in the inventory's
// Problems, and what the last discovery found in it is kept.
func (c *Client) Discover(ctx context.Context) (*Inventory, error) {
	c.discovering.Lock()
	defer c.discovering.Unlock()
	defer c.walks.Close()
	ctx, cancel := context.WithTimeout(ctx, discoveryLimit)
	defer cancel()

	d, err := c.readSystem(ctx)
	if err != nil {
		return nil, err
	}
	inv, t := d.inventory, newTables(c.walks)
	t.readInterfaces(ctx, inv)
	t.readNeighbors(ctx, inv)
	t.readLayers(ctx, inv)
	t.readAddresses(ctx, inv)
	if errors.Is(t.err, context.Canceled) || errors.Is(t.err, ErrNoAnswer) && len(inv.Interfaces) == 0 {
		return nil, t.err
	}
	inv.Problems = t.problems
	d.rows = t.neighborRows

	if last := c.latest.Load(); last != nil && last.inventory.Chassis == inv.Chassis {
		inv.mend(last.inventory, t.damaged)
		inv.keepVendorProtocols(last.inventory)
		d.countIdle(last)
	}
	if last := c.latest.Load(); last != nil {
		d.noteVanished(last)
	}
	inv.reindex()
	d.unsettled = d.mayHideChange(c.latest.Load())
	c.latest.Store(d)
	return inv, nil
}

// readSystem reads the markers before any table, so that a change during the
// walks is not missed.
func (c *Client) readSystem(ctx context.Context) (*discovery, error) {
	oids := slices.Concat([]string{
		snmp.SysUpTime, sysName, sysDescr, lldpLocSysName, cdpGlobalRun, lldpAgeouts, lldpV2Ageouts,
		lldpLocChassisSubtype, lldpLocChassis, lldpV2LocChassisSubtype, lldpV2LocChassis,
	}, markerOIDs[:])
	c.walks.Refresh()
	values, err := c.walks.Get(ctx, oids)
	if err != nil {
		return nil, err
	}
	get := func(oid string) snmp.Value { return values[slices.Index(oids, oid)] }
	d := &discovery{sysName: ident.Text(get(sysName).Octets()), markers: markers(values[len(oids)-len(markerOIDs):])}
	d.clock.answered = time.Now()
	d.clock.uptime, d.clock.known = ticksOf(get(snmp.SysUpTime))
	d.inventory = &Inventory{
		Name:        cmp.Or(d.sysName, ident.Text(get(lldpLocSysName).Octets())),
		Description: ident.Text(get(sysDescr).Octets()),
		Chassis: cmp.Or(
			ident.Chassis(get(lldpLocChassisSubtype).Int(), get(lldpLocChassis).Octets()),
			ident.Chassis(get(lldpV2LocChassisSubtype).Int(), get(lldpV2LocChassis).Octets())),
		Addresses: []netip.Addr{c.walks.Remote().Addr().Unmap()},
		Protocols: []string{},
	}
	d.inventory.ageouts, d.inventory.countsAgeouts = cmp.Or(get(lldpAgeouts), get(lldpV2Ageouts)).Number()
	d.inventory.expose(protocolLLDP, get(lldpLocChassis).Exists())
	d.inventory.expose(protocolV2, get(lldpV2LocChassis).Exists())
	d.inventory.expose(protocolCDP, get(cdpGlobalRun).Int() == 1)
	return d, nil
}

func (inv *Inventory) expose(protocol string, exposed bool) {
	if exposed && !slices.Contains(inv.Protocols, protocol) {
		inv.Protocols = append(inv.Protocols, protocol)
	}
}

func (t *tables) readNeighbors(ctx context.Context, inv *Inventory) {
	var rows []Neighbor
	for _, table := range lldpTables {
		rows = append(rows, t.lldpNeighbors(ctx, inv, table)...)
	}
	if len(rows) == 0 {
		rows = t.vendorNeighbors(ctx, inv)
	}
	rows = append(rows, t.cdpNeighbors(ctx, inv)...)
	for _, row := range rows {
		inv.expose(row.Protocols[0], true)
	}
	inv.expose(protocolLLDP, slices.ContainsFunc(inv.Interfaces, func(i Interface) bool { return i.portID != "" }))
	inv.Neighbors = t.bound(mergeNeighbors(rows))
	inv.sortNeighbors()
}

// bound drops the neighbours that are past belief, since pairing compares those
// of one port, or of one name, each with each.
func (t *tables) bound(neighbors []Neighbor) []Neighbor {
	kept, onPort, called := 0, map[string]int{}, map[string]int{}
	return slices.DeleteFunc(neighbors, func(n Neighbor) bool {
		name := cmp.Or(ident.Short(n.Name), n.Chassis)
		// Phones and cameras of one make are often many, and called the same.
		crowd := n.Roles.Forwards() || n.Roles == 0
		if kept == maxNeighbors || onPort[n.LocalPort] == maxAlike || crowd && called[name] == maxAlike {
			t.damage(n.Protocols[0], fmt.Sprintf("more than %d neighbours, or %d on one port or of one name", maxNeighbors, maxAlike))
			return true
		}
		kept++
		onPort[n.LocalPort]++
		called[name] += count(crowd)
		return false
	})
}

func (inv *Inventory) sortNeighbors() {
	sorting.Stable(inv.Neighbors, func(a, b Neighbor) int {
		return cmp.Or(cmp.Compare(a.LocalIndex, b.LocalIndex), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Chassis, b.Chassis))
	})
}

// readAddresses finds the addresses by which neighbours may know the device, and
// from which it may send traps.
func (t *tables) readAddresses(ctx context.Context, inv *Inventory) {
	rows := t.rows(ctx, addressesTable, ipAdEntIfIndex, maxNeighbors)
	if len(rows) == 0 {
		return
	}
	masks := map[string]snmp.Value{}
	for _, row := range t.rows(ctx, addressesTable, ipAdEntNetMask, maxNeighbors) {
		masks[row.Index] = row.Value
	}
	for _, row := range rows {
		addr, err := netip.ParseAddr(row.Index)
		if err != nil || addr.IsLoopback() || addr.IsUnspecified() {
			continue
		}
		prefix := netip.PrefixFrom(addr, maskLength(masks[row.Index]))
		inv.subnets = append(inv.subnets, Subnet{Prefix: prefix, Index: row.Value.Int()})
		if addr.IsGlobalUnicast() && addr != inv.Addresses[0] {
			inv.Addresses = append(inv.Addresses, addr)
		}
	}
}

// maskLength returns the length of an IPv4 mask, or 0 if it is none.
func maskLength(mask snmp.Value) int {
	addr, err := netip.ParseAddr(mask.Octets())
	if err != nil {
		addr, _ = netip.AddrFromSlice([]byte(mask.Octets()))
	}
	if !addr.Is4() {
		return 0
	}
	ones, _ := net.IPMask(addr.AsSlice()).Size()
	return ones
}
