package collector

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// The neighbour protocols, as Neighbor.Protocols and problems name them.
const (
	protocolLLDP  = "lldp"
	protocolV2    = "lldp-v2"
	protocolNokia = "lldp-nokia"
	protocolCDP   = "cdp"
)

// An lldpTable is one of the places where agents keep LLDP's remote table.
type lldpTable struct {
	protocol string
	// remote is the subtree that holds the neighbours (1) and their addresses (2).
	remote string
	// shift is added to LLDP-MIB's column numbers.
	shift int
	// indexParts is 3 where the index holds an LLDP port number, and 4 where it
	// holds an ifIndex and a destination.
	indexParts int
}

var lldpTables = []lldpTable{
	{protocolLLDP, ".1.0.8802.1.1.2.1.4", 0, 3},
	{protocolV2, ".1.3.111.2.802.1.1.13.1.4", 1, 4},
	{protocolNokia, ".1.3.6.1.4.1.6527.3.1.2.59.4", 0, 4},
}

// The columns of lldpRemTable.
const (
	remChassisSubtype = 4 + iota
	remChassis
	remPortSubtype
	remPort
	remPortDescription
	remName
	_
	remSupported
	remEnabled
)

// RouterOS keeps the interface and address of each LLDP row in a table of its own.
const (
	mtxrNeighborIPAddress   = ".1.3.6.1.4.1.14988.1.1.11.1.1.2"
	mtxrNeighborInterfaceID = ".1.3.6.1.4.1.14988.1.1.11.1.1.8"
)

// maxAddresses is the most management addresses kept of one neighbour.
const maxAddresses = 4

// A remoteRow is a neighbour whose local port has yet to be found.
type remoteRow struct {
	Neighbor
	// port and serial are the index's port number and its last part.
	port, serial int
	// oid is that of one of its variables.
	oid string
}

// A column finds a row's value. The time mark that leads an index can move
// between the walks of two columns, so it is matched only where it has to be.
type column map[string]snmp.Value

func newColumn(rows []snmp.Row) column {
	c := make(column, 2*len(rows))
	for _, row := range rows {
		c[row.Index], c[unmarked(row.Index)] = row.Value, row.Value
	}
	return c
}

func unmarked(index string) string {
	if i := strings.IndexByte(index, '.'); i >= 0 {
		return index[i:]
	}
	return index
}

func (t *tables) readLLDP(ctx context.Context, table lldpTable) []remoteRow {
	read := func(number int) []snmp.Row {
		return t.rows(ctx, table.protocol, table.remote+".1.1."+strconv.Itoa(number+table.shift), maxNeighbors)
	}
	keyColumn := remChassis
	keys := read(keyColumn)
	columns := map[int]column{remChassis: newColumn(keys)}
	if len(keys) == 0 {
		keyColumn = remName
		keys = read(keyColumn)
		if len(keys) == 0 {
			return nil
		}
	}
	for _, number := range []int{remChassisSubtype, remPortSubtype, remPort, remPortDescription, remName, remSupported, remEnabled} {
		rows := read(number)
		if (number == remPort || number == remChassisSubtype) && len(rows) > len(keys) {
			t.damage(table.protocol, "its columns differ in length")
		}
		columns[number] = newColumn(rows)
	}
	addresses := t.readManagement(ctx, table)
	marks := map[string]int{}
	for _, key := range keys {
		marks[unmarked(key.Index)]++
	}

	var rows []remoteRow
	var keysAfter column
	for _, key := range keys {
		index := key.Index
		if marks[unmarked(index)] == 1 {
			index = unmarked(index)
		}
		row := remoteRow{Neighbor: lldpNeighbor(func(number int) snmp.Value { return columns[number][index] })}
		// A row that goes during the walk lacks its port and all that follows. Two such rows would seem to share a port.
		hasRow := func(number int) bool {
			_, found := columns[number][index]
			return found
		}
		if !slices.ContainsFunc([]int{remPort, remPortDescription, remName, remSupported, remEnabled}, hasRow) {
			if keysAfter == nil {
				keysAfter = newColumn(read(keyColumn))
			}
			if _, stays := keysAfter[index]; !stays {
				continue
			}
		}
		row.Protocols, row.Addresses = []string{table.protocol}, addresses[index]
		row.oid = table.remote + ".1.1." + strconv.Itoa(keyColumn+table.shift) + "." + key.Index
		row.port, row.serial = splitRemoteIndex(key.Index)
		if row.Chassis != "" || row.Name != "" || row.Port != "" {
			rows = append(rows, row)
		}
	}
	return rows
}

