package collector

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// cdpCacheEntry is indexed by ifIndex and a serial number.
const cdpCacheEntry = ".1.3.6.1.4.1.9.9.23.1.2.1.1."

// Its columns.
const (
	cdpAddress      = 4
	cdpDeviceID     = 6
	cdpDevicePort   = 7
	cdpCapabilities = 9
	cdpSysName      = 17
	cdpManagement   = 20
)

func (t *tables) cdpNeighbors(ctx context.Context, inv *Inventory) []Neighbor {
	read := func(number int) []snmp.Row {
		return t.rows(ctx, protocolCDP, cdpCacheEntry+strconv.Itoa(number), maxNeighbors)
	}
	keys := read(cdpDeviceID)
	if len(keys) == 0 {
		return nil
	}
	columns := map[int]column{}
	for _, number := range []int{cdpAddress, cdpDevicePort, cdpCapabilities, cdpSysName, cdpManagement} {
		columns[number] = newColumn(read(number))
	}
	var neighbors []Neighbor
	for _, key := range keys {
		value := func(number int) string { return columns[number][key.Index].Octets() }
		id, roles := ident.Chassis(0, key.Value.Octets()), cdpRoles(columns[cdpCapabilities][key.Index])
		n := Neighbor{
			Name:      cmp.Or(ident.Text(value(cdpSysName)), ident.WithoutSerial(id)),
			Chassis:   ident.ParseMAC(id),
			Port:      ident.Port(0, value(cdpDevicePort)),
			Addresses: withAddresses(nil, ident.Address(value(cdpManagement)), ident.Address(value(cdpAddress))),
			Roles:     roles, PossibleRoles: roles,
			Protocols: []string{protocolCDP},
		}
		if index := snmp.Parts(key.Index)[0]; n.Name != "" {
			neighbors = append(neighbors, n.at(placement{inv.byIndex(index), "ifIndex"}, index))
			t.neighborRows = append(t.neighborRows, neighborRow{index, cdpCacheEntry + strconv.Itoa(cdpDeviceID) + "." + key.Index})
		}
	}
	return neighbors
}

// mergeNeighbors folds together the rows that describe one neighbour on one
// port: under two time marks, or in two protocols. The first row's ids stand.
func mergeNeighbors(rows []Neighbor) []Neighbor {
	merged := make([]Neighbor, 0, len(rows))
	for _, row := range rows {
		at := slices.IndexFunc(merged, func(n Neighbor) bool { return n.sameAs(&row) })
		if at < 0 {
			merged = append(merged, row)
			continue
		}
		n := &merged[at]
		n.Name, n.Chassis = cmp.Or(n.Name, row.Name), cmp.Or(n.Chassis, row.Chassis)
		n.Addresses = withAddresses(n.Addresses, row.Addresses...)
		n.Roles, n.PossibleRoles = cmp.Or(n.Roles, row.Roles), cmp.Or(n.PossibleRoles, row.PossibleRoles)
		if !slices.Contains(n.Protocols, row.Protocols[0]) {
			n.PortDescription = cmp.Or(n.PortDescription, row.PortDescription, row.Port)
			n.Protocols = append(n.Protocols, row.Protocols[0])
		}
	}
	return merged
}

func (n *Neighbor) sameAs(row *Neighbor) bool {
	if n.LocalPort != row.LocalPort || n.LocalPort == "" && n.LocalRule != row.LocalRule {
		return false
	}
	if row.Protocols[0] != protocolCDP || slices.Contains(n.Protocols, protocolCDP) {
		return n.alike(*row)
	}
	return n.Chassis != "" && n.Chassis == row.Chassis || ident.SameHost(n.Name, row.Name) || overlap(n.Addresses, row.Addresses)
}

func overlap[T comparable](a, b []T) bool {
	return slices.ContainsFunc(a, func(v T) bool { return slices.Contains(b, v) })
}
