package source

import (
	"slices"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
)

// maxOver is the most physical ports that are listed beneath a logical one, and
// maxDepth the most layers between them. Beyond either, they count as not known.
const (
	maxOver  = 128
	maxDepth = 8
)

// A layeredPort is an interface, and what it rides on.
type layeredPort struct {
	*collector.Interface
	role role
	// below holds the ifIndexes directly beneath it, and over the names of the physical
	// ports at the bottom.
	below []int
	over  []string
	// resolved says that over has been worked out.
	resolved bool
}

// layers is a device's interfaces while their layers are being worked out.
type layers struct {
	profile *Profile
	ports   map[int]*layeredPort
	// ordered holds the ports in order of ifIndex.
	ordered []*layeredPort
	byName  map[string]*layeredPort
	byMAC   map[string][]*layeredPort
}

// findLayers returns a device's ports by ifIndex. Each kind of evidence adds to what
// the stronger kinds before it have shown.
func findLayers(p *Profile) map[int]*layeredPort {
	l := layers{
		profile: p,
		ports:   map[int]*layeredPort{},
		byName:  map[string]*layeredPort{},
		byMAC:   map[string][]*layeredPort{},
	}
	for i := range p.Inventory.Interfaces {
		found := &p.Inventory.Interfaces[i]
		port := &layeredPort{Interface: found, role: roleOf(found, p.Inventory.Description)}
		l.ordered = append(l.ordered, port)
		l.byName[port.Name] = port
		if port.Index != 0 {
			l.ports[port.Index] = port
		}
		if port.MAC != "" && len(l.byMAC[port.MAC]) <= maxOver {
			l.byMAC[port.MAC] = append(l.byMAC[port.MAC], port)
		}
	}
	l.followStack()
	l.followAggregates()
	l.followNames()
	l.followBridge()
	l.followMACs()
	for _, port := range l.ordered {
		l.resolve(port, 0)
	}
	return l.ports
}

// followStack believes ifStackTable. A port that seems physical may lie over its
// optics, so only an Ethernet port beneath it makes it logical.
func (l *layers) followStack() {
	for _, port := range l.ordered {
		for _, index := range l.profile.Inventory.Below(port.Index) {
			lower := l.ports[index]
			if lower == nil {
				continue
			}
			if port.role == physicalRole && lower.role == physicalRole && lower.Type == typeEthernet {
				port.role = virtualRole
			}
			if port.role != physicalRole {
				port.below = append(port.below, index)
			}
		}
	}
}

func (l *layers) followAggregates() {
	for _, member := range l.ordered {
		if group := l.byName[member.Aggregate]; group != nil && member.Aggregate != "" {
			group.role = aggregateRole
			group.below = append(group.below, member.Index)
		}
	}
}

func (l *layers) followNames() {
	for _, port := range l.ordered {
		parent := l.byName[ident.ParentName(port.Name)]
		if parent == nil || parent.Name == "" {
			continue
		}
		if port.role == physicalRole {
			port.role = vlanRole
		}
		if parent.role == tunnelRole || parent.role == loopbackRole {
			port.role = parent.role
		}
		if len(port.below) == 0 {
			port.below = []int{parent.Index}
		}
	}
}

// followBridge gives BRIDGE-MIB's ports to the one bridge that has its address.
func (l *layers) followBridge() {
	bridges := l.sharing(l.profile.BridgeMAC, bridgeRole)
	if len(bridges) != 1 || len(l.ports[bridges[0]].below) > 0 {
		return
	}
	bridge := l.ports[bridges[0]]
	for _, index := range l.profile.bridgePorts {
		if index != bridge.Index {
			bridge.below = append(bridge.below, index)
		}
	}
	slices.Sort(bridge.below)
}

// followMACs is for Linux and RouterOS, where a VLAN has its parent's address and a
// bond's members have the bond's. A bridge has that of just one of its members.
func (l *layers) followMACs() {
	for _, subnet := range l.profile.subnets {
		if port := l.ports[subnet.Index]; port != nil && l.borrowsMAC(port) {
			port.role = virtualRole
		}
	}
	for _, port := range l.ordered {
		switch {
		case len(port.below) > 0 || len(l.byMAC[port.MAC]) > maxOver:
		case port.role == aggregateRole && port.Type == typeEthernet:
			port.below = l.sharing(port.MAC, physicalRole)
		case port.role == vlanRole && (port.Type == typeEthernet || port.Type == typeVLAN):
			port.below = l.parentByMAC(port)
		}
	}
}

// borrowsMAC reports whether a port with a made-up name, such as "backbone", has the
// address of one that is named as hardware is.
func (l *layers) borrowsMAC(port *layeredPort) bool {
	if port.role != physicalRole || ident.NamedAsHardware(port.Name) {
		return false
	}
	return slices.ContainsFunc(l.byMAC[port.MAC], func(other *layeredPort) bool {
		return other.role == physicalRole && ident.NamedAsHardware(other.Name)
	})
}

// parentByMAC returns the highest interface that has a VLAN's address, if that is only one.
func (l *layers) parentByMAC(vlan *layeredPort) []int {
	for _, r := range []role{bridgeRole, virtualRole, aggregateRole, physicalRole} {
		parents := l.sharing(vlan.MAC, r)
		if len(parents) == 1 {
			return parents
		}
		if len(parents) > 1 {
			break
		}
	}
	return nil
}

// sharing returns the ifIndexes of the ports with a MAC and a role.
func (l *layers) sharing(mac string, r role) []int {
	var indexes []int
	for _, port := range l.byMAC[mac] {
		if port.role == r && port.Index != 0 {
			indexes = append(indexes, port.Index)
		}
	}
	return indexes
}

// resolve sets a port's over. If any branch beneath it ends in doubt, so does the whole:
// a part of the list would pass for all of it.
func (l *layers) resolve(port *layeredPort, depth int) {
	if port.resolved || depth > maxDepth {
		return
	}
	port.resolved = true
	if port.role == tunnelRole {
		return
	}
	var over []string
	for _, index := range port.below {
		lower := l.ports[index]
		if lower == nil {
			return
		}
		l.resolve(lower, depth+1)
		switch {
		case lower.role == physicalRole:
			over = append(over, lower.Name)
		case lower.role == tunnelRole && len(port.below) == 1:
			port.role = tunnelRole
			return
		case len(lower.over) == 0:
			return
		default:
			over = append(over, lower.over...)
		}
		slices.Sort(over)
		over = slices.Compact(over)
		if len(over) > maxOver {
			return
		}
	}
	port.over = slices.Clip(over)
}