func lldpNeighbor(value func(column int) snmp.Value) Neighbor {
	return Neighbor{
		Name:            ident.Text(value(remName).Octets()),
		Chassis:         ident.Chassis(value(remChassisSubtype).Int(), value(remChassis).Octets()),
		Port:            ident.Port(value(remPortSubtype).Int(), value(remPort).Octets()),
		PortDescription: ident.Text(value(remPortDescription).Octets()),
		Roles:           lldpRoles(value(remEnabled), value(remSupported)),
		PossibleRoles:   lldpRoles(value(remSupported), value(remSupported)),
	}
}

// splitRemoteIndex reads mark.port[.destination].serial, or what is left of it.
func splitRemoteIndex(index string) (port, serial int) {
	parts := snmp.Parts(index)
	switch len(parts) {
	case 1:
		return 0, parts[0]
	case 2:
		return parts[0], parts[1]
	}
	return parts[1], parts[len(parts)-1]
}

// readManagement returns each row's addresses, under its index with and without
// the time mark. They stand in the index: row.family[.length].bytes.
func (t *tables) readManagement(ctx context.Context, table lldpTable) map[string][]netip.Addr {
	addresses := map[string][]netip.Addr{}
	for _, row := range t.rows(ctx, "management addresses", table.remote+".2.1.3", maxAddresses*maxNeighbors) {
		parts := strings.SplitN(row.Index, ".", table.indexParts+1)
		if len(parts) <= table.indexParts {
			continue
		}
		index, addr := strings.Join(parts[:table.indexParts], "."), indexedAddress(snmp.Parts(parts[table.indexParts]))
		for _, key := range []string{index, unmarked(index)} {
			addresses[key] = withAddresses(addresses[key], addr)
		}
	}
	return addresses
}

func indexedAddress(parts []int) netip.Addr {
	const ipv4, ipv6 = 1, 2
	family, parts := parts[0], parts[1:]
	if family != ipv4 && family != ipv6 {
		return netip.Addr{}
	}
	if len(parts) != 4 && len(parts) != 16 && len(parts) > 0 && parts[0] == len(parts)-1 {
		parts = parts[1:]
	}
	raw := make([]byte, len(parts))
	for i, part := range parts {
		if raw[i] = byte(part); int(raw[i]) != part {
			return netip.Addr{}
		}
	}
	return ident.Address(string(raw))
}

func withAddresses(list []netip.Addr, more ...netip.Addr) []netip.Addr {
	for _, addr := range more {
		if addr.IsValid() && len(list) < maxAddresses && !slices.Contains(list, addr) {
			list = append(slices.Clip(list), addr)
		}
	}
	return list
}

// lldpNeighbors reads one LLDP table and finds each row's local port.
func (t *tables) lldpNeighbors(ctx context.Context, inv *Inventory, table lldpTable) []Neighbor {
	rows := t.readLLDP(ctx, table)
	place := func(row *remoteRow) placement { return placement{inv.byIndex(row.port), "ifIndex"} }
	if table.protocol == protocolLLDP {
		place = t.placer(ctx, inv, rows)
	}
	neighbors := make([]Neighbor, len(rows))
	for i := range rows {
		p := place(&rows[i])
		neighbors[i] = rows[i].at(p, rows[i].port)
		t.neighborRows = append(t.neighborRows, neighborRow{neighbors[i].LocalIndex, rows[i].oid})
	}
	return neighbors
}

// placer returns what finds the local port of a row of LLDP-MIB.
func (t *tables) placer(ctx context.Context, inv *Inventory, rows []remoteRow) func(*remoteRow) placement {
	var numbers []int
	for _, row := range rows {
		if row.port > 0 {
			numbers = append(numbers, row.port)
		}
	}
	placed := t.placePorts(ctx, inv, numbers)
	var indexes, addresses map[int]snmp.Value
	if len(numbers) < len(rows) {
		indexes = t.byNumber(ctx, localPortsTable, mtxrNeighborInterfaceID)
		addresses = t.byNumber(ctx, "management addresses", mtxrNeighborIPAddress)
	}
	return func(row *remoteRow) placement {
		if index, ok := indexes[row.serial]; ok && row.port == 0 {
			row.Addresses = withAddresses(row.Addresses, ident.Address(addresses[row.serial].Octets()))
			return placement{inv.byIndex(index.Int()), "RouterOS neighbour table"}
		}
		return placed[row.port]
	}
}

// at returns n as heard on a port, which its table gave as a number.
func (n Neighbor) at(p placement, number int) Neighbor {
	if n.Addresses == nil {
		n.Addresses = []netip.Addr{}
	}
	if p.port == nil {
		n.LocalRule = fmt.Sprintf("no one interface fits port number %d", number)
	} else {
		n.LocalPort, n.LocalIndex, n.LocalRule = p.port.Name, p.port.Index, p.rule
	}
	return n
}
