package inventory

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/sorting"
)

// A plan is the fewest links that would explain some adjacencies of one layer.
//
// Two terminals that hear only each other get a link. More that hear one another share a
// segment, with a link to each, since all that leaves by one port shares that port's fate.
// A link that is in doubt is planned only if nothing else joins its ends, so that it
// can connect a site and can never pass for a second path.
type plan struct {
	finder *routeFinder
	spans  []*span
	links  []*plannedLink
}

// A span is an adjacency between two terminals.
type span struct {
	adjacency *Adjacency
	ends      [2]*terminal
	medium    *medium
}

// A medium is the terminals that hear one another, and the links that are planned among them.
type medium struct {
	members []*terminal
	links   []*plannedLink
}

// A plannedLink joins two attachments. The second has no Device if it is a new segment.
type plannedLink struct {
	ends     [2]*Attachment
	doubtful bool
	// inferred says that it leaves a switch by a port of which nothing is known.
	inferred bool
	// link is nil until it has been found or made.
	link *Link
}

func newPlannedLink(a, b *terminal) *plannedLink {
	atSwitch := func(t *terminal) bool { return t.indirect && !t.Device.Junction }
	return &plannedLink{
		ends:     [2]*Attachment{&a.Attachment, &b.Attachment},
		doubtful: a.doubtful || b.doubtful,
		inferred: atSwitch(a) || atSwitch(b),
	}
}

func newPlan(inv *Inventory, finder *routeFinder, unexplained []*Adjacency) *plan {
	p := &plan{finder: finder}
	if len(unexplained) == 0 {
		return p
	}
	sorting.Sort(unexplained, compareAdjacencies)
	terminals := newTerminals(finder)
	for _, a := range unexplained {
		p.spans = append(p.spans, &span{adjacency: a, ends: [2]*terminal{terminals.of(a, 0), terminals.of(a, 1)}})
	}
	p.spans = pairHalves(p.spans)

	var wanted []*plannedLink
	segments := map[*Device]bool{}
	for _, m := range findMedia(p.spans) {
		m.plan(finder, segments)
		wanted = append(wanted, m.links...)
	}
	p.links = withoutDoubtfulSpares(inv, finder, wanted)
	return p
}

// compareAdjacencies gives them an order that does not depend on which was heard first, so that a restart changes no link.
func compareAdjacencies(a, b *Adjacency) int {
	for side := range a.Ends {
		x, y := &a.Ends[side], &b.Ends[side]
		if order := cmp.Or(cmp.Compare(x.Device.ID, y.Device.ID), cmp.Compare(x.Port, y.Port)); order != 0 {
			return order
		}
	}
	return cmp.Compare(a.Source.Name, b.Source.Name)
}

// isHalf reports whether a span is one device's word, and says nothing certain of the far port.
func (s *span) isHalf() bool {
	return !s.adjacency.Relayed && !s.ends[1].verified() && !s.ends[1].indirect
}

// pairHalves joins the two devices' own views of each path, where each knows only its own port.
// Parallel paths that cannot be paired are counted from the end that has the fewer.
func pairHalves(spans []*span) []*span {
	type way struct{ from, to *Device }
	wayOf := func(s *span) way { return way{s.adjacency.Ends[0].Device, s.adjacency.Ends[1].Device} }
	type start struct {
		near *terminal
		to   *Device
	}
	farEnds := map[start]*terminal{}
	for _, s := range spans {
		if !s.isHalf() {
			farEnds[start{s.ends[0], wayOf(s).to}] = s.ends[1]
			farEnds[start{s.ends[1], wayOf(s).from}] = s.ends[0]
		}
	}
	var halves []*span
	open := map[way][]*terminal{}
	for _, s := range spans {
		if !s.isHalf() {
			continue
		}
		w := wayOf(s)
		if far := farEnds[start{s.ends[0], w.to}]; far != nil {
			s.ends[1] = far
			continue
		}
		halves = append(halves, s)
		if !slices.Contains(open[w], s.ends[0]) {
			open[w] = append(open[w], s.ends[0])
		}
	}

	surplus := map[*span]bool{}
	for _, s := range halves {
		w := wayOf(s)
		forth, back := open[w], open[way{w.to, w.from}]
		switch {
		case len(back) == 0:
		case len(forth) == 1 && len(back) == 1:
			s.ends[1] = back[0]
		case len(forth) == len(back):
			surplus[s] = w.from.ID > w.to.ID
		default:
			surplus[s] = len(forth) > len(back)
		}
	}
	return slices.DeleteFunc(spans, func(s *span) bool { return surplus[s] })
}

// findMedia groups the spans that share a terminal. A radio's stations share its port, and each has its own hop.
func findMedia(spans []*span) []*medium {
	type place struct {
		at      *terminal
		station *Device
	}
	placeOf := func(s *span, side int) place {
		if s.adjacency.Source.SharedPorts {
			return place{s.ends[side], s.ends[1-side].Device}
		}
		return place{at: s.ends[side]}
	}
	groups := graph.Sets[place]{}
	for _, s := range spans {
		groups.Join(placeOf(s, 0), placeOf(s, 1))
	}
	var media []*medium
	byGroup := map[place]*medium{}
	for _, s := range spans {
		group := groups.Find(placeOf(s, 0))
		if byGroup[group] == nil {
			byGroup[group] = &medium{}
			media = append(media, byGroup[group])
		}
		s.medium = byGroup[group]
		s.medium.add(s.ends[0])
		s.medium.add(s.ends[1])
	}
	return media
}

