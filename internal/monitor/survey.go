package monitor

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// A portID names one port of one node.
type portID struct{ node, port string }

// A sighting is a surveyed link, with the nodes at its ends.
type sighting struct {
	ends   [2]SeenEnd
	nodes  [2]SeenNode
	static bool
}

// Survey takes in the network as the devices now describe it. A known link that
// it lacks stays known, unless one of its ports now leads somewhere else. Drain
// the monitor first, since the store applies changes of id before all others.
func (m *Monitor) Survey(s *SeenSurvey) {
	for _, r := range s.Renamed {
		m.rename(r.From, r.To)
	}
	listed := make(map[string]SeenNode, len(s.Nodes))
	for _, n := range s.Nodes {
		listed[n.ID] = n
	}
	sightings := make([]sighting, len(s.Links))
	for i, l := range s.Links {
		sightings[i] = newSighting(l, listed)
		m.followSegment(sightings[i], listed)
	}
	for _, n := range s.Nodes {
		if n.Polled || m.nodes[n.ID] != nil {
			m.admit(n)
		}
	}
	if len(s.Nodes) > 0 && m.first != m.nodes[s.Nodes[0].ID] {
		m.first = m.nodes[s.Nodes[0].ID]
		m.reshape()
	}
	m.merge(sightings)
	for id, n := range m.nodes {
		if _, ok := listed[id]; !ok {
			n.configured = false
			m.setPolled(n, false)
		}
		m.prune(n)
	}
}

func newSighting(l SeenLink, nodes map[string]SeenNode) sighting {
	s := sighting{ends: [2]SeenEnd{l.A, l.B}, static: l.Static}
	for i := range s.ends {
		s.nodes[i] = nodes[s.ends[i].Node]
		s.nodes[i].ID = s.ends[i].Node
		if s.nodes[i].Junction {
			s.ends[i].Port, s.ends[i].Hearsay = "", false
		}
	}
	if s.nodes[0].Junction {
		return s.reversed()
	}
	return s
}

func (s sighting) reversed() sighting {
	s.ends[0], s.ends[1] = s.ends[1], s.ends[0]
	s.nodes[0], s.nodes[1] = s.nodes[1], s.nodes[0]
	return s
}

// admit adds or updates a node.
func (m *Monitor) admit(seen SeenNode) *node {
	n := m.nodes[seen.ID]
	if n == nil {
		n = newNode(seen.ID)
		m.nodes[n.id] = n
		m.adopt(n.subject(), &n.evidence)
		m.reshape()
	}
	name, address := cmp.Or(seen.Name, n.name), cmp.Or(seen.Address, n.address)
	if n.name != name || n.address != address || n.junction != seen.Junction {
		n.name, n.address, n.junction = name, address, seen.Junction
		m.reshape()
		m.saveNode(n)
	}
	n.configured = seen.Configured
	m.setPolled(n, seen.Polled)
	return n
}

// merge matches the surveyed links with the known ones. Exact matches go first,
// so that parallel links do not take each other's place.
func (m *Monitor) merge(sightings []sighting) {
	for _, l := range m.links {
		l.listed = false
	}
	claimed := make(map[portID]bool, 2*len(sightings))
	dormant := map[portID]sighting{}
	sightings = slices.DeleteFunc(sightings, func(s sighting) bool {
		for _, e := range s.ends {
			if e.Port != "" && !e.Hearsay {
				claimed[portID{e.Node, e.Port}] = true
			}
		}
		return m.match(s, false) || m.withinSegment(s) || m.stillDormant(s, dormant)
	})
	m.dormant = dormant
	sightings = slices.DeleteFunc(sightings, func(s sighting) bool { return m.match(s, true) })

	for _, l := range m.links {
		a, b := &l.ends[0], &l.ends[1]
		if !l.listed && (claimed[portID{a.node.id, a.port}] || claimed[portID{b.node.id, b.port}]) {
			m.drop(l, "one of its ports leads somewhere else")
		} else {
			m.dropUndeclared(l)
		}
	}
	for _, s := range sightings {
		m.add(s)
	}
}

