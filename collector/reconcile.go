package collector

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/ident"
)

// A claimSet indexes the claims that still stand.
type claimSet struct {
	*inquiry
	all []*claim
	// at holds the claims made at each port.
	at map[End][]*claim
	// between holds the claims of one node about another.
	between map[[2]*node][]*claim
}

func newClaimSet(q *inquiry) *claimSet {
	claims := q.claims
	s := &claimSet{inquiry: q, at: make(map[End][]*claim, len(claims)), between: make(map[[2]*node][]*claim, len(claims))}
	for _, c := range claims {
		if c.Kept {
			pair := [2]*node{c.from, c.to}
			s.all, s.at[c.near], s.between[pair] = append(s.all, c), append(s.at[c.near], c), append(s.between[pair], c)
		}
	}
	return s
}

func (s *claimSet) of(from, to *node) []*claim { return s.between[[2]*node{from, to}] }

// hears reports whether a node is heard at a port.
func (s *claimSet) hears(at End, n *node) bool {
	return slices.ContainsFunc(s.at[at], func(c *claim) bool { return c.to == n })
}

// base names the physical port under one of the node's ports.
func (n *node) base(port string) string {
	if i := n.Inventory.byName(port); i != nil {
		return cmp.Or(i.Beneath, i.Name)
	}
	return port
}

// dropLayers leaves one claim for a cable over which a neighbour is heard
// several times: on a port and on the VLANs, bridge or aggregate above it, or
// from several of the neighbour's own.
func (s *claimSet) dropLayers() {
	for _, c := range s.all {
		for _, rival := range s.of(c.from, c.to) {
			if rival != c && rival.Kept && c.repeats(rival) {
				c.drop("the same cable as on " + rival.near.Port)
				if c.port != rival.port {
					s.overlaid[c.near.socket()] = true
				}
				break
			}
		}
	}
}

// repeats reports whether c says nothing that rival does not say as well.
func (c *claim) repeats(rival *claim) bool {
	switch {
	case c.port == rival.port:
		far, rivalFar := c.to.Inventory.byName(c.far.Port), c.to.Inventory.byName(rival.far.Port)
		if far == nil || rivalFar == nil {
			// Of two names that cannot be checked, the longer is likelier a VLAN's.
			return far == nil && (rivalFar != nil || len(c.far.Port) >= len(rival.far.Port))
		}
		return far == rivalFar || far.logical()
	case !c.port.logical():
		return false
	case c.port.Beneath == "":
		return !rival.port.logical() || rival.port.Beneath != ""
	}
	return c.port.Beneath == cmp.Or(rival.port.Beneath, rival.port.Name)
}

// confirmFarPorts lets each device say which of its own ports a cable is in.
func (s *claimSet) confirmFarPorts() {
	for _, c := range s.all {
		if !c.far.Hearsay && s.hears(c.far, c.from) {
			continue
		}
		back := filter(s.of(c.to, c.from), func(b *claim) bool {
			return !b.far.Hearsay && c.from.base(b.far.Port) == c.from.base(c.near.Port)
		})
		if len(back) == 1 {
			c.far = back[0].near
		}
	}
	unmatched := func(c *claim) bool { return c.Kept && (c.far.Hearsay || !s.hears(c.far, c.from)) }
	for _, c := range s.all {
		if !c.far.Hearsay {
			continue
		}
		// Neither end can place the other's port. Each cable must still count once.
		forth, back := filter(s.of(c.from, c.to), unmatched), filter(s.of(c.to, c.from), unmatched)
		switch {
		case len(forth) == 1 && len(back) == 1:
			c.far, back[0].far = back[0].near, c.near
		case len(back) > len(forth) || len(back) == len(forth) && c.to.ID < c.from.ID:
			c.drop("counted from the other end")
		}
	}
}

// dropContradicted drops a claim on a port whose own device hears one other
// neighbour there. That happens while a cable is being moved.
func (s *claimSet) dropContradicted() {
	for _, c := range s.all {
		// On a segment, members need not all hear one another.
		if own := s.at[c.far]; len(own) == 1 && own[0].to != c.from && !s.hears(c.near, own[0].to) {
			c.drop(c.far.String() + " hears " + own[0].to.ID + " instead")
		}
	}
}

// dropSevered drops the old cable of a recabled port. Tables go on listing it
// for a while, and the three ports would otherwise pass for a shared segment.
func (s *claimSet) dropSevered() {
	severed := func(c *claim) bool {
		return slices.Contains(c.from.Down, c.near.Port) || slices.Contains(c.to.Down, c.far.Port)
	}
	working := map[End]bool{}
	for _, c := range s.all {
		if !severed(c) {
			working[c.near], working[c.far] = true, true
		}
	}
	for _, c := range s.all {
		if severed(c) && (working[c.near] || working[c.far]) {
			c.drop("one end is down, and the other leads somewhere else")
		}
	}
}

// namesOnePort reports whether a neighbour's name for its port is plainly that of one socket, and
// not a MAC or a bridge that all its ports may give. Ports that all hear one socket share a segment.
func namesOnePort(name string) bool {
	lower := strings.ToLower(name)
	logical := slices.ContainsFunc([]string{"br", "vl", "bond", "lag", "switch"}, func(prefix string) bool { return strings.HasPrefix(lower, prefix) })
	return !logical && ident.ParseMAC(name) == "" && !ident.IsNumber(name) && strings.ContainsAny(name, "0123456789")
}

// partParallel tells parallel cables apart when the far device gives all its
// ports one id.
func (s *claimSet) partParallel() {
	var alike []*claim
	for _, c := range s.all {
		if c.far.Hearsay && !namesOnePort(c.far.Port) && len(s.at[c.near]) == 1 && len(filter(s.of(c.from, c.to), func(o *claim) bool { return o.far == c.far })) > 1 {
			alike = append(alike, c)
		}
	}
	for _, c := range alike {
		c.far.Port += " (to " + c.near.Port + ")"
	}
}
