package collector

import (
	"slices"

	"github.com/reliad/reliad/internal/ident"
)

// maxForwarded is the most links over which a neighbour's frames are taken to come.
const maxForwarded = 16

// A chain is a way over known links. Its first and last link each point away from where it starts.
type chain struct {
	first, last Link
	// relays counts the devices within it, and length its links.
	relays, length int
}

// dropStale drops a row that came along known links. When one of those fails, or a box among
// them stops speaking, the rows that showed it for an echo go first, and it stays for its hold time.
// It would then displace the links, and a site that is cut off would seem to be connected.
func (s *claimSet) dropStale() {
	if len(s.known) == 0 {
		return
	}
	from := make(map[string][]Link, len(s.dir.nodes))
	known := make(map[Link]bool, len(s.known))
	for _, l := range s.known {
		known[l.sockets()] = true
		for _, way := range l.ways() {
			from[way.A.Node] = append(from[way.A.Node], way)
		}
	}
	all := s.contacts()
	chains := map[End][]chain{}
	for _, c := range s.all {
		if c.inferred || known[c.link().sockets()] {
			continue
		}
		if _, ok := chains[c.near]; !ok {
			chains[c.near] = chainsFrom(c.near, from)
		}
		at := slices.IndexFunc(chains[c.near], func(way chain) bool { return s.endsAt(way, c) })
		if at < 0 || s.recabled(chains[c.near][at], c, all) {
			continue
		}
		way := chains[c.near][at]
		c.Waiting = s.mayBeBypassed(way, c)
		if !c.Waiting || !slices.Contains(s.rules.Lasting, c.near.socket()) {
			c.drop("heard through " + way.last.A.Node + ", as the known links show")
		}
	}
}

// chainsFrom returns a shortest chain from a port to each port that its frames could arrive at.
func chainsFrom(start End, from map[string][]Link) (chains []chain) {
	for _, l := range from[start.Node] {
		if l.A.Port == start.Port {
			chains = append(chains, chain{first: l, last: l, length: 1})
		}
	}
	crossed := map[string]bool{start.Node: true}
	for i := 0; i < len(chains); i++ {
		way := chains[i]
		arrival := way.last.B
		if crossed[arrival.Node] || way.length == maxForwarded {
			continue
		}
		crossed[arrival.Node] = true
		for _, next := range from[arrival.Node] {
			if next.B != way.last.A {
				chains = append(chains, chain{way.first, next, way.relays + count(arrival.Port != ""), way.length + 1})
			}
		}
	}
	return chains
}

// endsAt reports whether a chain leads through some other device to the port that a claim names.
func (s *claimSet) endsAt(way chain, c *claim) bool {
	arrival := way.last.B
	if way.relays == 0 || arrival.Node != c.far.Node || arrival.Node == way.first.B.Node {
		return false
	}
	// A device that has not answered since the daemon started cannot say how its port is spelt.
	unspelt := c.far.Hearsay && !arrival.Hearsay
	return arrival.Port == c.far.Port || unspelt || s.dir.role(c.far) != ident.Physical
}

// recabled reports whether the tables show that a chain no longer lies between a claim's two ports.
func (s *claimSet) recabled(way chain, c *claim, all contacts) bool {
	alone := len(s.at[c.near]) == 1 && len(s.at[c.far]) == 1 && s.hears(c.far, c.from)
	// While the first link stands, an odd row further on is only one more that was forwarded.
	intact := all.touch(c.near, way.first.B)
	for _, side := range [2][3]End{{way.first.B, c.near, c.far}, {way.last.A, c.far, c.near}} {
		inner, outer, opposite := side[0], side[1], side[2]
		n := s.dir.byID[inner.Node]
		if n == nil {
			continue
		}
		heard := s.at[inner]
		leadsElsewhere := !intact && len(heard) > 0 && !s.hears(inner, s.dir.byID[outer.Node]) && !all.touch(inner, outer)
		unplugged := alone && slices.Contains(n.Down, inner.Port)
		if leadsElsewhere || unplugged || all.touch(inner, opposite) {
			return true
		}
	}
	return false
}

// mayBeBypassed reports whether a claim is to be believed once it has outlasted the hold time:
// one of its ports no longer hears the box that it used to lead to.
func (s *claimSet) mayBeBypassed(way chain, c *claim) bool {
	if c.to.Silent {
		return false
	}
	return s.misses(c.near, way.first.B) || (c.to.listsNeighbors() && s.misses(c.far, way.last.A))
}

// misses reports whether a port does not hear an end that should be heard. A box that
// answers, and lists no neighbour at all, has only lost its LLDP agent.
func (s *claimSet) misses(at, inner End) bool {
	n := s.dir.byID[inner.Node]
	if n == nil {
		return true
	}
	mute := n.Inventory != nil && !n.Silent && !n.listsNeighbors() && !slices.Contains(n.Down, inner.Port)
	return !mute && !s.hears(at, n)
}
