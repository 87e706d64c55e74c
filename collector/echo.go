package collector

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/graph"
)

// contacts holds, for each socket, the claims that it makes or that are made of it, each from its side.
type contacts map[End][]Link

func (s *claimSet) contacts() contacts {
	all := make(contacts, len(s.all))
	for _, c := range s.all {
		for _, way := range c.link().ways() {
			all[way.A.socket()] = append(all[way.A.socket()], way)
		}
	}
	return all
}

// touch reports whether either of two sockets hears the other.
func (all contacts) touch(a, b End) bool {
	return slices.ContainsFunc(all[a.socket()], func(way Link) bool { return way.B.socket() == b.socket() })
}

// dropEchoes drops a neighbour that is heard through another. A switch that speaks LLDP still
// passes on CDP, and Linux's bridges and many radios pass on LLDP too. Their ports would
// otherwise look like a shared segment.
func (s *claimSet) dropEchoes() {
	if len(s.at) == len(s.all) {
		return // no port hears two
	}
	all := s.contacts()
	for _, c := range s.all {
		for _, direct := range s.at[c.near] {
			if direct.to != c.to && s.liesBetween(direct, c, all) {
				c.drop("heard through " + direct.to.ID)
				s.forwarders[direct] = true
			}
		}
	}
}

// liesBetween reports whether direct's neighbour faces c's with another port than the one that it turns to both claims' own.
func (s *claimSet) liesBetween(direct, c *claim, all contacts) bool {
	via := direct.to
	if s.hears(direct.far, c.to) || all.touch(direct.far, c.far) {
		return false
	}
	if s.hears(direct.far, c.from) && len(s.of(via, c.to)) > 0 {
		return true
	}
	return slices.ContainsFunc(all[c.far.socket()], func(way Link) bool {
		return way.B.Node == via.ID && s.dir.apart(way.B, direct.far)
	})
}

// chainForwarders puts in order the neighbours of a port that hears through boxes which list
// none themselves, such as a pair of radios. The port keeps the nearest, and the rest are taken
// to hang from that one. Segments in their place would join the boxes twice over.
func (s *claimSet) chainForwarders() {
	if len(s.forwarders) == 0 {
		return
	}
	all := s.contacts()
	var behind []*claim
	nearestAt := map[End]*claim{}
	taken := map[*node]bool{}
	for _, c := range s.all {
		nearest, chosen := nearestAt[c.near]
		if !chosen {
			nearest = s.nearestForwarder(c.near, all, taken)
			nearestAt[c.near] = nearest
		}
		if nearest != nil && nearest.to != c.to && !all.touch(nearest.far, c.far) {
			c.Reason += "; taken to lie behind " + nearest.to.ID
			c.from = nearest.to
			c.inferred = true
			behind = append(behind, c)
		}
	}
	joined := graph.Sets[End]{}
	for _, c := range behind {
		if !joined.Join(End{Node: c.from.ID}, End{Node: c.to.ID}) {
			c.drop("heard through " + c.from.ID)
			continue
		}
		c.near = portTowards(c.from, c.to)
		// A port on the other side may have heard which of its own the box turns this way.
		for _, back := range behind {
			if back.from == c.to && back.to == c.from {
				c.near = back.far
			}
		}
	}
}

func (n *node) listsNeighbors() bool {
	return n.Inventory != nil && !n.Silent && len(n.Inventory.Neighbors) > 0
}

// nearestForwarder returns a port's claim on the first of the boxes that it hears through, or nil if
// it hears through none that is mute. The nearer a box is, the fewer ports hear the same side of it.
func (s *claimSet) nearestForwarder(at End, all contacts, taken map[*node]bool) (nearest *claim) {
	var least []int
	for _, c := range s.at[at] {
		if !s.forwarders[c] {
			continue
		}
		remoteness := []int{
			count(isWireless(c.far)),
			len(all[c.far.socket()]) - len(s.at[c.far]),
			count(!slices.ContainsFunc(s.known, func(l Link) bool { return l.sockets() == c.link().sockets() })),
			count(taken[c.to]),
		}
		if isWireless(at) {
			remoteness[0] = 1 - remoteness[0]
		}
		if nearest == nil || slices.Compare(remoteness, least) < 0 {
			nearest = c
			least = remoteness
		}
	}
	if nearest == nil || nearest.to.listsNeighbors() {
		return nil
	}
	taken[nearest.to] = true
	return nearest
}

// isWireless reports whether an end is a radio's, to which no cable leads.
func isWireless(e End) bool {
	const ieee80211 = 71 // an ifType
	name := strings.ToLower(e.Port)
	named := slices.ContainsFunc([]string{"wl", "wifi", "ath", "air", "radio"}, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	return named || e.Type == ieee80211
}
