package source

import (
	"net/netip"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// A Profile is what a device says of itself at a discovery. It never changes, and
// two can be compared with reflect.DeepEqual.
type Profile struct {
	Inventory *collector.Inventory
	// RouterIDs holds its ids in the routing protocols, as rows spell them.
	RouterIDs []string
	// BridgeMAC is its address in spanning tree, if it is a bridge.
	BridgeMAC string
	// Tables holds the labels of the sources whose tables it has.
	Tables []string

	// present holds those of the sources' Presence in which it has something.
	present []string
	// incomplete says that the device did not answer when it was asked for its tables.
	incomplete bool
	// ids holds RouterIDs by the OIDs that gave them.
	ids map[string]string
	// bridgePorts maps the number of a bridge port to its ifIndex.
	bridgePorts map[int]int
	// moreSubnets holds the addresses that the inventory lacks, such as IPv6's.
	moreSubnets []collector.Subnet

	// The rest is worked out from the above.
	ports   map[int]*layeredPort
	subnets []collector.Subnet
	// addresses maps an address to its ifIndex, or to 0 if it tells of no one port.
	addresses map[netip.Addr]int
}

// NewProfile returns the profile of a device of which only the inventory is known.
func NewProfile(inventory *collector.Inventory) *Profile {
	p := &Profile{Inventory: inventory}
	p.index()
	return p
}

// index works out all that Locate needs.
func (p *Profile) index() {
	if p.Inventory == nil {
		return
	}
	p.subnets = append(p.subnets, p.Inventory.Subnets()...)
	p.subnets = append(p.subnets, p.moreSubnets...)
	p.ports = findLayers(p)
	p.addresses = make(map[netip.Addr]int, len(p.subnets))
	for _, subnet := range p.subnets {
		addr := subnet.Prefix.Addr()
		if _, repeated := p.addresses[addr]; repeated || !p.belongsToOnePort(subnet) {
			p.addresses[addr] = 0
		} else {
			p.addresses[addr] = subnet.Index
		}
	}
}

// belongsToOnePort reports whether an address is that of one link. Unnumbered ports
// all borrow one host address, of which the address table can list only one use.
func (p *Profile) belongsToOnePort(subnet collector.Subnet) bool {
	port := p.ports[subnet.Index]
	return !subnet.Prefix.IsSingleIP() && (port == nil || port.role != loopbackRole)
}

// Locate finds the port that an endpoint of the device means, by its Port or else its
// IfIndex, BridgePort or Address, and describes it in the endpoint. It reports false,
// and changes nothing, if no port fits. Endpoints share Over, so it must not be changed.
func (p *Profile) Locate(end *observe.Endpoint) bool {
	if p == nil {
		return false
	}
	port := p.find(end)
	if port == nil {
		return false
	}
	end.Port = port.Name
	end.PortType = port.Type
	end.Logical = port.role != physicalRole
	end.Over = port.over
	end.Tunnel = port.role == tunnelRole
	end.Unverified = false
	return true
}

func (p *Profile) find(end *observe.Endpoint) *layeredPort {
	if end.Port != "" {
		if named := p.Inventory.Port(end.Port); named != nil {
			return p.ports[named.Index]
		}
	}
	if port := p.ports[end.IfIndex]; port != nil {
		return port
	}
	if port := p.ports[p.bridgePorts[end.BridgePort]]; port != nil {
		return port
	}
	if end.Address == "" {
		return nil
	}
	addr, _ := netip.ParseAddr(end.Address)
	return p.ports[p.addresses[addr]]
}

// connected returns the device's own address on the narrowest subnet that holds a
// neighbour's. It reports false if the neighbour is on none.
func (p *Profile) connected(neighbor netip.Addr) (collector.Subnet, bool) {
	var best collector.Subnet
	for _, subnet := range p.subnets {
		if subnet.Prefix.Bits() == 0 {
			subnet.Prefix = guessSubnet(subnet.Prefix.Addr(), neighbor)
		}
		longer := subnet.Prefix.Bits() > best.Prefix.Bits()
		if longer && subnet.Prefix.Contains(neighbor) && p.belongsToOnePort(subnet) {
			best = subnet
		}
	}
	return best, best.Prefix.IsValid()
}

// guessSubnet is for an address without a mask. It assumes no more than a link between
// two routers has: room for two addresses, or else for four.
func guessSubnet(own, neighbor netip.Addr) netip.Prefix {
	pair := netip.PrefixFrom(own, own.BitLen()-1)
	if pair.Contains(neighbor) {
		return pair
	}
	return netip.PrefixFrom(own, own.BitLen()-2)
}
