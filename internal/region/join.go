package region

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// A joined is the shape of the whole network: which of the parts' nodes and links are
// the same. It depends on the parts' shapes alone, so it lasts while states change.
type joined struct {
	// nodes and links are in the order of their ids.
	nodes []joinedNode
	links []joinedLink
	// linkOf gives, by part and by link of that part, the index of the joined link.
	linkOf [][]int32
	// risks are those that any part declares. One name is one risk, at the first part's figures.
	risks []topology.Risk
}

// A joinedNode is one device or segment, as one or more parts list it.
type joinedNode struct {
	id string
	// refs have the daemon's own first, and then those of the regions that poll it.
	refs []ref
}

// A joinedLink is one link, as one or more parts list it.
type joinedLink struct {
	id string
	// ends index the joined nodes, and risks the joined risks.
	ends  [2]model.End
	risks []int
	// refs are in the order of the parts.
	refs []linkRef
}

// A linkRef points to a part's link.
type linkRef struct {
	ref
	// swapped says that the part has the ends the other way round.
	swapped bool
}

// join finds what the parts share. The daemon's own report, if any, goes first,
// and what it lists keeps its id.
func join(parts []Part) *joined {
	j := &joined{}
	sightings := identify(parts)
	j.addNodes(parts, sightings)
	j.addLinks(parts, sightings)
	j.nameLinks(parts)
	j.indexLinks(parts)
	j.addRisks(parts)
	return j
}

// addNodes makes a node of each device, under the id that its first sighting gives it.
// Where two devices have one id, another daemon's gets its region's name added.
func (j *joined) addNodes(parts []Part, sightings [][]sighting) {
	rank := func(seen *sighting) int {
		switch {
		case parts[seen.Part].own():
			return 0
		case seen.Polled:
			return 1
		}
		return 2
	}
	var firsts []*sighting
	devicesCalled := map[string]int{}
	for part := range sightings {
		for i := range sightings[part] {
			seen := &sightings[part][i]
			sorting.Sort(seen.device.sightings, func(a, b *sighting) int { return cmp.Or(rank(a)-rank(b), a.Part-b.Part) })
			if seen.device.sightings[0] == seen {
				firsts = append(firsts, seen)
				devicesCalled[seen.ID]++
			}
		}
	}

	taken := idSet{}
	j.nodes = make([]joinedNode, len(firsts))
	for i, first := range firsts {
		id := first.ID
		if part := &parts[first.Part]; devicesCalled[id] > 1 && !part.own() {
			id += "@" + part.Name
		}
		j.nodes[i].id = taken.unique(id)
		for _, seen := range first.device.sightings {
			j.nodes[i].refs = append(j.nodes[i].refs, seen.ref)
		}
	}
	sorting.Sort(j.nodes, func(a, b joinedNode) int { return cmp.Compare(a.id, b.id) })
	for i, n := range j.nodes {
		first := n.refs[0]
		sightings[first.Part][first.Index].device.index = i
	}
}

// addLinks takes the parts in turn, and adds each link unless an earlier part has it.
func (j *joined) addLinks(parts []Part, sightings [][]sighting) {
	most := 0
	for _, part := range parts {
		most += len(part.Report.Links)
	}
	j.links = make([]joinedLink, 0, most)
	between := make(map[[2]int][]int, most)
	for part := range parts {
		unmatched := make([]joinedLink, len(parts[part].Report.Links))
		for i := range unmatched {
			ends := parts[part].Report.Links[i].Ends
			for side := range ends {
				ends[side].Node = sightings[part][ends[side].Node].device.index
			}
			unmatched[i] = joinedLink{ends: ends, refs: []linkRef{{ref: ref{part, i}}}}
		}
		// The best matches go first, so that parallel links do not take each other's place.
		for samePorts := 2; samePorts >= 0; samePorts-- {
			unmatched = slices.DeleteFunc(unmatched, func(l joinedLink) bool {
				return j.mergeLink(l, between[l.nodePair()], samePorts)
			})
		}
		for _, l := range unmatched {
			between[l.nodePair()] = append(between[l.nodePair()], len(j.links))
			j.links = append(j.links, l)
		}
	}
}

