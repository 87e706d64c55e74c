package inventory

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// readTable brings the adjacencies that a device reports up to date with one of its tables.
func (inv *Inventory) readTable(d *Device, batch *observe.Batch, began time.Duration) {
	for i := range batch.Seen {
		inv.readRow(d, batch.Kind, &batch.Seen[i], began)
	}
	if !batch.Complete {
		return // the source is silent on the rows that it lacks
	}
	if batch.Kind.OneSided {
		d.noteComplete(batch.Kind, began)
	}
	var inReach map[*Device]bool
	if slices.ContainsFunc(batch.Seen, func(row observe.Observation) bool { return row.Relayed }) {
		inReach = d.inReach(batch.Kind)
		inv.adjacencies.takeOver(d, batch.Kind, inReach)
	}
	for _, a := range d.reported {
		switch {
		case a.Source != batch.Kind || a.listed:
		case !a.Source.AbsentIsDown:
			inv.adjacencies.say(a, observe.Unknown, began)
		case a.Relayed:
			if inReach == nil {
				inReach = d.inReach(batch.Kind)
			}
			inv.adjacencies.missRelayed(a, inReach, began)
		case a.State == observe.Unknown: // the row was in doubt before it went
			inv.adjacencies.say(a, observe.Unknown, began)
		case a.Source.OneSided:
			inv.adjacencies.missOneSided(a, began)
		default:
			inv.adjacencies.say(a, observe.Down, began)
		}
	}
}

// readRow applies a row to its adjacency, which it adds if the row is new and up.
func (inv *Inventory) readRow(d *Device, source *observe.Kind, seen *observe.Observation, began time.Duration) {
	row := Adjacency{Source: source, Reporter: d, Relayed: seen.Relayed}
	row.Ends[0] = endOf(d, &seen.Near)
	if row.Relayed {
		row.Ends[0] = endOf(inv.devices[seen.Near.Device], &seen.Near)
	} else if row.Ends[0].verified() {
		row.Ends[0].Clue = "" // an ifIndex may change at a restart
	}
	row.Ends[1] = endOf(inv.devices[seen.Far.Device], &seen.Far)

	var a *Adjacency
	devicesKnown := row.Ends[0].Device != nil && (row.Ends[1].Device != nil || seen.Far.Device == "")
	if devicesKnown {
		a = row.Ends[0].Device.findAdjacency(&row)
	}
	switch {
	case seen.Ignored:
		if a != nil {
			inv.adjacencies.drop(func(other *Adjacency) bool { return other == a })
		}
		return
	case a != nil:
		inv.adjacencies.updateEnds(a, &row.Ends)
	case inv.admits(&row, seen, devicesKnown):
		a = inv.newAdjacency(row, seen, began)
	default:
		return
	}

	// A table may have a row for each of a neighbour's addresses. One that is up shows that traffic passes.
	if a.listed && moreTelling(a.State, seen.State) == a.State {
		return
	}
	if row.Relayed && a.Reporter != d {
		inv.adjacencies.handOver(a, d)
		inv.adjacencies.changed(a)
	}
	if row.Relayed {
		a.Ends[0].Device.Outdated = seen.Near.Outdated
		a.Ends[1].Device.Outdated = seen.Far.Outdated
	}
	a.optional = seen.Optional
	a.listed = true
	a.portInDoubt = seen.PortInDoubt
	a.unconfirmed = never
	a.Lag = cmp.Or(seen.Lag, a.Lag, source.Lag)
	inv.adjacencies.say(a, seen.State, began)
	a.Signal = seen.Signal
}

// endOf returns one end of a row. A port that is not named goes by its clue, on a device that cannot be asked.
func endOf(d *Device, seen *observe.Endpoint) AdjacencyEnd {
	end := AdjacencyEnd{Attachment: attachmentOf(d, seen)}
	switch {
	case seen.IfIndex != 0:
		end.Clue = "if#" + strconv.Itoa(seen.IfIndex)
	case seen.BridgePort != 0:
		end.Clue = "port#" + strconv.Itoa(seen.BridgePort)
	case seen.RouterID != "" && seen.Address != seen.RouterID: // an unnumbered link borrows the router's own address
		end.Clue = seen.Address
	}
	if end.Port == "" {
		end.Port = end.Clue
		end.Unverified = true
	}
	return end
}

// admits reports whether a row that has no adjacency is worth one.
func (inv *Inventory) admits(row *Adjacency, seen *observe.Observation, devicesKnown bool) bool {
	switch {
	case row.Relayed && (seen.Near.Device == "" || seen.Far.Device == ""):
		return false
	case seen.State != observe.Up:
		return false // a neighbour that is listed as down may never have had a link
	case row.Source.KnownLinksOnly:
		return devicesKnown
	case inv.discovering:
		return false // the links that would explain it may be about to be found
	case devicesKnown:
		return true
	}
	// The row would be set aside at once: see isAlias.
	seesNeighbors := row.Source.Layer == observe.NeighborLayer && !row.Source.SharedPorts && !row.Relayed
	return !seesNeighbors || !slices.ContainsFunc(row.Reporter.Ends, func(e *End) bool {
		return e.Link.inLatestSurvey() && e.shares(&row.Ends[0].Attachment)
	})
}

