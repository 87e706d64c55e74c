package source

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// The hold times are the protocols' defaults. RouterOS lists its own protocol's neighbours in LLDP's table.
var (
	lldp = neighborSource("lldp", "LLDP lost its neighbour", 120*time.Second)
	cdp  = neighborSource("cdp", "CDP lost its neighbour", 180*time.Second)
)

// neighborSource returns a source that says whether a device still hears the neighbours on its
// linked ports. It sends no request: a poll notices when the table changes, and a discovery reads it.
func neighborSource(protocol, loss string, hold time.Duration) Source {
	kind := &observe.Kind{
		Name:           protocol,
		Loss:           loss,
		Layer:          observe.NeighborLayer,
		Lag:            hold,
		AbsentIsDown:   true,
		KnownLinksOnly: true,
		Advisory:       true,
	}
	read := func(_ context.Context, d *Device) ([]observe.Observation, error) {
		if d.neighbors[kind] == nil {
			if d.neighbors == nil {
				d.neighbors = map[*observe.Kind]*neighborTable{}
			}
			d.neighbors[kind] = &neighborTable{protocol: protocol}
		}
		return d.neighbors[kind].read(d)
	}
	return Source{Kind: kind, Read: read}
}

const (
	// relearnTime is how long an agent that has started anew takes to hear all its neighbours. CDP speaks once a minute.
	relearnTime = 65 * time.Second
	// blinkTime is how long a neighbour that restarts its agent is missed, if it says goodbye and hello.
	blinkTime = 5 * time.Second
	// unprovenTime is how long a count of ageouts that has never moved is believed. Some agents do not keep it.
	unprovenTime = 4 * time.Minute
	// A lost neighbour is looked for, where the agent would not announce it, at least this rarely and for this long.
	leastSearch, longestSearch = 30 * time.Second, time.Hour
	// maxRemembered bounds the neighbours that are followed on one device.
	maxRemembered = 1024
)

// A neighborTable follows one protocol's neighbours on one device. It tells a neighbour
// that has aged out from one that went because an agent at either end was restarted.
type neighborTable struct {
	protocol string
	// inventory is the last that was taken in, and ports are those that had links then.
	inventory *collector.Inventory
	ports     []string
	// started is when the device's agent was last seen to begin, and is zero while it is away.
	started time.Time
	// searched is when a discovery was last asked for or taken in.
	searched time.Time
	heard    []*heardNeighbor
}

// A heardNeighbor is one that the table has listed. Its row is Up while it does, Unknown
// while it is missing for what may be a restart, and then Down.
type heardNeighbor struct {
	row observe.Observation
	// missed is when it went. It is taken to be lost if it is still missing at lostBy, unless that is zero.
	missed, lostBy time.Time
	// ageouts is the agent's count from before it went, and discoveries counts those made since.
	ageouts     int64
	discoveries int
}

func (t *neighborTable) read(d *Device) ([]observe.Observation, error) {
	if d.Inventory == nil || d.neighborAgentGone || !speaks(d.Inventory.Protocols, t.protocol) {
		t.started = time.Time{}
		if len(t.heard) == 0 {
			return nil, ErrNoTable
		}
		return nil, errUnfinished
	}
	t.update(d)

	// A poll just after the daemon starts has yet to be told its ports, and so lists no neighbour.
	settled := d.now.Sub(t.started) > relearnTime && len(d.Inventory.Problems) == 0 && len(d.Ports) > 0
	rows := make([]observe.Observation, len(t.heard))
	for i, n := range t.heard {
		if n.row.State == observe.Unknown && !portWorks(d.Ports, n.row.Near.Port) {
			n.row.State = observe.Down // agents drop a port's neighbours with its carrier
		}
		if t.worthLookingFor(n, d) {
			t.search(d)
		}
		rows[i] = n.row
	}
	if !settled {
		return rows, errUnfinished
	}
	return rows, nil
}

// search asks for a discovery.
func (t *neighborTable) search(d *Device) {
	t.searched = d.now
	d.stale = true
}

// worthLookingFor reports whether a missing neighbour calls for a discovery.
func (t *neighborTable) worthLookingFor(n *heardNeighbor, d *Device) bool {
	if n.row.State == observe.Unknown {
		return !n.lostBy.IsZero() && d.now.After(n.lostBy) && t.searched.Before(n.lostBy)
	}
	_, counts := t.ageouts(d.Inventory)
	missing := d.now.Sub(n.missed)
	due := d.now.Sub(t.searched) > max(leastSearch, missing/4) && missing < longestSearch
	return n.row.State == observe.Down && !counts && due && portWorks(d.Ports, n.row.Near.Port)
}

