package collector

import (
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/ident"
)

// spanningRank is that of a VLAN or a tunnel that may span any number of cables. It is more than any two other ends have.
const spanningRank = 5

// A cabling is the links that have been accepted so far, the plainest first.
type cabling struct {
	*inquiry
	// devices are joined by any path, and sockets by one link or segment.
	devices, sockets graph.Sets[End]
	// users holds the port whose link takes up each carrier. heard marks the carriers for which a table says so now.
	users map[End]string
	heard map[End]bool
	// wired marks the segments that have a physical port on them.
	wired map[string]bool
}

// dropOverlays drops what is heard on or from a VLAN, a bridge, an aggregate or a tunnel, where other
// links explain it. A management VLAN has every device hear all the others, over the cables that
// they have anyway. The known links count too, since a cable that is down is in no table.
func (s *claimSet) dropOverlays() {
	const ranks = 2*spanningRank + 1
	var claims [ranks][]*claim
	var known [ranks][]Link
	for _, c := range s.all {
		rank := s.rank(c.link())
		claims[rank] = append(claims[rank], c)
	}
	for _, l := range s.known {
		rank := s.rank(l)
		known[rank] = append(known[rank], l)
	}
	if len(claims[0]) == len(s.all) && len(known[0]) == len(s.known) {
		return
	}
	cables := cabling{s.inquiry, graph.Sets[End]{}, graph.Sets[End]{}, map[End]string{}, map[End]bool{}, map[string]bool{}}
	for rank := range ranks {
		if rank == spanningRank {
			for _, l := range s.rules.Routed {
				cables.devices.Join(End{Node: l.A.Node}, End{Node: l.B.Node})
			}
		}
		for _, l := range known[rank] {
			if rank == 0 || cables.lacks(l) {
				cables.add(l, false)
			} else {
				s.refute(l)
			}
		}
		for _, c := range claims[rank] {
			if rank == 0 || cables.lacks(c.link()) {
				cables.add(c.link(), true)
			} else {
				c.drop("heard on or from a logical port, and other links explain it")
			}
		}
	}
}

// rank is 0 for a link between physical ports, and grows with how little is known of what its ends ride on.
func (q *inquiry) rank(l Link) (rank int) {
	for _, e := range [2]End{l.A, l.B} {
		role := q.dir.role(e)
		switch {
		case role == ident.Physical:
		case q.carrier(e) != "":
			rank++
		case role == ident.Bridge:
			rank += 2
		default:
			rank += spanningRank
		}
	}
	return rank
}

// carrier is like the directory's, but is empty for a port whose own cable has a link already.
func (q *inquiry) carrier(e End) string {
	if q.overlaid[e.socket()] {
		return ""
	}
	return q.dir.carrier(e)
}

// lacks reports whether a link with a logical end is more than the accepted ones over again.
func (c *cabling) lacks(l Link) bool {
	connected := c.devices.Find(End{Node: l.A.Node}) == c.devices.Find(End{Node: l.B.Node})
	repeated := c.sockets.Find(l.A.socket()) == c.sockets.Find(l.B.socket())
	if !connected || repeated || l.namedBy(c.rules.Include) {
		return true
	}
	placed, free := 0, 0
	for _, e := range [2]End{l.A, l.B} {
		carrier := End{Node: e.Node, Port: c.carrier(e)}
		user, used := c.users[carrier]
		switch {
		case carrier.Port == "":
			free += count(c.wired[e.Node])
		case used && user != e.Port:
			return false
		default:
			placed++
			free += count(!c.heard[carrier])
		}
	}
	return placed == 2 || free > 0
}

func (c *cabling) add(l Link, heard bool) {
	c.devices.Join(End{Node: l.A.Node}, End{Node: l.B.Node})
	c.sockets.Join(l.A.socket(), l.B.socket())
	for _, way := range l.ways() {
		e := way.A
		carrier := c.carrier(e)
		if carrier == "" {
			continue
		}
		c.wired[way.B.Node] = way.B.Port == ""
		for _, port := range [2]string{carrier, c.dir.aggregateOf(e.Node, carrier)} {
			at := End{Node: e.Node, Port: port}
			c.users[at] = e.Port
			c.heard[at] = c.heard[at] || heard
		}
	}
}
