package collector

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/sorting"
)

func compareEnds(a, b End) int {
	return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Port, b.Port))
}

// join makes a link of each two ports that claim only each other, and a segment
// of each larger group.
func (p *Pairing) join(s *claimSet, earlier []Segment) {
	adjacent := map[End][]End{}
	for _, c := range s.all {
		adjacent[c.near], adjacent[c.far] = append(adjacent[c.near], c.far), append(adjacent[c.far], c.near)
	}
	seen, shared := map[End]bool{}, map[End]bool{}
	for _, c := range s.all {
		if seen[c.near] {
			continue
		}
		group := reach(c.near, adjacent, seen)
		id := continued(group, earlier)
		if id == "" && len(group) == 2 {
			p.Links = append(p.Links, Link{group[0], group[1]})
			continue
		}
		if id == "" {
			hub := slices.MaxFunc(group, func(a, b End) int { return len(adjacent[a]) - len(adjacent[b]) })
			if members := s.aggregated(hub, group); members != nil {
				p.Links = append(p.Links, members...)
				continue
			}
			id = unusedID("segment@"+hub.String(), s.rules.Segments)
		}
		p.addSegment(id, group)
		for _, member := range group {
			shared[member] = true
		}
	}
	for _, c := range s.all {
		if shared[c.near] {
			c.Reason += "; on a shared segment"
		}
	}
	sorting.Sort(p.Links, func(a, b Link) int { return cmp.Or(compareEnds(a.A, b.A), compareEnds(a.B, b.B)) })
}

// aggregated returns a link for each member of an aggregate that only one side lists port
// by port, or nil if the group is anything else.
func (s *claimSet) aggregated(hub End, group []End) (links []Link) {
	members := filter(group, func(e End) bool { return e != hub })
	for _, member := range members {
		if s.dir.role(hub) != ident.Aggregate || member.Node != members[0].Node || s.dir.role(member) != ident.Physical {
			return nil
		}
		links = append(links, linkOf(hub, member))
	}
	return links
}

// reach returns, sorted, the ends that are joined to start.
func reach(start End, adjacent map[End][]End, seen map[End]bool) []End {
	group := []End{start}
	seen[start] = true
	for i := 0; i < len(group); i++ {
		for _, next := range adjacent[group[i]] {
			if !seen[next] {
				seen[next], group = true, append(group, next)
			}
		}
	}
	sorting.Sort(group, compareEnds)
	return group
}

// continued returns the id of an earlier segment that holds two of the group.
func continued(group []End, earlier []Segment) string {
	for _, segment := range earlier {
		held := filter(group, func(e End) bool {
			return slices.ContainsFunc(segment.Members, func(m End) bool {
				return m.Node == e.Node && (m.Port == e.Port || m.Hearsay != e.Hearsay)
			})
		})
		if len(held) >= 2 {
			return segment.ID
		}
	}
	return ""
}

func unusedID(id string, segments []Segment) string {
	for slices.ContainsFunc(segments, func(s Segment) bool { return s.ID == id }) {
		id += "'"
	}
	return id
}

func (p *Pairing) addSegment(id string, members []End) {
	for _, member := range members {
		p.Links = append(p.Links, linkOf(member, End{Node: id, Port: member.String(), Hearsay: member.Hearsay}))
	}
	if at := slices.IndexFunc(p.Segments, func(s Segment) bool { return s.ID == id }); at >= 0 {
		p.Segments[at].Members = append(p.Segments[at].Members, members...)
	} else {
		p.Segments = append(p.Segments, Segment{id, members})
	}
}
