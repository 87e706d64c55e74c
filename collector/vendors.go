package collector

import (
	"context"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// A vendorTable is where one maker's agents list their neighbours in place of LLDP-MIB.
type vendorTable struct {
	// protocol begins with "lldp" or "cdp", which is the source that it counts as.
	protocol string
	entry    string
	// The rest are column numbers, or 0 for none. Every row has key. Without localIndex,
	// the row's index begins with the ifIndex.
	key, localIndex                               int
	chassis, chassisSubtype, port, portSubtype    int
	portDescription, name, supported, enabled, ip int
	// platform names the neighbour's maker, where the table has no capabilities.
	platform int
}

var vendorTables = []vendorTable{
	{ // TPLINK-LLDPINFO-MIB
		protocol: "lldp-tplink", entry: ".1.3.6.1.4.1.11863.6.35.1.2.2.1.",
		key: 4, chassis: 4, port: 6, portDescription: 8, name: 9, supported: 11, enabled: 12, ip: 13,
	},
	bdcomTable("3320"),
	bdcomTable("11606.10"), // PBN
	bdcomTable("52642"),    // FS
	{ // MIKROTIK-MIB. RouterOS lists the MAC of the interface that spoke.
		protocol: "lldp-mikrotik", entry: ".1.3.6.1.4.1.14988.1.1.11.1.1.",
		key: 3, localIndex: 8, chassis: 3, port: 3, name: 6, ip: 2, platform: 5,
	},
	{ // FOUNDRY-SN-SWITCH-GROUP-MIB, for FDP and CDP
		protocol: "cdp-foundry", entry: ".1.3.6.1.4.1.1991.1.1.3.20.1.2.1.1.",
		key: 3, name: 3, ip: 5, port: 7, enabled: 9,
	},
}

// bdcomTable describes NMS-LLDP-MIB, which each seller has under an enterprise of its own.
func bdcomTable(enterprise string) vendorTable {
	return vendorTable{
		protocol: "lldp-bdcom", entry: ".1.3.6.1.4.1." + enterprise + ".127.1.4.1.1.",
		key: 5, localIndex: 2, chassisSubtype: 4, chassis: 5, portSubtype: 6, port: 7,
		portDescription: 8, name: 9, supported: 11, enabled: 12,
	}
}

func (v *vendorTable) column(number int) string { return v.entry + strconv.Itoa(number) }

// vendorNeighbors reads the makers' own tables. One request shows which of them have rows.
func (t *tables) vendorNeighbors(ctx context.Context, inv *Inventory) []Neighbor {
	keys := make([]string, len(vendorTables))
	for i := range vendorTables {
		keys[i] = vendorTables[i].column(vendorTables[i].key)
	}
	var first map[string]snmp.Variable
	err := t.err
	if err == nil {
		first, err = t.session.Next(ctx, keys)
	}
	var neighbors []Neighbor
	for i, key := range keys {
		table := &vendorTables[i]
		if err != nil {
			t.damaged[table.protocol] = true // what was last found in it stands
		} else if _, ok := first[key].Under(key); ok {
			neighbors = append(neighbors, t.readVendor(ctx, inv, table)...)
		}
	}
	return neighbors
}

func (t *tables) readVendor(ctx context.Context, inv *Inventory, v *vendorTable) []Neighbor {
	keys := t.rows(ctx, v.protocol, v.column(v.key), maxNeighbors)
	columns := map[int]column{0: nil, v.key: newColumn(keys)}
	for _, number := range []int{
		v.localIndex, v.chassis, v.chassisSubtype, v.port, v.portSubtype,
		v.portDescription, v.name, v.supported, v.enabled, v.ip, v.platform,
	} {
		if _, ok := columns[number]; !ok {
			columns[number] = newColumn(t.rows(ctx, v.protocol, v.column(number), maxNeighbors))
		}
	}
	var neighbors []Neighbor
	for _, key := range keys {
		value := func(number int) snmp.Value { return columns[number][key.Index] }
		n := Neighbor{
			Name:            ident.Text(value(v.name).Octets()),
			Chassis:         ident.Chassis(value(v.chassisSubtype).Int(), value(v.chassis).Octets()),
			Port:            ident.Port(value(v.portSubtype).Int(), value(v.port).Octets()),
			PortDescription: ident.Text(value(v.portDescription).Octets()),
			Addresses:       withAddresses(nil, ident.Address(value(v.ip).Octets())),
			Roles:           lldpRoles(value(v.enabled), value(v.supported)),
			PossibleRoles:   lldpRoles(value(v.supported), value(v.supported)),
			Protocols:       []string{v.protocol},
		}
		if ident.Text(value(v.platform).Octets()) == "MikroTik" {
			n.PossibleRoles = Router | Bridge
		}
		index := snmp.Parts(key.Index)[0]
		if v.localIndex != 0 {
			index = value(v.localIndex).Int()
		}
		if n.Name != "" || n.Chassis != "" {
			neighbors = append(neighbors, n.at(placement{inv.byIndex(index), "ifIndex"}, index))
			t.neighborRows = append(t.neighborRows, neighborRow{index, v.column(v.key) + "." + key.Index})
		}
	}
	return neighbors
}

// keepVendorProtocols goes on naming a maker's table that has had rows. Unlike
// LLDP-MIB, it has nothing else to show that it is there once its last neighbour goes.
func (inv *Inventory) keepVendorProtocols(last *Inventory) {
	for i := range vendorTables {
		protocol := vendorTables[i].protocol
		inv.expose(protocol, slices.Contains(last.Protocols, protocol))
	}
}
