package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// Read works out which links a device's batches are about, and leaves the outcome in the
// Statements of the device's Ends. It adds the links that are new. For a device with
// ports alone, it allocates nothing.
func (inv *Inventory) Read(d *Device, batches []observe.Batch) {
	for _, e := range d.Ends {
		e.Statements = e.Statements[:0]
	}
	// The tables go first, so that a link which they find hears of its port too.
	for i := range batches {
		if batches[i].Kind.Layer != observe.PortLayer {
			inv.readTable(d, &batches[i])
		}
	}
	for i := range batches {
		if batches[i].Kind.Layer == observe.PortLayer {
			inv.readPorts(d, &batches[i])
		}
	}
}

func (e *End) hear(source *observe.Kind, seen observe.Observation) {
	e.Statements = append(e.Statements, observe.Statement{Source: source, State: seen.State, Flapped: seen.Flapped})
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
			e.hear(batch.Kind, batch.Seen[row])
		} else if batch.Complete {
			e.hear(batch.Kind, observe.Observation{State: observe.Unknown})
		}
	}
}

// readTable applies a table of the device's neighbours to the links that lead to them.
func (inv *Inventory) readTable(d *Device, batch *observe.Batch) {
	for _, e := range d.Ends {
		if w := e.Link.witness(batch.Kind, e.Side); w != nil {
			w.listed = false
		}
	}
	rows := slices.DeleteFunc(slices.Clone(batch.Seen), func(row observe.Observation) bool {
		return row.Far.Device == "" || row.Far.Device == d.ID
	})
	for _, f := range []fit{bothPorts, onePort, noPort} {
		rows = slices.DeleteFunc(rows, func(row observe.Observation) bool {
			near := inv.match(tableSighting(d, batch.Kind, row), f)
			if near != nil {
				near.hear(batch.Kind, row)
			}
			return near != nil
		})
	}
	for _, row := range rows {
		s := tableSighting(d, batch.Kind, row)
		// A neighbour that is listed as down may never have had a link.
		if !row.State.Stopped() && !inv.crossesSegment(s) && !s.repeatsARow(d) {
			inv.add(s).hear(batch.Kind, row)
		}
	}

	if !batch.Complete {
		return // the source is silent on the links that it lacks
	}
	missing := observe.Observation{State: observe.Unknown}
	if batch.Kind.AbsentIsDown {
		missing.State = observe.Down
	}
	for _, e := range d.Ends {
		if w := e.Link.witness(batch.Kind, e.Side); w != nil && !w.listed {
			e.hear(batch.Kind, missing)
		}
	}
}

func tableSighting(d *Device, source *observe.Kind, row observe.Observation) *sighting {
	row.Near.Device = d.ID
	s := &sighting{source: source, ends: [2]observe.Endpoint{row.Near, row.Far}, inTable: true}
	for side, end := range s.ends {
		s.ends[side].Unverified = end.Unverified || end.Port == ""
		s.devices[side] = observe.Device{ID: end.Device, Name: end.Name, Address: end.Address}
	}
	return s
}

// repeatsARow reports whether the table has listed the same neighbour on the same
// port already, as one with a row for each address does. One port is one path.
func (s *sighting) repeatsARow(d *Device) bool {
	return slices.ContainsFunc(d.Ends, func(e *End) bool {
		return e.Port == s.ends[0].Port && e.Far().Device.ID == s.ends[1].Device && s.excludedBy(e)
	})
}