// add makes a terminal a member. A device is a member twice only by two ports that it has named itself.
func (m *medium) add(t *terminal) {
	for i, member := range m.members {
		switch {
		case member == t:
			return
		case member.Device != t.Device:
		case !t.verified():
			return
		case !member.verified():
			m.members[i] = t
			return
		}
	}
	m.members = append(m.members, t)
}

// plan works out the medium's links. The segments are those that other media have taken.
func (m *medium) plan(finder *routeFinder, segments map[*Device]bool) {
	if len(m.members) == 2 {
		a, b := m.members[0], m.members[1]
		if a.Device != b.Device {
			m.links = []*plannedLink{newPlannedLink(a, b)}
		}
	}
	if len(m.members) <= 2 {
		return
	}

	hub := &terminal{}
	if at := slices.IndexFunc(m.members, func(t *terminal) bool { return t.Device.Junction }); at >= 0 {
		hub = m.members[at]
	} else {
		hub.Device = m.formerSegment(finder, segments)
		segments[hub.Device] = true
	}
	mayRepeat := m.mayRepeatAnother()
	for _, t := range m.members {
		if t != hub {
			l := newPlannedLink(t, hub)
			l.doubtful = l.doubtful || t.overRadio || (mayRepeat && !t.verified())
			m.links = append(m.links, l)
		}
	}
}

// mayRepeatAnother reports whether the medium could be a second VLAN on another's wires: some
// member is in doubt, and none is a physical port.
func (m *medium) mayRepeatAnother() bool {
	isDoubtful := func(t *terminal) bool { return t.doubtful }
	isPhysical := func(t *terminal) bool { return t.verified() && !t.doubtful }
	return slices.ContainsFunc(m.members, isDoubtful) && !slices.ContainsFunc(m.members, isPhysical)
}

// formerSegment returns the segment that an earlier plan made for some of the members, or nil.
func (m *medium) formerSegment(finder *routeFinder, taken map[*Device]bool) *Device {
	for _, t := range m.members {
		for _, e := range t.Device.Ends {
			segment := e.Far().Device
			isPlanned := segment.Junction && !slices.ContainsFunc(segment.Ends, func(at *End) bool { return finder.usable(at.Link) })
			if isPlanned && e.Port == t.Port && !taken[segment] {
				return segment
			}
		}
	}
	return nil
}

// withoutDoubtfulSpares leaves out each doubtful link that would close a ring. Those that exist already go first.
func withoutDoubtfulSpares(inv *Inventory, finder *routeFinder, wanted []*plannedLink) []*plannedLink {
	type node struct {
		device     *Device
		newSegment *Attachment
	}
	nodeOf := func(at *Attachment) node {
		if at.Device == nil {
			return node{newSegment: at}
		}
		return node{device: at.Device}
	}
	var kept, existing, others []*plannedLink
	for _, l := range wanted {
		switch {
		case !l.doubtful:
			kept = append(kept, l)
		case findDerived(l.ends, nil, true) != nil:
			existing = append(existing, l)
		default:
			others = append(others, l)
		}
	}
	if len(kept) == len(wanted) {
		return kept
	}

	joined := graph.Sets[node]{}
	for _, l := range inv.links {
		if finder.usable(l) {
			joined.Join(node{device: l.Ends[0].Device}, node{device: l.Ends[1].Device})
		}
	}
	for _, l := range kept {
		joined.Join(nodeOf(l.ends[0]), nodeOf(l.ends[1]))
	}
	members := map[*Attachment]int{}
	for _, l := range slices.Concat(existing, others) {
		if joined.Join(nodeOf(l.ends[0]), nodeOf(l.ends[1])) {
			kept = append(kept, l)
		}
	}
	for _, l := range kept {
		members[l.ends[1]]++
	}
	// A segment that is left with one member joins nothing.
	return slices.DeleteFunc(kept, func(l *plannedLink) bool {
		hub := l.ends[1].Device
		isKnown := hub != nil && (!hub.Junction || slices.ContainsFunc(hub.Ends, func(e *End) bool { return finder.usable(e.Link) }))
		return !isKnown && members[l.ends[1]] == 1
	})
}

// assignRoutes gives each adjacency its route, once the planned links have been made.
func (p *plan) assignRoutes() {
	for _, s := range p.spans {
		if s.ends[0].indirect || s.ends[1].indirect {
			s.adjacency.Route, _ = p.finder.find(s.adjacency)
			continue
		}
		near := s.medium.linkAt(s.ends[0])
		far := s.medium.linkAt(s.ends[1])
		switch {
		case near == nil || far == nil:
		case near == far:
			s.adjacency.Route = Route{Hops: [][]*Link{{near}}}
		default:
			s.adjacency.Route = Route{Hops: [][]*Link{{far}, {near}}}
		}
	}
}

// linkAt returns the link that was made for a terminal, or else for another of its device, or nil.
func (m *medium) linkAt(t *terminal) *Link {
	var sameDevice *Link
	for _, l := range m.links {
		for _, end := range l.ends {
			if end == &t.Attachment {
				return l.link
			}
			if end.Device == t.Device {
				sameDevice = l.link
			}
		}
	}
	return sameDevice
}