func (inv *Inventory) newAdjacency(a Adjacency, seen *observe.Observation, began time.Duration) *Adjacency {
	for side, end := range []*observe.Endpoint{&seen.Near, &seen.Far} {
		if a.Ends[side].Device != nil || end.Device == "" {
			continue
		}
		inv.admit(observe.Device{ID: end.Device, Name: end.Name, Address: end.Address})
		a.Ends[side].Device = inv.devices[end.Device]
	}
	a.found = began
	a.State = observe.Up
	a.Since = began
	inv.adjacencies.add(&a)
	return &a
}

// updateEnds takes in a row's ports. What a device has said of its own port is kept while it cannot be asked.
func (set *adjacencySet) updateEnds(a *Adjacency, seen *[2]AdjacencyEnd) {
	if a.listed {
		return
	}
	for side := range a.Ends {
		end, now := &a.Ends[side], &seen[side]
		saysMore := now.verified() || (!end.verified() && now.Port != "")
		if saysMore && !end.equal(&now.Attachment) {
			end.Attachment = now.Attachment
			set.changed(a)
		}
	}
}

// say makes a state the table's last word on an adjacency.
func (set *adjacencySet) say(a *Adjacency, state observe.State, began time.Duration) {
	if state != a.State || a.Since == never {
		doubtChanged := (state == observe.Unknown) != (a.State == observe.Unknown)
		if doubtChanged && !a.Relayed {
			set.listener.AdjacenciesChanged(a.Ends[0].Device)
		}
		a.State = state
		a.Since = began
		set.routesOutdated = set.routesOutdated || (state == observe.Down && a.hasYoungerRival())
	}
	a.Live = true
	a.Heard = began
	a.Signal = nil
}

// moreTelling returns which of two rows' states speaks for the path that they share.
func moreTelling(a, b observe.State) observe.State {
	for _, state := range [...]observe.State{observe.Up, observe.Down, observe.Shut} {
		if a == state || b == state {
			return state
		}
	}
	return observe.Unknown
}

// inReach returns the device itself, and those at the ends of the working links that one of its tables lists.
func (d *Device) inReach(source *observe.Kind) map[*Device]bool {
	inReach := map[*Device]bool{d: true}
	for _, a := range d.reported {
		if a.Source == source && a.listed && a.State == observe.Up {
			inReach[a.Ends[0].Device] = true
			inReach[a.Ends[1].Device] = true
		}
	}
	return inReach
}

// takeOver makes a device the reporter of the links in its reach that another's table no longer speaks of.
func (set *adjacencySet) takeOver(d *Device, source *observe.Kind, inReach map[*Device]bool) {
	for _, a := range set.all {
		abandoned := a.Source == source && a.Reporter != d && !a.Live
		if abandoned && inReach[a.Ends[0].Device] && inReach[a.Ends[1].Device] {
			set.handOver(a, d)
			set.changed(a)
		}
	}
}

// missRelayed handles a link that has gone from a table of the whole network. If both its
// devices have gone too, the table knows nothing of it.
func (set *adjacencySet) missRelayed(a *Adjacency, inReach map[*Device]bool, began time.Duration) {
	if !inReach[a.Ends[0].Device] && !inReach[a.Ends[1].Device] {
		a.unconfirmed = never
		set.say(a, observe.Unknown, began)
		return
	}
	if a.unconfirmed == never {
		a.unconfirmed = began
	}
	// A router that has just come back in sight may have restarted, and have yet to find its other neighbours.
	if a.State == observe.Unknown && began < a.unconfirmed+2*a.Lag {
		set.say(a, observe.Unknown, began)
	} else {
		set.say(a, observe.Down, began)
	}
}

// missOneSided handles a row that has gone, and that the far end may have taken over. The
// link has failed only if the far end lacks it too, between two polls of this end that do.
func (set *adjacencySet) missOneSided(a *Adjacency, began time.Duration) {
	far := a.Ends[1].Device
	if a.unconfirmed == never {
		a.unconfirmed = began
	}
	takenOver := func(other *Adjacency) bool {
		sameWay := other.Ends[1].Device == a.Ends[0].Device && other.Route.overlaps(a.Route)
		return other.Source == a.Source && other.State == observe.Up && other.Heard >= a.unconfirmed && sameWay
	}
	switch {
	case far == nil || slices.ContainsFunc(far.adjacencies, takenOver):
		set.say(a, observe.Unknown, began)
	case a.State == observe.Down || far.readSince(a.Source, a.unconfirmed):
		set.say(a, observe.Down, began)
	}
}

func (d *Device) noteComplete(source *observe.Kind, began time.Duration) {
	if d.lastComplete == nil {
		d.lastComplete = map[*observe.Kind]time.Duration{}
	}
	d.lastComplete[source] = began
}

// readSince reports whether one of the device's one-sided tables has been read whole after a time.
func (d *Device) readSince(source *observe.Kind, t time.Duration) bool {
	last, ever := d.lastComplete[source]
	return ever && last > t
}