func (j *joinedLink) nodePair() [2]int {
	a, b := j.ends[0].Node, j.ends[1].Node
	return [2]int{min(a, b), max(a, b)}
}

// mergeLink adds a part's link to the first candidate that it could be, with at
// least so many ports spelt alike. It reports whether there was one.
func (j *joined) mergeLink(l joinedLink, candidates []int, samePorts int) bool {
	from := l.refs[0].ref
	for _, candidate := range candidates[:min(len(candidates), maxGroup)] {
		known := &j.links[candidate]
		if known.refs[len(known.refs)-1].Part == from.Part {
			continue // a part lists each link once
		}
		for _, ends := range [2][2]model.End{l.ends, {l.ends[1], l.ends[0]}} {
			if likeness(known.ends[0], ends[0])+likeness(known.ends[1], ends[1]) < samePorts {
				continue
			}
			known.refs = append(known.refs, linkRef{ref: from, swapped: ends != l.ends})
			for side, e := range ends {
				if portInDoubt(known.ends[side]) && !portInDoubt(e) {
					known.ends[side] = e
				}
			}
			return true
		}
	}
	return false
}

func portInDoubt(e model.End) bool { return e.Unverified || e.Port == "" }

// likeness is 1 for the same port, 0 if it could be, and outweighs the other end's if not.
func likeness(a, b model.End) int {
	const different = -2
	inDoubt := portInDoubt(a) || portInDoubt(b)
	switch {
	case a.Node != b.Node:
		return different
	case a.Port == b.Port:
		return 1
	case !inDoubt:
		return different
	case ident.SamePort(a.Port, b.Port):
		return 1
	}
	return 0
}

// nameLinks gives each link the id that one daemon polling everything would.
func (j *joined) nameLinks(parts []Part) {
	taken := idSet{}
	for i := range j.links {
		l := &j.links[i]
		if first := l.refs[0]; parts[first.Part].own() {
			l.id = taken.unique(first.link(parts).ID)
			continue
		}
		a, b := j.namedEnd(l.ends[0], parts), j.namedEnd(l.ends[1], parts)
		if a.ComesAfter(b) {
			a, b = b, a
			l.swapEnds()
		}
		l.id = taken.unique(ident.Link(a.Node, a.Port, b.Node, b.Port))
		if reported := l.refs[0].link(parts).ID; reported == l.id {
			l.id = reported // one copy of the text serves both
		}
	}
	sorting.Sort(j.links, func(a, b joinedLink) int { return cmp.Compare(a.id, b.id) })
}

func (j *joined) namedEnd(e model.End, parts []Part) ident.NamedEnd {
	n := &j.nodes[e.Node]
	return ident.NamedEnd{Node: n.id, Port: e.Port, Junction: n.refs[0].node(parts).Junction}
}

func (j *joinedLink) swapEnds() {
	slices.Reverse(j.ends[:])
	for i := range j.refs {
		j.refs[i].swapped = !j.refs[i].swapped
	}
}

func (j *joined) indexLinks(parts []Part) {
	j.linkOf = make([][]int32, len(parts))
	for part := range parts {
		j.linkOf[part] = make([]int32, len(parts[part].Report.Links))
	}
	for i := range j.links {
		for _, r := range j.links[i].refs {
			j.linkOf[r.Part][r.Index] = int32(i)
		}
	}
}

func (j *joined) addRisks(parts []Part) {
	byName := map[string]int{}
	for _, part := range parts {
		for _, risk := range part.Report.Risks {
			if _, known := byName[risk.ID]; !known {
				byName[risk.ID] = len(j.risks)
				j.risks = append(j.risks, risk)
			}
		}
	}
	for i := range j.links {
		l := &j.links[i]
		for _, r := range l.refs {
			for _, risk := range r.link(parts).Risks {
				name := parts[r.Part].Report.Risks[risk].ID
				l.risks = append(l.risks, byName[name])
			}
		}
		slices.Sort(l.risks)
		l.risks = slices.Clip(slices.Compact(l.risks))
	}
}

// An idSet counts how often each id has been asked for.
type idSet map[string]int

// unique returns an id, numbered if it has been asked for before.
func (s idSet) unique(id string) string {
	s[id]++
	for s[id] > 1 {
		id += "~" + strconv.Itoa(s[id])
		s[id]++
	}
	return id
}
