package collector

import (
	"slices"

	"github.com/reliad/reliad/internal/ident"
)

// chainOwnBoxes handles two ports that hear each other, and each a box that the other does not
// hear. On a shared segment both would hear both. So the boxes lie between them, as two radios do
// that pass LLDP through and speak it only on their cables.
func (s *claimSet) chainOwnBoxes() {
	if len(s.at) == len(s.all) {
		return // no port hears two
	}
	all := s.contacts()
	for _, c := range s.all {
		if !c.Kept || c.inferred {
			continue
		}
		back := slices.IndexFunc(s.at[c.far], func(other *claim) bool { return other.far == c.near && !other.inferred })
		if back < 0 {
			continue
		}
		reply := s.at[c.far][back]
		near := s.ownBox(c, all)
		far := s.ownBox(reply, all)
		if near == nil || far == nil || near == far {
			continue
		}
		reply.drop("heard through " + far.ID)
		if len(s.of(near, far)) > 0 || len(s.of(far, near)) > 0 {
			c.drop("heard through " + near.ID)
			continue
		}
		c.Reason += "; taken to lie behind " + near.ID + " and " + far.ID
		c.inferred = true
		c.from = near
		c.to = far
		c.near = portTowards(near, far)
		c.far = portTowards(far, near)
	}
}

// ownBox returns the one other node that a claim's port hears, if that node's port is in touch with no other.
func (s *claimSet) ownBox(c *claim, all contacts) *node {
	// A bridge or a radio hears what lies beyond the far box, and not before it.
	if s.dir.role(c.near) != ident.Physical || isWireless(c.near) {
		return nil
	}
	others := filter(s.at[c.near], func(other *claim) bool { return other != c })
	if len(others) != 1 || others[0].to == c.to {
		return nil
	}
	box := others[0]
	if slices.ContainsFunc(all[box.far.socket()], func(way Link) bool { return way.B.socket() != c.near.socket() }) {
		return nil
	}
	return box.to
}

// portTowards names the port, of which nothing is known, that one node turns to another.
func portTowards(from, to *node) End {
	return End{Node: from.ID, Port: "(to " + to.ID + ")", Hearsay: true}
}
