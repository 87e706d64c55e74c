package inventory

import (
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// An adjacencySet holds all the adjacencies, and keeps each device's lists of them in step.
type adjacencySet struct {
	listener Listener
	// all are in the order in which they were found.
	all []*Adjacency
	// routesOutdated says that they, or the links, have changed since their routes were worked out.
	routesOutdated bool
}

func (set *adjacencySet) add(a *Adjacency) {
	a.unconfirmed = never
	near := a.Ends[0].Device
	set.all = append(set.all, a)
	near.adjacencies = append(near.adjacencies, a)
	a.Reporter.reported = append(a.Reporter.reported, a)
	set.changed(a)
}

// changed notes a change to what is stored of an adjacency, or to where it may run.
func (set *adjacencySet) changed(a *Adjacency) {
	set.routesOutdated = true
	set.listener.AdjacenciesChanged(a.Ends[0].Device)
}

// drop forgets those that meet a condition.
func (set *adjacencySet) drop(gone func(*Adjacency) bool) {
	set.all = slices.DeleteFunc(set.all, func(a *Adjacency) bool {
		if !gone(a) {
			return false
		}
		near := a.Ends[0].Device
		near.adjacencies = without(near.adjacencies, a)
		a.Reporter.reported = without(a.Reporter.reported, a)
		set.changed(a)
		return true
	})
}

func without(list []*Adjacency, a *Adjacency) []*Adjacency {
	return slices.DeleteFunc(list, func(other *Adjacency) bool { return other == a })
}

// handOver makes another device the adjacency's reporter.
func (set *adjacencySet) handOver(a *Adjacency, reporter *Device) {
	if a.Reporter == reporter {
		return
	}
	a.Reporter.reported = without(a.Reporter.reported, a)
	a.Reporter = reporter
	reporter.reported = append(reporter.reported, a)
}

// followRename has the adjacencies follow a change of id. If the two devices differ, they were one.
func (set *adjacencySet) followRename(from, to *Device) {
	set.drop(func(a *Adjacency) bool { return from != to && a.touches(from) && a.touches(to) })
	for _, a := range set.all {
		if !a.touches(from) && a.Reporter != from {
			continue
		}
		if a.Reporter == from {
			set.handOver(a, to)
		}
		for side := range a.Ends {
			if a.Ends[side].Device == from {
				a.Ends[side].Device = to
			}
		}
		set.changed(a)
	}
	if from == to {
		return
	}
	// Each of the two may have had an adjacency for the same row.
	to.adjacencies = append(to.adjacencies, from.adjacencies...)
	set.drop(func(a *Adjacency) bool {
		return a.touches(to) && a.Ends[0].Device.findAdjacency(a) != a
	})
}

// findAdjacency returns the first of the device's adjacencies that stands for the same row as another, or nil.
func (d *Device) findAdjacency(row *Adjacency) *Adjacency {
	for _, a := range d.adjacencies {
		if a.Ends[1].Device != row.Ends[1].Device || a.Source != row.Source || a.Ends[0].Clue != row.Ends[0].Clue {
			continue
		}
		// A device names its own ports. A relayed row's names depend on who is polled, so its clues decide.
		sameRow := a.Ends[0].Port == row.Ends[0].Port
		if row.Relayed {
			sameRow = a.Ends[1].Clue == row.Ends[1].Clue
		}
		if sameRow {
			return a
		}
	}
	return nil
}

// AgeAdjacencies forgets those that have not been up since a time, and that no link
// rests on alone. A link's own adjacencies go when it does.
func (inv *Inventory) AgeAdjacencies(before time.Duration) {
	inv.adjacencies.drop(func(a *Adjacency) bool {
		lostLongAgo := a.State != observe.Up && a.Since > never && a.Since < before
		return lostLongAgo && !a.Route.single()
	})
}

// dropRecabled forgets each lost adjacency whose port has since found another neighbour. It keeps
// one whose far device is heard by no other way, since that may be a site that is cut off.
func (set *adjacencySet) dropRecabled() {
	working := map[*Device][]*Adjacency{}
	for _, a := range set.all {
		if a.State == observe.Up && a.Live && a.makesLinks() {
			working[a.Ends[0].Device] = append(working[a.Ends[0].Device], a)
			working[a.Ends[1].Device] = append(working[a.Ends[1].Device], a)
		}
	}
	replaced := map[*Adjacency]bool{}
	for _, lost := range set.all {
		if lost.State == observe.Up || !lost.makesLinks() {
			continue
		}
		near, far := lost.Ends[0].Device, lost.Ends[1].Device
		if !slices.ContainsFunc(working[near], lost.replacedBy) && !slices.ContainsFunc(working[far], lost.replacedBy) {
			continue
		}
		switch {
		case !lost.Source.SharedPorts:
			replaced[lost] = len(working[near]) > 0 && len(working[far]) > 0
		case !far.Polled || len(far.Ends) > 1:
			// The station has roamed, or its peer has been swapped. The old peer's word goes too.
			replaced[lost] = true
			for _, back := range far.adjacencies {
				replaced[back] = replaced[back] || (back.Source == lost.Source && back.Ends[1].Device == near)
			}
		}
	}
	set.drop(func(a *Adjacency) bool { return replaced[a] })
}

// followsLossOf reports whether an adjacency was found about when another was lost, or later.
// A new neighbour may be heard before the old one's dead time is over.
func (a *Adjacency) followsLossOf(lost *Adjacency) bool {
	return a.found >= lost.Since || (a.found > lost.found+lost.Lag && a.found >= lost.Since-2*lost.Lag)
}

// hasYoungerRival reports whether a lost adjacency may have been replaced already.
func (a *Adjacency) hasYoungerRival() bool {
	return slices.ContainsFunc(a.Reporter.reported, func(other *Adjacency) bool { return other != a && other.followsLossOf(a) })
}

// replacedBy reports whether a newer adjacency leads somewhere else from one of this one's interfaces.
// An access point's radio has many stations, so only the word of a radio that has one peer counts.
func (a *Adjacency) replacedBy(other *Adjacency) bool {
	if !other.followsLossOf(a) || other.Source.Layer != a.Source.Layer {
		return false
	}
	samePort := func(x, y *AdjacencyEnd) bool { return x.Device == y.Device && x.Port == y.Port }
	if a.Source.SharedPorts {
		return other.Source == a.Source && !a.optional && !other.optional && samePort(&a.Ends[0], &other.Ends[0])
	}
	for i := range a.Ends {
		for j := range other.Ends {
			old, now := &a.Ends[1-i], &other.Ends[1-j]
			leadsElsewhere := old.Device != now.Device || (old.verified() && now.verified() && !old.mayShare(&now.Attachment))
			if a.Ends[i].Port != "" && samePort(&a.Ends[i], &other.Ends[j]) && leadsElsewhere {
				return true
			}
		}
	}
	return false
}
