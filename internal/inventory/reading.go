package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// Read works out which links a device's answer is about. It leaves what the device says of
// its own links in the Statements of its Ends, and the rest in the adjacencies that it
// reports. It adds the links that are new. For a device with ports alone, it allocates nothing.
func (inv *Inventory) Read(d *Device, r *observe.Reading) {
	d.Silence()
	isUnused := func(a *Adjacency) bool { return a.Reporter == d && slices.Contains(r.Unused, a.Source) }
	if len(r.Unused) > 0 && slices.ContainsFunc(d.reported, isUnused) {
		inv.adjacencies.drop(isUnused)
	}
	// The tables go first, so that a link which they find hears of its port too.
	for i := range r.Batches {
		if r.Batches[i].Kind.Layer != observe.PortLayer {
			inv.readTable(d, &r.Batches[i], r.Began)
		}
	}
	inv.Reroute()

	for _, e := range d.Ends {
		e.Statements = e.Statements[:0]
	}
	for i := range r.Batches {
		if r.Batches[i].Kind.Layer == observe.PortLayer {
			inv.readPorts(d, &r.Batches[i])
		}
	}
	for _, a := range d.reported {
		if !a.Live || !a.AtOwnEnd() {
			continue
		}
		for l := range a.Route.Links {
			l.endAt(d).hearAdjacency(a)
		}
	}
}

// Silence notes that the device's tables have not been heard, as when it misses a poll.
func (d *Device) Silence() {
	for _, a := range d.reported {
		a.Live = false
		a.listed = false
		a.portInDoubt = false
	}
}

// hearAdjacency adds an adjacency's state to what its source says at this end. There may be one on each VLAN.
func (e *End) hearAdjacency(a *Adjacency) {
	for i := range e.Statements {
		if s := &e.Statements[i]; s.Source == a.Source {
			s.State = moreTelling(s.State, a.State)
			s.PortInDoubt = s.PortInDoubt || a.portInDoubt
			s.Lag = max(s.Lag, a.Lag)
			return
		}
	}
	e.Statements = append(e.Statements, observe.Statement{Source: a.Source, State: a.State, PortInDoubt: a.portInDoubt, Lag: a.Lag})
}

// readPorts applies each port's state to every link that leaves by that port.
func (inv *Inventory) readPorts(d *Device, batch *observe.Batch) {
	clear(inv.portRows)
	for row := range batch.Seen {
		seen := &batch.Seen[row]
		inv.portRows[seen.Near.Port] = row
		if seen.State == observe.Up && len(inv.dormant) > 0 {
			inv.wake(portID{d, seen.Near.Port})
		}
	}
	for _, e := range d.Ends {
		if row, ok := inv.portRows[e.Port]; ok {
			seen := &batch.Seen[row]
			e.Statements = append(e.Statements, observe.Statement{Source: batch.Kind, State: seen.State, Flapped: seen.Flapped, Recreated: seen.Recreated})
		} else if batch.Complete {
			e.Statements = append(e.Statements, observe.Statement{Source: batch.Kind})
		}
	}
}
