package source

import (
	"context"
	"errors"
	"net/netip"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

const (
	ipNetToMediaPhysAddress = ".1.3.6.1.2.1.4.22.1.2"

	// maxAdjacencies is the most rows that are read of a routing protocol's neighbours,
	// and maxCircuits of its interfaces.
	maxAdjacencies = 512
	maxCircuits    = 2048
	// maxHardware is the most neighbours whose MACs are looked up.
	maxHardware = 48
)

// routingKind describes a routing protocol that gives up on a neighbour after deadTime.
func routingKind(name, loss string, deadTime time.Duration) *observe.Kind {
	return &observe.Kind{Name: name, Loss: loss, Layer: observe.RoutingLayer, Lag: deadTime, AbsentIsDown: true}
}

// An adjacency is one row of a routing protocol's table of neighbours.
type adjacency struct {
	// key tells the neighbour from the others, and is the same while it is down.
	key string
	// remote is how the table names it.
	remote   string
	routerID string
	address  netip.Addr
	// ifIndex is 0 unless it is known to be on a link of this device.
	ifIndex int
	state   observe.State
	standby bool
	// deadTime is 0 if the table does not give it.
	deadTime    time.Duration
	portInDoubt bool
}

// routingMemory is what a routing source remembers of one device.
type routingMemory struct {
	neighbors map[string]*knownNeighbor
	// mib is the root of the MIB in which the rows last were.
	mib string
	// counter is the last value of one that starts with the routing daemon.
	counter int64
	// self, the router's own id, and unnumbered are for OSPF.
	self       string
	unnumbered unnumberedLinks
	// working holds the OSPF neighbours that were up at the last reading, on interfaces that the table had.
	working []ospfNeighbor
}

// A knownNeighbor is what tables stop saying of a neighbour when it goes down.
type knownNeighbor struct {
	routerID, hardware string
	ifIndex            int
	// sought says that a discovery has been asked for, to find its port.
	sought bool
	// standbyAt is when it was last seen standing by.
	standbyAt time.Time
}

func (m *routingMemory) neighbor(key string) *knownNeighbor {
	known := m.neighbors[key]
	if known != nil {
		return known
	}
	if m.neighbors == nil || len(m.neighbors) > 4*maxAdjacencies {
		m.neighbors = map[string]*knownNeighbor{}
	}
	known = &knownNeighbor{}
	m.neighbors[key] = known
	return known
}

// forgetPorts is for a device that may have renumbered its interfaces.
func (m *routingMemory) forgetPorts() {
	m.unnumbered = unnumberedLinks{}
	for _, known := range m.neighbors {
		known.ifIndex = 0
	}
}

// noteCounter takes a counter that has gone back as a restart of the routing daemon.
func (d *Device) noteCounter(value snmp.Value) {
	count, ok := value.Number()
	if !ok {
		return
	}
	if count < d.table.routing.counter {
		d.table.noteRestart()
	}
	d.table.routing.counter = count
}

// A mib is one maker's home for a protocol's table.
type mib struct {
	// root has something in it for as long as the routing daemon is there.
	root string
	// states is the column that is watched.
	states string
}

// A routingRead is one reading of a table. It keeps the first error, so that the rows
// of a table that is too long can still be described.
type routingRead struct {
	*Device
	err error
}

func (r *routingRead) note(err error) {
	if r.err == nil || (err != nil && errors.Is(r.err, snmp.ErrPartial)) {
		r.err = err
	}
}

// failed reports whether a request has failed, as opposed to a table being cut short.
func (r *routingRead) failed() bool { return r.err != nil && !errors.Is(r.err, snmp.ErrPartial) }

// states returns the rows of the first of the MIBs that has any, and its place among them.
// It notes ErrNoTable if none is there, or if the one that had the rows has gone.
func (r *routingRead) states(ctx context.Context, mibs ...mib) (int, []snmp.Row) {
	memory := &r.table.routing
	empty := -1
	gone := false
	for i, m := range mibs {
		if !r.Has(m.root) {
			continue
		}
		_, err := r.WatchFirst(ctx, m.root)
		if errors.Is(err, ErrNoTable) {
			gone = gone || memory.mib == m.root
			continue
		}
		var rows []snmp.Row
		if err == nil {
			rows, err = r.WatchStates(ctx, m.states, maxAdjacencies)
		}
		r.note(err)
		if len(rows) > 0 {
			memory.mib = m.root
		}
		if len(rows) > 0 || err != nil {
			return i, rows
		}
		empty = i
	}
	if empty < 0 || gone {
		r.note(ErrNoTable)
	}
	return max(empty, 0), nil
}

// neverUsed reports whether a table is empty and has always been. Many devices have
// the MIBs of protocols that they do not run, and those are not worth a request a poll.
func (r *routingRead) neverUsed(rows []snmp.Row) bool {
	return len(rows) == 0 && r.err == nil && !r.table.everRead
}

// details returns a column of details by index.
func (r *routingRead) details(ctx context.Context, column string) map[string]snmp.Value {
	return byIndex(r.detailRows(ctx, column))
}

func (r *routingRead) detailRows(ctx context.Context, column string) []snmp.Row {
	if r.failed() || column == "" {
		return nil
	}
	rows, err := r.Details(ctx, column, maxCircuits)
	r.note(err)
	return rows
}

// connectedPort returns the ifIndex of the subnet that a neighbour is on, or 0.
func (d *Device) connectedPort(neighbor netip.Addr) int {
	subnet, ok := d.Profile.connected(neighbor)
	if !ok || subnet.Prefix.Addr() == neighbor {
		return 0
	}
	return subnet.Index
}

// observations ends a reading. If it failed there are no rows, since a row that lacks
// its details would seem to be about another link.
func (r *routingRead) observations(ctx context.Context, found []adjacency, optional bool) ([]observe.Observation, error) {
	if r.failed() {
		return nil, r.err
	}
	for i := range found {
		r.recall(&found[i])
	}
	found = mergeAdjacencies(found)
	r.findHardware(ctx, found)

	seen := make([]observe.Observation, len(found))
	for i, a := range found {
		row := &seen[i]
		*row = observe.Observation{State: a.state, Standby: a.standby, Optional: optional, Remote: a.remote}
		row.Lag = a.deadTime
		row.PortInDoubt = a.portInDoubt
		row.Far.RouterID = a.routerID
		if namesAHost(a.address) {
			row.Far.Address = a.address.String()
		}
		// A row with a port and no far end would speak for all that leaves by the port.
		if a.ifIndex != 0 && (row.Far.RouterID != "" || row.Far.Address != "") {
			row.Near, _ = r.Port(a.ifIndex)
			row.Far.Hardware = r.table.routing.neighbor(a.key).hardware
		}
	}
	return seen, r.err
}

// recall fills in what a table has stopped saying, as FRR's does of a BGP peer that is
// down. It asks for one discovery if a new neighbour is on a subnet or port that is not known.
func (d *Device) recall(a *adjacency) {
	known := d.table.routing.neighbor(a.key)
	if a.routerID == "" {
		a.routerID = known.routerID
	} else if a.routerID != known.routerID {
		known.hardware = ""
	}
	if a.ifIndex == 0 && a.state != observe.Up {
		a.ifIndex = known.ifIndex
	}
	known.routerID = a.routerID
	known.ifIndex = a.ifIndex
	if a.state == observe.Up && !known.sought && d.Profile.ports[a.ifIndex] == nil {
		known.sought = true
		d.stale = d.stale || d.table.everRead
	}
}

// mergeAdjacencies leaves one row for a neighbour on a port, which works if any of them
// does. IS-IS has a row for each level, and BFD may have one for each of its clients.
func mergeAdjacencies(found []adjacency) []adjacency {
	type identity struct {
		remote  string
		address netip.Addr
		ifIndex int
	}
	places := make(map[identity]int, len(found))
	merged := found[:0]
	for _, a := range found {
		id := identity{a.remote, a.address, a.ifIndex}
		at, repeated := places[id]
		if !repeated {
			places[id] = len(merged)
			merged = append(merged, a)
		} else if a.state == observe.Up {
			merged[at] = a
		}
	}
	return merged
}

// findHardware looks up the neighbours' MACs in the ARP table, when the rows have
// changed. They are only a help, so a failure is none of the table's.
func (d *Device) findHardware(ctx context.Context, found []adjacency) {
	watched := &d.table.watched
	if _, done := watched.details[ipNetToMediaPhysAddress]; done {
		return
	}
	var oids, keys []string
	for _, a := range found {
		if a.state == observe.Up && a.ifIndex != 0 && a.address.Is4() && len(oids) < maxHardware {
			oids = append(oids, ipNetToMediaPhysAddress+"."+strconv.Itoa(a.ifIndex)+"."+a.address.String())
			keys = append(keys, a.key)
		}
	}
	if len(oids) == 0 {
		return
	}
	watched.keep(ipNetToMediaPhysAddress, detail{})
	values, _ := d.Get(ctx, oids...)
	for i, value := range values {
		if mac := ident.MAC(value.Octets()); mac != "" {
			d.table.routing.neighbor(keys[i]).hardware = mac
		}
	}
}

// seconds reads a protocol's timer. Anything past an hour is taken for a mistake.
func seconds(value snmp.Value) time.Duration {
	if value.Int() > 3600 {
		return 0
	}
	return time.Duration(value.Int()) * time.Second
}

// upIf returns Up if a state is the working one, and otherwise Down. A neighbour that is
// still forming carries no routes.
func upIf(state snmp.Value, working int) observe.State {
	if state.Int() == working {
		return observe.Up
	}
	return observe.Down
}
