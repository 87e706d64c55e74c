package region

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/ident"
)

// factoryNames are too common to say, by themselves, that two devices are one.
var factoryNames = []string{
	"ap", "debian", "edgerouter", "lede", "localhost", "mikrotik", "openwrt", "opnsense", "pfsense",
	"raspberrypi", "router", "switch", "ubnt", "ubuntu", "unknown", "vyos",
}

// A sighting is one report's node.
type sighting struct {
	*Node
	Ref
	device *device
}

// A device is the sightings that have been found to be of one thing.
type device struct {
	sightings []*sighting
	// index is its place in the Map.
	index int
}

// identify returns the sightings, by source and node, each with its device. The
// surest signs go first, and none can join what a report itself tells apart.
func identify(sources []Source) [][]sighting {
	all := make([][]sighting, len(sources))
	byChassis, byName := map[string][]*sighting{}, map[string][]*sighting{}
	for s, source := range sources {
		all[s] = make([]sighting, len(source.Report.Nodes))
		for i := range all[s] {
			seen := &all[s][i]
			*seen = sighting{&source.Report.Nodes[i], Ref{s, i}, &device{sightings: []*sighting{seen}}}
			if seen.Junction {
				continue
			}
			for _, chassis := range seen.Chassis {
				byChassis[chassis] = append(byChassis[chassis], seen)
			}
			for _, name := range slices.Compact([]string{ident.Short(seen.ID), ident.Short(cmp.Or(seen.Name, seen.ID))}) {
				byName[name] = append(byName[name], seen)
			}
		}
	}
	for _, group := range crowds(byChassis) {
		joinPairs(group, namedAlike)
		joinAll(group, notClones)
	}
	for _, name := range factoryNames {
		delete(byName, name)
	}
	for _, group := range crowds(byName) {
		joinAll(group, func(a, b *sighting) bool { return namedAlike(a, b) && unopposed(a, b) })
	}
	joinByPorts(sources, all)
	return all
}

// largestCrowd bounds the work on an id or a name that is too common to mean anything.
const largestCrowd = 256

// crowds returns the groups of several sightings, in a fixed order.
func crowds(groups map[string][]*sighting) (found [][]*sighting) {
	maps.DeleteFunc(groups, func(_ string, group []*sighting) bool { return len(group) < 2 || len(group) > largestCrowd })
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		found = append(found, groups[key])
	}
	return found
}

// joinPairs joins each two sightings that agree.
func joinPairs(group []*sighting, agree func(a, b *sighting) bool) {
	for i, a := range group {
		for _, b := range group[:i] {
			if !apart(a.device, b.device) && agree(a, b) {
				join(a.device, b.device)
			}
		}
	}
}

// joinAll joins the sightings only if all agree: otherwise any choice would be a guess.
func joinAll(group []*sighting, agree func(a, b *sighting) bool) {
	for i, a := range group {
		for _, b := range group[:i] {
			if a.device != b.device && (apart(a.device, b.device) || !agree(a, b)) {
				return
			}
		}
	}
	for _, seen := range group[1:] {
		join(group[0].device, seen.device)
	}
}

func join(into, from *device) {
	if into == from {
		return
	}
	for _, seen := range from.sightings {
		seen.device, into.sightings = into, append(into.sightings, seen)
	}
}

// apart reports whether some report lists both devices.
func apart(a, b *device) bool {
	return a != b && slices.ContainsFunc(a.sightings, func(x *sighting) bool {
		return slices.ContainsFunc(b.sightings, func(y *sighting) bool { return x.Source == y.Source })
	})
}

// namedAlike reports whether two sightings share a name, given or their own. Two
// that have both answered must have answered alike.
func namedAlike(a, b *sighting) bool {
	if a.answered() && b.answered() {
		return ident.SameHost(a.Name, b.Name)
	}
	return ident.SameHost(a.ID, b.ID) || ident.SameHost(a.Name, b.Name) || ident.SameHost(a.ID, b.Name) || ident.SameHost(a.Name, b.ID)
}

func (n *Node) answered() bool { return n.Polled && n.Name != "" }

// notClones rules out devices that were copied from one image, chassis id and all.
func notClones(a, b *sighting) bool { return !a.answered() || !b.answered() || namedAlike(a, b) }

// unopposed reports whether nothing tells two sightings of one name apart.
func unopposed(a, b *sighting) bool {
	switch {
	case len(a.Chassis) == 0 || len(b.Chassis) == 0:
		return !a.answered() || !b.answered() || a.Address == b.Address
	case a.Polled == b.Polled:
		return false
	}
	// A device may advertise the MAC of another of its ports than the one that it is known by.
	return a.Address != "" && a.Address == b.Address && slices.ContainsFunc(a.Chassis, func(x string) bool {
		return slices.ContainsFunc(b.Chassis, func(y string) bool { return ident.NearMACs(x, y) })
	})
}

// joinByPorts joins what one port of one device leads to in several reports: a
// shared segment, or a neighbour of the same name that only one of them polls.
func joinByPorts(sources []Source, all [][]sighting) {
	type port struct {
		device *device
		name   string
	}
	var ports []port
	leadsTo := map[port][]*sighting{}
	for s, source := range sources {
		for i := range source.Report.Links {
			ends := &source.Report.Links[i].Ends
			for side, near := range ends {
				p := port{all[s][near.Node].device, strings.ToLower(near.Port)}
				if len(p.device.sightings) > 1 && p.name != "" && len(leadsTo[p]) < largestCrowd {
					if leadsTo[p] = append(leadsTo[p], &all[s][ends[1-side].Node]); len(leadsTo[p]) == 2 {
						ports = append(ports, p)
					}
				}
			}
		}
	}
	for _, p := range ports {
		joinPairs(leadsTo[p], func(a, b *sighting) bool {
			if a.Junction || b.Junction {
				return a.Junction == b.Junction
			}
			return namedAlike(a, b) && (a.Polled != b.Polled || unopposed(a, b))
		})
	}
}
