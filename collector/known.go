package collector

import (
	"slices"
)

// refute notes that a known link is no cable. A segment's end has no port.
func (q *inquiry) refute(l Link) {
	q.refuted = append(q.refuted, l)
	q.known = slices.DeleteFunc(q.known, func(other Link) bool { return other == l })
}

// screenKnown refutes the known links that would be left out if they were heard now, and those
// that are another one over again, with a port spelt as only a neighbour did.
func (q *inquiry) screenKnown() {
	known := make(map[Link]bool, len(q.known))
	for _, l := range q.known {
		known[l.sockets()] = true
	}
	for _, l := range q.rules.Known {
		spelt := Link{q.dir.respell(l.A), q.dir.respell(l.B)}.sockets()
		repeated := spelt != l.sockets() && known[spelt]
		if repeated || l.namedBy(q.rules.Ignore) || q.isManagement(l) {
			q.refute(l)
		}
	}
	// A declared link may leave a port out, and then says nothing of what runs over it.
	q.known = slices.DeleteFunc(q.known, func(l Link) bool { return q.dir.lacksPort(l.A) || q.dir.lacksPort(l.B) })
}

func (d *directory) lacksPort(e End) bool { return e.Port == "" && d.byID[e.Node] != nil }

// respell returns an end under its device's own name for the port, if that is known.
func (d *directory) respell(e End) End {
	if n := d.byID[e.Node]; n != nil && e.Hearsay {
		if i := n.Inventory.advertised(&Neighbor{Port: e.Port}); i != nil {
			return n.end(i)
		}
	}
	return e
}

// trueSegments returns the earlier segments, less those that were only a box forwarding frames: one
// member has turned out to lie behind another, and no more than two are left. Their links are refuted.
func (s *claimSet) trueSegments() []Segment {
	if len(s.rules.Segments) == 0 {
		return nil
	}
	all := s.contacts()
	refuted := map[End]bool{}
	for _, l := range s.refuted {
		refuted[l.A.socket()] = refuted[l.A.socket()] || l.B.Port == ""
		refuted[l.B.socket()] = refuted[l.B.socket()] || l.A.Port == ""
	}
	return filter(s.rules.Segments, func(segment Segment) bool {
		left := filter(segment.Members, func(m End) bool { return !refuted[m.socket()] && !s.liesBehindMember(m, segment, all) })
		if len(left) == len(segment.Members) || len(left) > 2 {
			return true
		}
		for _, l := range filter(s.known, func(l Link) bool { return l.A.Node == segment.ID || l.B.Node == segment.ID }) {
			s.refute(l)
		}
		return false
	})
}

// liesBehindMember reports whether a member's port leads to a device that is on the segment by another port.
func (s *claimSet) liesBehindMember(member End, segment Segment, all contacts) bool {
	for _, way := range all[member.socket()] {
		onSegment := slices.ContainsFunc(segment.Members, func(m End) bool { return m.socket() == way.B.socket() })
		if !onSegment && slices.ContainsFunc(segment.Members, func(m End) bool { return m.Node == way.B.Node && s.dir.apart(m, way.B) }) {
			return true
		}
	}
	return false
}