// match finds the known link that a sighting is of, and updates it. Loosely, one
// port may be spelt otherwise, if either spelling is hearsay.
func (m *Monitor) match(s sighting, loosely bool) bool {
	n, other := m.nodes[s.ends[0].Node], m.nodes[s.ends[1].Node]
	if n == nil || other == nil {
		return false
	}
	if len(other.ends) < len(n.ends) {
		n, other, s = other, n, s.reversed()
	}
	for _, near := range n.ends {
		far := near.far()
		if far.node != other || near.link.listed {
			continue
		}
		sameNear, sameFar := near.port == s.ends[0].Port, far.port == s.ends[1].Port
		if sameNear && sameFar || loosely && (sameNear && (far.hearsay || s.ends[1].Hearsay) ||
			sameFar && (near.hearsay || s.ends[0].Hearsay)) {
			m.refresh(near, s)
			return true
		}
	}
	return false
}

// refresh updates the link of near, which is the sighting's first end.
func (m *Monitor) refresh(near *end, s sighting) {
	l := near.link
	l.listed, l.everListed = true, true
	changed := l.static != s.static
	l.static = s.static
	for i, e := range [2]*end{near, near.far()} {
		seen := s.ends[i]
		if seen.Hearsay && !e.hearsay {
			continue
		}
		ifType := cmp.Or(seen.Type, e.ifType)
		changed = changed || e.port != seen.Port || e.hearsay != seen.Hearsay || e.ifType != ifType
		e.port, e.hearsay, e.ifType = seen.Port, seen.Hearsay, ifType
	}
	if changed {
		m.identify(l)
	}
}

func (m *Monitor) add(s sighting) {
	l := newLink(m.now.Mono)
	l.static, l.listed, l.everListed = s.static, true, true
	for i, seen := range s.ends {
		n := m.nodes[seen.Node]
		if n == nil {
			n = m.admit(s.nodes[i])
		}
		e := &l.ends[i]
		e.port, e.ifType, e.hearsay = seen.Port, seen.Type, seen.Hearsay
		e.attach(n)
	}
	m.identify(l)
	m.adopt(l.subject(), &l.evidence)
	m.note("link found", l.id, "")
	m.show(l)
}

func (e *end) attach(n *node) {
	e.node = n
	n.ends = append(n.ends, e)
}

// segmentAt returns the end by which a port is known to join a shared segment, or nil.
func (m *Monitor) segmentAt(seen SeenEnd) *end {
	if n := m.nodes[seen.Node]; n != nil {
		for _, e := range n.ends {
			if e.port == seen.Port && e.far().node.junction {
				return e
			}
		}
	}
	return nil
}

// followSegment keeps a segment's history when its id changes with its members.
func (m *Monitor) followSegment(s sighting, listed map[string]SeenNode) {
	if !s.nodes[1].Junction {
		return
	}
	if e := m.segmentAt(s.ends[0]); e != nil {
		if _, ok := listed[e.far().node.id]; !ok {
			m.rename(e.far().node.id, s.nodes[1].ID)
		}
	}
}

// withinSegment recognises what is left of a segment whose other members are
// down: two ports that see only each other.
func (m *Monitor) withinSegment(s sighting) bool {
	a, b := m.segmentAt(s.ends[0]), m.segmentAt(s.ends[1])
	if a == nil || b == nil || a.far().node != b.far().node || len(a.far().node.ends) <= 2 {
		return false
	}
	a.link.listed, b.link.listed = true, true
	return true
}

// The monitor's view of a survey.
type (
	// SeenNode is a surveyed device.
	SeenNode = observe.Device
	// SeenRename is a change of id.
	SeenRename = observe.Rename
	// SeenIdentity is a remembered device.
	SeenIdentity = observe.Identity
	// SeenEnd is one side of a link.
	SeenEnd = collector.End
	// SeenLink is a surveyed link.
	SeenLink struct {
		A, B   SeenEnd
		Static bool
	}
	// SeenSurvey is a survey.
	SeenSurvey struct {
		Renamed    []SeenRename
		Nodes      []SeenNode
		Links      []SeenLink
		Identities []SeenIdentity
	}
)
