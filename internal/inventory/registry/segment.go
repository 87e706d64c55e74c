package registry

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/sorting"
)

// segmentMemory is how long a shared segment with two members left stays one.
// Its other members are more likely down than gone.
const segmentMemory = 24 * time.Hour

// A Segment is a medium that several ports share, such as a radio sector.
type Segment struct {
	ID      string
	Members []Member
}

// A Member is a port on a segment. Its JSON is how it is stored.
type Member struct {
	Device string `json:"node"`
	Port   string `json:"port"`
	// PortType is the port's ifType, or 0 if that is not known.
	PortType int `json:"type,omitempty"`
	// Unverified says that Port is only what a neighbour calls the port.
	Unverified bool `json:"hearsay,omitempty"`
}

// A segment is what is remembered of a Segment.
type segment struct {
	members []member
	// lastShared is when it was last seen with more than two members. It is not
	// stored, so it is zero until the segment is first looked at after a restart.
	lastShared time.Time
}

type member struct {
	node       *node
	port       string
	portType   int
	unverified bool
}

func (nodes nodeSet) setMembers(s *segment, members []Member) {
	s.members = make([]member, len(members))
	for i, m := range members {
		s.members[i] = member{nodes.obtain(m.Device), m.Port, m.PortType, m.Unverified}
	}
}

// list returns the members under their present ids.
func (s *segment) list() []Member {
	members := make([]Member, len(s.members))
	for i, m := range s.members {
		members[i] = Member{m.node.current().id, m.port, m.portType, m.unverified}
	}
	return members
}

// Segments returns the segments in the order of their ids, after forgetting those
// that have not had more than two members for a day.
func (r *Registry) Segments(now time.Time) []Segment {
	var segments []Segment
	for _, n := range r.nodes.sorted() {
		if n.segment == nil {
			continue
		}
		if n.segment.lastShared.IsZero() {
			n.segment.lastShared = now
		}
		if now.Sub(n.segment.lastShared) >= segmentMemory {
			r.Forget(n.id)
			continue
		}
		segments = append(segments, Segment{ID: n.id, Members: n.segment.list()})
	}
	return segments
}

// NoteSegment remembers a segment with the members that are seen now. A device
// that used to be on it, and is not among them, stays a member.
func (r *Registry) NoteSegment(seen Segment, now time.Time) {
	n := r.nodes.obtain(seen.ID)
	if n.segment == nil {
		r.Forget(n.id)
		n.segment = &segment{}
	}
	if len(seen.Members) > 2 {
		n.segment.lastShared = now
	}
	members := slices.Clone(seen.Members)
	for _, old := range n.segment.list() {
		present := slices.ContainsFunc(seen.Members, func(m Member) bool { return m.Device == old.Device })
		if !present {
			members = append(members, old)
		}
	}
	sorting.Sort(members, func(a, b Member) int {
		return cmp.Compare(a.Device+":"+a.Port, b.Device+":"+b.Port)
	})
	r.nodes.setMembers(n.segment, members)
}

// segmentMembers returns the nodes that are on some segment.
func (nodes nodeSet) segmentMembers() map[*node]bool {
	members := map[*node]bool{}
	for _, n := range nodes {
		if n.segment == nil {
			continue
		}
		for _, m := range n.segment.members {
			members[m.node.current()] = true
		}
	}
	return members
}
