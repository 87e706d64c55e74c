package region

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/topology"
)

// A Source is a report with its standing.
type Source struct {
	// Name is the region's, and empty for the daemon's own report.
	Name     string
	Report   *Report
	Standing Standing
}

// A Standing says how far a report can be trusted to be current.
type Standing int

// The standings, the weakest first.
const (
	// Stale is only the last word of a region that is not heard.
	Stale Standing = iota
	// Presumed has come from the broker, and no heartbeat has vouched for it yet.
	Presumed
	Current
)

func (s *Source) live() bool { return s.Standing > Stale }

// Own reports whether the source is the daemon itself.
func (s *Source) Own() bool { return s.Name == "" }

// A Ref points to a node or a link of one source.
type Ref struct{ Source, Index int }

// A Map is the shape of the whole network. It depends on the sources' shapes
// alone, so it lasts while states and estimates change.
type Map struct {
	// Places and Ways are in the order of their ids.
	Places []Place
	Ways   []Way
	// Risks are those that any source declares. One name is one risk, at the first source's figures.
	Risks []topology.Risk
}

// A Place is one device or segment.
type Place struct {
	ID string
	// Refs are its sightings: the daemon's own first, then those that poll it.
	Refs []Ref
}

// A Way is one link. Its ends index the places.
type Way struct {
	ID   string
	Ends [2]End
	// Refs are in the order of the sources.
	Refs []WayRef
	// Risks index the Map's.
	Risks []int
}

// A WayRef points to a source's link.
type WayRef struct {
	Ref
	// Reversed says that the source has the ends the other way round.
	Reversed bool
}

// Join finds what the sources share. The daemon's own report, if any, goes first,
// and what it lists keeps its id.
func Join(sources []Source) *Map {
	m, sightings := &Map{}, identify(sources)
	m.addPlaces(sources, sightings)

	between := map[[2]int][]int{}
	for s, source := range sources {
		loose := make([]Way, len(source.Report.Links))
		for i := range loose {
			ends := source.Report.Links[i].Ends
			for side := range ends {
				ends[side].Node = sightings[s][ends[side].Node].device.index
			}
			loose[i] = Way{Ends: ends, Refs: []WayRef{{Ref: Ref{s, i}}}}
		}
		// The best matches go first, so that parallel links do not take each other's place.
		for agreed := 2; agreed >= 0; agreed-- {
			loose = slices.DeleteFunc(loose, func(w Way) bool { return m.absorb(between[w.pair()], w, agreed) })
		}
		for _, w := range loose {
			between[w.pair()] = append(between[w.pair()], len(m.Ways))
			m.Ways = append(m.Ways, w)
		}
	}
	m.nameWays(sources)
	m.addRisks(sources)
	return m
}

func (m *Map) addRisks(sources []Source) {
	byName := map[string]int{}
	for _, source := range sources {
		for _, risk := range source.Report.Risks {
			if _, known := byName[risk.ID]; !known {
				byName[risk.ID], m.Risks = len(m.Risks), append(m.Risks, risk)
			}
		}
	}
	for i := range m.Ways {
		w := &m.Ways[i]
		for _, r := range w.Refs {
			for _, risk := range r.link(sources).Risks {
				w.Risks = append(w.Risks, byName[sources[r.Source].Report.Risks[risk].ID])
			}
		}
		slices.Sort(w.Risks)
		w.Risks = slices.Clip(slices.Compact(w.Risks))
	}
}

