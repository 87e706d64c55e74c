package region

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
)

// factoryNames are too common to say, by themselves, that two devices are one.
var factoryNames = []string{
	"ap", "debian", "edgerouter", "lede", "localhost", "mikrotik", "openwrt", "opnsense", "pfsense",
	"raspberrypi", "router", "switch", "ubnt", "ubuntu", "unknown", "vyos",
}

// maxGroup bounds the work on an id or a name that is too common to mean anything.
const maxGroup = 256

// A sighting is one report's node.
type sighting struct {
	*model.Node
	ref
	device *device
}

// A device is the sightings that have been found to be of one thing.
type device struct {
	sightings []*sighting
	// index is its position among the merged nodes.
	index int
}

// identify returns the sightings, by part and node, each with its device. The
// surest clues go first: hardware, then names, then cabling. None of them can
// join two nodes that one report lists separately.
func identify(parts []Part) [][]sighting {
	all := newSightings(parts)
	byChassis, byName := indexSightings(all)
	for _, group := range sortedGroups(byChassis) {
		joinPairs(group, sameHardwareAndName)
		joinAll(group, sameByHardware)
	}
	for _, group := range sortedGroups(byName) {
		joinAll(group, sameByName)
	}
	for _, group := range groupByFarPort(parts, all) {
		joinPairs(group, sameByCabling)
	}
	return all
}

// newSightings makes each node of each report a device of its own.
func newSightings(parts []Part) [][]sighting {
	all := make([][]sighting, len(parts))
	for s, part := range parts {
		all[s] = make([]sighting, len(part.Report.Nodes))
		for i := range all[s] {
			seen := &all[s][i]
			seen.Node = part.Report.Nodes[i]
			seen.ref = ref{s, i}
			seen.device = &device{sightings: []*sighting{seen}}
		}
	}
	return all
}

// indexSightings groups the sightings of devices by chassis id, and by short name.
func indexSightings(all [][]sighting) (byChassis, byName map[string][]*sighting) {
	byChassis = map[string][]*sighting{}
	byName = map[string][]*sighting{}
	for s := range all {
		for i := range all[s] {
			seen := &all[s][i]
			if seen.Junction {
				continue
			}
			for _, chassis := range seen.Hardware {
				byChassis[chassis] = append(byChassis[chassis], seen)
			}
			names := []string{ident.Short(seen.ID), ident.Short(cmp.Or(seen.Name, seen.ID))}
			for _, name := range slices.Compact(names) {
				byName[name] = append(byName[name], seen)
			}
		}
	}
	for _, name := range factoryNames {
		delete(byName, name)
	}
	return byChassis, byName
}

// sortedGroups returns the groups that are worth comparing, in a fixed order.
func sortedGroups(index map[string][]*sighting) [][]*sighting {
	maps.DeleteFunc(index, func(_ string, group []*sighting) bool {
		return len(group) < 2 || len(group) > maxGroup
	})
	var groups [][]*sighting
	for _, key := range slices.Sorted(maps.Keys(index)) {
		groups = append(groups, index[key])
	}
	return groups
}

// groupByFarPort groups the sightings that one port of one device leads to in
// several reports.
func groupByFarPort(parts []Part, all [][]sighting) [][]*sighting {
	type port struct {
		device *device
		name   string
	}
	var shared []port
	leadsTo := map[port][]*sighting{}
	for s, part := range parts {
		for i := range part.Report.Links {
			ends := &part.Report.Links[i].Ends
			for side, near := range ends {
				p := port{all[s][near.Node].device, strings.ToLower(near.Port)}
				if len(p.device.sightings) < 2 || p.name == "" || len(leadsTo[p]) == maxGroup {
					continue
				}
				far := &all[s][ends[1-side].Node]
				leadsTo[p] = append(leadsTo[p], far)
				if len(leadsTo[p]) == 2 {
					shared = append(shared, p)
				}
			}
		}
	}
	groups := make([][]*sighting, len(shared))
	for i, p := range shared {
		groups[i] = leadsTo[p]
	}
	return groups
}

// joinPairs joins each two sightings that are the same.
func joinPairs(group []*sighting, same func(a, b *sighting) bool) {
	for i, a := range group {
		for _, b := range group[:i] {
			if a.device != b.device && !listedTogether(a.device, b.device) && same(a, b) {
				a.device.absorb(b.device)
			}
		}
	}
}

// joinAll joins the sightings only if all are the same: otherwise any choice
// would be a guess.
func joinAll(group []*sighting, same func(a, b *sighting) bool) {
	for i, a := range group {
		for _, b := range group[:i] {
			if a.device == b.device {
				continue
			}
			if listedTogether(a.device, b.device) || !same(a, b) {
				return
			}
		}
	}
	for _, seen := range group[1:] {
		group[0].device.absorb(seen.device)
	}
}

// absorb takes over another device's sightings.
func (d *device) absorb(other *device) {
	if d == other {
		return
	}
	for _, seen := range other.sightings {
		seen.device = d
		d.sightings = append(d.sightings, seen)
	}
}

// listedTogether reports whether some report lists both devices, which shows
// that they are two.
func listedTogether(a, b *device) bool {
	return slices.ContainsFunc(a.sightings, func(x *sighting) bool {
		return slices.ContainsFunc(b.sightings, func(y *sighting) bool { return x.Part == y.Part })
	})
}

// bothAnswered reports whether each sighting has its name from the device itself.
func bothAnswered(a, b *sighting) bool {
	return a.Polled && a.Name != "" && b.Polled && b.Name != ""
}

// compareSightings grades two sightings. The ids that their daemons gave them
// count as names, unless both devices have answered with names of their own.
func compareSightings(a, b *sighting) ident.Grade {
	first := a.clues()
	second := b.clues()
	if !bothAnswered(a, b) {
		first.Alias = a.ID
		second.Alias = b.ID
	}
	return ident.Compare(first, second)
}

func (s *sighting) clues() ident.Clues { return ident.Clues{Name: s.Name, Hardware: s.Hardware} }

func sameHardwareAndName(a, b *sighting) bool {
	return compareSightings(a, b) == ident.SameHardwareAndName
}

// sameByHardware accepts a shared chassis id, unless both devices answer and give
// different names: those were copied from one image, chassis id and all.
func sameByHardware(a, b *sighting) bool {
	match := compareSightings(a, b)
	if match == ident.SameHardware {
		return !bothAnswered(a, b)
	}
	return match == ident.SameHardwareAndName
}

// sameByName accepts a shared name if nothing tells the two apart. Two that both
// answer must do so at one address.
func sameByName(a, b *sighting) bool {
	match := compareSightings(a, b)
	if match == ident.SameName {
		return !bothAnswered(a, b) || a.Address == b.Address
	}
	return match.NamesAgree() && heardByAnotherMAC(a, b)
}

// heardByAnotherMAC recognises a device that one daemon polls, while another
// hears it advertise the same address with the MAC of a different port.
func heardByAnotherMAC(a, b *sighting) bool {
	sameAddress := a.Address != "" && a.Address == b.Address
	return a.Polled != b.Polled && sameAddress && ident.NearHardware(a.clues(), b.clues())
}

// sameByCabling judges two nodes that one port leads to. Two shared segments are
// one. So are two devices of one name if only one daemon polls it, whatever
// chassis id the other has heard.
func sameByCabling(a, b *sighting) bool {
	if a.Junction || b.Junction {
		return a.Junction == b.Junction
	}
	if a.Polled != b.Polled {
		return compareSightings(a, b).NamesAgree()
	}
	return sameByName(a, b)
}
