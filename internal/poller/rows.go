package poller

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
)

func hasClues(end *observe.Endpoint) bool {
	return end.Name != "" || end.Hardware != "" || end.Address != "" || end.RouterID != ""
}

// offLink reports whether a row is of a routing peer that is on none of the device's own subnets.
// It may be any number of hops away, and so speaks for no link.
func offLink(kind *observe.Kind, row *observe.Observation) bool {
	return kind.Layer == observe.RoutingLayer && !hasClues(&row.Near) && row.Near.Port == "" && row.Near.IfIndex == 0
}

// matches reports whether a row fits one of the patterns of discovery.include or discovery.ignore.
func matches(patterns []string, row *observe.Observation) bool {
	if len(patterns) == 0 {
		return false
	}
	ends := []*observe.Endpoint{&row.Far}
	if hasClues(&row.Near) {
		ends = append(ends, &row.Near)
	}
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		fits := func(text string) bool { return text != "" && ident.Match(pattern, text) }
		// Without the colon, "ap*" would fit ap1:eth0, and so all that ap1 hears.
		if strings.Contains(pattern, ":") && (slices.ContainsFunc(portNames(&row.Near), fits) || slices.ContainsFunc(portNames(&row.Far), fits)) {
			return true
		}
		return slices.ContainsFunc(ends, func(end *observe.Endpoint) bool {
			return slices.ContainsFunc([]string{end.Device, end.Name, end.Hardware, end.Address, end.RouterID}, fits)
		})
	})
}

// portNames returns DEVICE:PORT for an end's port, and for the one physical port beneath it.
func portNames(end *observe.Endpoint) []string {
	if end.Port == "" {
		return nil
	}
	names := []string{ident.End(end.Device, end.Port)}
	if len(end.Over) == 1 {
		names = append(names, ident.End(end.Device, end.Over[0]))
	}
	return names
}

// ruledOut reports whether a row does not count: the operator says so, or it is on a management port.
func (c *Config) ruledOut(row *observe.Observation) bool {
	onManagementPort := ident.IsManagement(row.Near.Port) || ident.IsManagement(row.Far.Port)
	return matches(c.Ignore, row) || (onManagementPort && !matches(c.Include, row))
}

// isOnPort reports whether an end is a port, or rides on it.
func isOnPort(end *observe.Endpoint, port string) bool {
	return port != "" && (end.Port == port || slices.Contains(end.Over, port))
}

// aloneOnItsPort reports whether a row's neighbour is the only one that its table has on that physical port.
func aloneOnItsPort(row *observe.Observation, table []observe.Observation) bool {
	return !slices.ContainsFunc(table, func(other observe.Observation) bool {
		samePort := isOnPort(&other.Near, row.Near.Port) ||
			slices.ContainsFunc(row.Near.Over, func(port string) bool { return isOnPort(&other.Near, port) })
		return samePort && cmp.Or(other.Far.RouterID, other.Far.Address) != cmp.Or(row.Far.RouterID, row.Far.Address)
	})
}

// sameNeighbor returns the device's LLDP or CDP neighbour that a routing neighbour is, or nil. It must
// be the only one on the port, and a switch with the router behind it must be ruled out.
func sameNeighbor(inventory *collector.Inventory, row *observe.Observation) *collector.Neighbor {
	if inventory == nil || row.Near.Port == "" {
		return nil
	}
	var only *collector.Neighbor
	for i := range inventory.Neighbors {
		n := &inventory.Neighbors[i]
		if !isOnPort(&row.Near, n.LocalPort) {
			continue
		}
		if only != nil && (only.Chassis != n.Chassis || only.Name != n.Name) {
			return nil
		}
		only = n
	}
	if only == nil {
		return nil
	}
	hasAddress := slices.ContainsFunc(only.Addresses, func(a netip.Addr) bool {
		return a.String() == row.Far.RouterID || a.String() == row.Far.Address
	})
	heard := ident.Clues{Hardware: slices.Concat(ident.HardwareOf(only.Chassis), ident.HardwareOf(ident.ParseMAC(only.Port)))}
	hasMAC := ident.NearHardware(heard, ident.Clues{Hardware: ident.HardwareOf(row.Far.Hardware)})
	routes := only.Roles&collector.Router != 0 && only.Roles&collector.AccessPoint == 0
	// Most routers say that they bridge too, so it takes a MAC that is not its own to show a router behind one.
	mayBeInFront := only.Roles&collector.Bridge != 0 && row.Far.Hardware != ""
	if hasAddress || hasMAC || (routes && !mayBeInFront) {
		return only
	}
	return nil
}