func (m *Map) addPlaces(sources []Source, sightings [][]sighting) {
	rank := func(seen *sighting) int {
		switch {
		case sources[seen.Source].Own():
			return 0
		case seen.Polled:
			return 1
		}
		return 2
	}
	var heads []*sighting
	claims := map[string]int{}
	for s := range sightings {
		for i := range sightings[s] {
			seen := &sightings[s][i]
			slices.SortFunc(seen.device.sightings, func(a, b *sighting) int { return cmp.Or(rank(a)-rank(b), a.Source-b.Source) })
			if seen.device.sightings[0] == seen {
				heads = append(heads, seen)
				claims[seen.ID]++
			}
		}
	}
	taken := names{}
	m.Places = make([]Place, len(heads))
	for i, head := range heads {
		id := head.ID
		if source := &sources[head.Source]; claims[id] > 1 && !source.Own() {
			id += "@" + source.Name
		}
		m.Places[i].ID = taken.unique(id)
		for _, seen := range head.device.sightings {
			m.Places[i].Refs = append(m.Places[i].Refs, seen.Ref)
		}
	}
	slices.SortFunc(m.Places, func(a, b Place) int { return cmp.Compare(a.ID, b.ID) })
	for i, p := range m.Places {
		sightings[p.Refs[0].Source][p.Refs[0].Index].device.index = i
	}
}

func (w *Way) pair() [2]int {
	a, b := w.Ends[0].Node, w.Ends[1].Node
	return [2]int{min(a, b), max(a, b)}
}

func (w *Way) reverse() {
	w.Ends[0], w.Ends[1] = w.Ends[1], w.Ends[0]
	for i := range w.Refs {
		w.Refs[i].Reversed = !w.Refs[i].Reversed
	}
}

// absorb adds a source's link to the first candidate that it could be, with at
// least so many ports spelt alike.
func (m *Map) absorb(candidates []int, link Way, agreed int) bool {
	for _, candidate := range candidates[:min(len(candidates), maxGroup)] {
		w := &m.Ways[candidate]
		if w.Refs[len(w.Refs)-1].Source == link.Refs[0].Source {
			continue
		}
		for _, ends := range [2][2]End{link.Ends, {link.Ends[1], link.Ends[0]}} {
			if likeness(w.Ends[0], ends[0])+likeness(w.Ends[1], ends[1]) < agreed {
				continue
			}
			w.Refs = append(w.Refs, WayRef{link.Refs[0].Ref, ends != link.Ends})
			for side, e := range ends {
				if w.Ends[side].vague() && !e.vague() {
					w.Ends[side] = e
				}
			}
			return true
		}
	}
	return false
}

func (e End) vague() bool { return e.Hearsay || e.Port == "" }

// likeness is 1 for the same port, 0 if it could be, and outweighs the other end's if not.
func likeness(a, b End) int {
	const different = -2
	switch vague := a.vague() || b.vague(); {
	case a.Node != b.Node:
		return different
	case a.Port == b.Port || vague && ident.SamePort(a.Port, b.Port):
		return 1
	case vague:
		return 0
	}
	return different
}

// nameWays gives each link the id that one daemon polling everything would.
func (m *Map) nameWays(sources []Source) {
	junction := func(e End) bool { return m.Places[e.Node].Refs[0].node(sources).Junction }
	taken := names{}
	for i := range m.Ways {
		w := &m.Ways[i]
		if first := w.Refs[0]; sources[first.Source].Own() {
			w.ID = taken.unique(first.link(sources).ID)
			continue
		}
		if a, b := w.Ends[0], w.Ends[1]; junction(a) || !junction(b) && cmp.Or(a.Node-b.Node, cmp.Compare(a.Port, b.Port)) > 0 {
			w.reverse()
		}
		a, b := w.Ends[0], w.Ends[1]
		w.ID = taken.unique(ident.Link(m.Places[a.Node].ID, a.Port, m.Places[b.Node].ID, b.Port))
	}
	slices.SortFunc(m.Ways, func(a, b Way) int { return cmp.Compare(a.ID, b.ID) })
}

// names counts how often each name has been asked for.
type names map[string]int

func (n names) unique(name string) string {
	for n[name]++; n[name] > 1; n[name]++ {
		name += "~" + strconv.Itoa(n[name])
	}
	return name
}

func (r Ref) node(sources []Source) *Node { return &sources[r.Source].Report.Nodes[r.Index] }
func (r Ref) link(sources []Source) *Link { return &sources[r.Source].Report.Links[r.Index] }