// update takes in a new discovery, or a change in the ports that have links.
func (t *neighborTable) update(d *Device) {
	if t.started.IsZero() {
		t.started = d.now
		if t.inventory == nil { // the daemon has started, and the device may have been running for long
			t.started = d.now.Add(-d.uptime / 2)
		}
	}
	samePorts := slices.EqualFunc(t.ports, d.Ports, func(name string, port collector.PortStatus) bool { return name == port.Name })
	if d.Inventory == t.inventory && samePorts {
		return
	}
	t.ports = t.ports[:0]
	for _, port := range d.Ports {
		t.ports = append(t.ports, port.Name)
	}
	t.heard = slices.DeleteFunc(t.heard, func(n *heardNeighbor) bool { return !slices.Contains(t.ports, n.row.Near.Port) })

	listed := t.list(d)
	if d.Inventory != t.inventory {
		t.searched = d.now
		for _, n := range t.heard {
			if !listed[n] {
				t.miss(n, d, len(listed) > 0)
			}
		}
	}
	t.inventory = d.Inventory
}

// list marks as up, and returns, the neighbours that the inventory has on ports with links.
func (t *neighborTable) list(d *Device) map[*heardNeighbor]bool {
	listed := map[*heardNeighbor]bool{}
	for i := range d.Inventory.Neighbors {
		neighbor := &d.Inventory.Neighbors[i]
		if !speaks(neighbor.Protocols, t.protocol) || neighbor.Roles&collector.Phone != 0 || !slices.Contains(t.ports, neighbor.LocalPort) {
			continue
		}
		row := neighborRow(neighbor, d.Profile)
		at := slices.IndexFunc(t.heard, func(n *heardNeighbor) bool {
			return n.row.Near.Port == row.Near.Port && n.row.Far.Hardware == row.Far.Hardware && n.row.Far.Name == row.Far.Name
		})
		if at < 0 {
			if len(t.heard) == maxRemembered {
				continue
			}
			at = len(t.heard)
			t.heard = append(t.heard, &heardNeighbor{})
		}
		*t.heard[at] = heardNeighbor{row: row}
		listed[t.heard[at]] = true
	}
	return listed
}

func neighborRow(neighbor *collector.Neighbor, profile *Profile) observe.Observation {
	row := observe.Observation{
		Near:  observe.Endpoint{Port: neighbor.LocalPort},
		Far:   observe.Endpoint{Name: neighbor.Name, Hardware: neighbor.Chassis},
		State: observe.Up,
	}
	profile.Locate(&row.Near)
	if len(neighbor.Addresses) > 0 {
		row.Far.Address = neighbor.Addresses[0].String()
	}
	return row
}

// miss notes that a discovery lacks a neighbour. It may list others.
func (t *neighborTable) miss(n *heardNeighbor, d *Device, othersRemain bool) {
	ageouts, counts := t.ageouts(d.Inventory)
	if n.row.State == observe.Up {
		n.row.State = observe.Unknown
		n.missed = d.now
		n.ageouts, _ = t.ageouts(t.inventory)
		restarted := d.now.Sub(t.started) < relearnTime || ageouts < n.ageouts
		switch {
		case restarted || (!counts && !othersRemain):
			n.lostBy = d.now.Add(relearnTime)
		case !counts:
			n.lostBy = d.now.Add(blinkTime)
		case ageouts == 0:
			n.lostBy = d.now.Add(unprovenTime)
		}
	}
	// The count is read before the table, so it may move only at the next discovery. A neighbour
	// that said goodbye is not counted.
	n.discoveries++
	agedOut := n.discoveries <= 2 && ageouts > n.ageouts
	if agedOut || (!n.lostBy.IsZero() && d.now.After(n.lostBy)) {
		n.row.State = observe.Down
	}
}

// ageouts returns the agent's count of them, if it has one. CDP has none.
func (t *neighborTable) ageouts(inventory *collector.Inventory) (count int64, ok bool) {
	if t.protocol != "lldp" {
		return 0, false
	}
	return inventory.Ageouts()
}

// speaks reports whether a list has a protocol, in any of its tables: "lldp" stands for "lldp-v2" too.
func speaks(protocols []string, protocol string) bool {
	return slices.ContainsFunc(protocols, func(name string) bool { return strings.HasPrefix(name, protocol) })
}

func portWorks(ports []collector.PortStatus, name string) bool {
	return !slices.ContainsFunc(ports, func(port collector.PortStatus) bool {
		return port.Name == name && port.State != collector.Up && port.State != collector.Unknown
	})
}
