package collector

import (
	"strings"

	"github.com/reliad/reliad/internal/ident"
)

// port returns the interface at an end, or nil if its device does not say.
func (d *directory) port(e End) *Interface {
	if n := d.byID[e.Node]; n != nil {
		return n.Inventory.byName(e.Port)
	}
	return nil
}

// ownName returns an end's port without the layers that a path such as "bridge/bond/ether2" puts before it.
func (d *directory) ownName(e End) string {
	last := e.Port[strings.LastIndexByte(e.Port, '/')+1:]
	if d.port(e) != nil || last == "" || ident.IsNumber(last[:1]) {
		return e.Port
	}
	return last
}

// role says what sort of port an end is at.
func (d *directory) role(e End) ident.Role {
	name := d.ownName(e)
	i := d.port(e)
	if i != nil {
		e.Type = i.Type
	}
	role := ident.RoleOf(name, e.Type)
	switch {
	case ident.ParseMAC(name) != "":
		return ident.Physical // "ae:01:..." is no aggregate
	case role != ident.Physical:
		return role
	case ident.ParentName(name) != "":
		return ident.VLAN
	case i != nil && i.logical():
		return ident.Virtual
	}
	return ident.Physical
}

// carrier names the physical port or the aggregate by which an end's traffic leaves. It is
// empty for a bridge, a tunnel, and a VLAN that does not say what it rides on.
func (d *directory) carrier(e End) string {
	role := d.role(e)
	name := d.ownName(e)
	parent := ident.ParentName(name)
	i := d.port(e)
	switch {
	case role == ident.Bridge || role == ident.Tunnel:
		return ""
	case i != nil && i.Beneath != "":
		return i.Beneath
	case parent != "":
		return d.carrier(End{Node: e.Node, Port: parent})
	case role == ident.Physical || role == ident.Aggregate:
		return name
	case i != nil && !d.byID[e.Node].Inventory.bridges(i.MAC):
		// On Linux and RouterOS, a VLAN has its parent's address.
		if lower := d.byID[e.Node].Inventory.byMAC(i.MAC); lower != nil {
			return lower.Name
		}
	}
	return ""
}

// bridges reports whether a bridge has a MAC, which is then that of just one of its members.
func (inv *Inventory) bridges(mac string) bool {
	for at := range inv.Interfaces {
		if i := &inv.Interfaces[at]; i.MAC == mac && ident.RoleOf(i.Name, i.Type) == ident.Bridge {
			return true
		}
	}
	return false
}

// apart reports whether two ends on one device are known to be on different cables.
func (d *directory) apart(a, b End) bool {
	if a.Port == b.Port {
		return false
	}
	first, second := d.carrier(a), d.carrier(b)
	if first == "" || second == "" || ident.SamePort(first, second) {
		return false
	}
	return d.aggregateOf(a.Node, first) != d.aggregateOf(b.Node, second)
}

// aggregateOf returns the aggregate of which a port is a member, or else the port.
func (d *directory) aggregateOf(node, port string) string {
	if i := d.port(End{Node: node, Port: port}); i != nil && i.Aggregate != "" {
		return i.Aggregate
	}
	return port
}
