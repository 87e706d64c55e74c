package collector

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/ident"
)

// A claim is one device's word that one of its ports leads to a port of another.
type claim struct {
	Verdict
	from, to  *node
	port      *Interface
	near, far End
	// inferred says that no table has the claim, which follows from one that does.
	inferred bool
	// management says that it was left out for being heard on a management port.
	management bool
}

func newClaim(from *node, heard *Neighbor) *claim {
	c := &claim{Verdict: Verdict{Device: from.ID, Neighbor: heard}, from: from}
	if c.port = from.Inventory.byName(heard.LocalPort); c.port != nil {
		c.near = from.end(c.port)
	}
	return c
}

func (n *node) end(i *Interface) End {
	e := End{Node: n.ID, Port: i.Name, Type: i.Type}
	if lower := n.Inventory.byName(i.Beneath); lower != nil {
		e.Type = lower.Type
	}
	return e
}

func (c *claim) drop(reason string) { c.Kept, c.Reason = false, reason }

// screen finds out who the neighbour is, and decides whether it counts.
func (c *claim) screen(dir *directory, rules Rules) {
	heard := c.Neighbor
	found := dir.find(heard, c.from)
	c.far = End{Node: cmp.Or(heard.Name, heard.Chassis), Port: hearsayPort(heard), Hearsay: true}
	if len(found) == 1 {
		c.to, c.Node, c.far.Node = found[0], found[0].ID, found[0].ID
		if i := c.to.Inventory.advertised(heard); i != nil {
			c.far = c.to.end(i)
		}
	}
	roles := cmp.Or(heard.Roles, heard.PossibleRoles)
	switch {
	case c.matches(rules.Ignore):
		c.drop("listed in discovery.ignore")
	case c.port == nil:
		c.drop(heard.LocalRule)
		c.Unclear = true
	case len(found) > 1:
		c.drop("it could be " + found[0].ID + " or " + found[1].ID)
		c.Unclear = true
	case c.to == c.from:
		c.drop("the device hears itself")
	case c.far.Node == "":
		c.drop("it gives neither a name nor a chassis id")
	case c.matches(rules.Include):
		c.keep(dir, "listed in discovery.include")
	case c.from.manages(c.near.Port):
		c.drop("heard on a management port")
		c.management = true
	case c.to.manages(c.far.Port) || (c.far.Hearsay && c.far.Port == "eth0" && dir.frontPanels[heard.Chassis]):
		c.drop("it speaks from its management port")
	case c.to != nil && !c.to.Overheard:
		c.keep(dir, "a known device")
	case roles.Forwards():
		c.keep(dir, (roles & (Router | Bridge)).String())
	case roles == 0:
		c.drop("it does not say that it is a router or bridge")
		c.Doubtful = true
	case roles&Phone != 0:
		c.drop("a phone")
	default:
		c.drop("not a router or bridge: " + roles.String())
		c.Doubtful = true
	}
}

func (c *claim) keep(dir *directory, reason string) {
	if c.to == nil {
		c.to = dir.introduce(c.Neighbor)
	}
	dir.learn(c.to, c.Neighbor)
	c.Kept, c.Reason, c.Node, c.far.Node = true, reason, c.to.ID, c.to.ID
}

func (c *claim) matches(patterns []string) bool {
	return c.link().namedBy(patterns) || slices.ContainsFunc(patterns, func(pattern string) bool {
		fits := func(s string) bool { return s != "" && ident.Match(pattern, s) }
		return fits(c.Neighbor.Name) || fits(c.Neighbor.Chassis) || fits(c.Node)
	})
}

func (c *claim) link() Link { return linkOf(c.near, c.far) }

// namedBy reports whether a pattern names one of the link's ports.
func (l Link) namedBy(patterns []string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		// Without the colon, "ap*" would fit ap1:eth0, and so all that ap1 hears.
		return strings.Contains(pattern, ":") && (ident.Match(pattern, l.A.String()) || ident.Match(pattern, l.B.String()))
	})
}

// cutLength is where some agents cut a port id off.
const cutLength = 15

// hearsayPort picks the best name that a neighbour gives for its own port.
func hearsayPort(heard *Neighbor) string {
	id, description := heard.Port, heard.PortDescription
	first, rest, _ := strings.Cut(description, " ")
	opaque := id == "" || ident.IsNumber(id) || ident.ParseMAC(id) != ""
	switch {
	case len(id) >= cutLength && strings.HasPrefix(first, id):
		return first
	case opaque && (rest == "" || strings.HasSuffix(first, ",")) && strings.ContainsAny(first, "0123456789"):
		return strings.TrimSuffix(first, ",")
	}
	return cmp.Or(id, description, "?")
}

// advertised returns the interface from which the device was heard, or nil.
func (inv *Inventory) advertised(heard *Neighbor) *Interface {
	if inv == nil {
		return nil
	}
	id, description := heard.Port, heard.PortDescription
	for _, find := range []func() *Interface{
		func() *Interface { return inv.byPortID(id) },
		func() *Interface { return inv.Port(id) },
		func() *Interface { return inv.byPath(id) },
		func() *Interface { return inv.byMAC(id) },
		func() *Interface { return inv.byAlias(id) },
		func() *Interface { return inv.byAlias(description) },
		func() *Interface { return inv.Port(description) },
		func() *Interface { return inv.Port(hearsayPort(heard)) },
		func() *Interface { return inv.byNumber(id) },
	} {
		if i := find(); i != nil {
			return i
		}
	}
	return inv.byPath(description)
}
