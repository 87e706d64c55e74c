package collector

import (
	"net/netip"
	"slices"
	"strings"
)

// An Inventory is what a device says of itself and its neighbours. It must not
// be changed once Discover has returned it.
type Inventory struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Chassis is the device's LLDP chassis id, if it gives one.
	Chassis string `json:"chassis_id"`
	// Addresses holds the one at which it answered, and then its others.
	Addresses  []netip.Addr `json:"addresses"`
	Interfaces []Interface  `json:"interfaces"`
	// Neighbors holds all that it hears, phones and hosts too.
	Neighbors []Neighbor `json:"neighbors"`
	// Protocols lists the neighbour protocols that it exposes.
	Protocols []string `json:"protocols"`
	// Problems describes each table that could not be read whole.
	Problems []string `json:"problems"`

	// shortlist holds the places in Interfaces of those that may fit each clue. It is
	// nil where there are so few that all can be tried.
	shortlist map[clue][]int32
	// below holds ifStackTable, by the ifIndex of the upper interface.
	below   map[int][]int
	subnets []Subnet

	ageouts       int64
	countsAgeouts bool
}

// Ageouts returns how many LLDP neighbours have aged out since the device's agent
// started. It reports false if the device does not say.
func (inv *Inventory) Ageouts() (count int64, ok bool) { return inv.ageouts, inv.countsAgeouts }

// A Subnet is an address of one of the device's interfaces.
type Subnet struct {
	// Prefix keeps the host's bits. Its length is 0 if the device gives no mask.
	Prefix netip.Prefix
	// Index is the interface's ifIndex.
	Index int
}

// Subnets returns the device's IPv4 addresses. The caller must not change them.
func (inv *Inventory) Subnets() []Subnet { return inv.subnets }

// Below returns the ifIndexes that the device's stack table puts directly beneath
// an interface. The caller must not change them.
func (inv *Inventory) Below(index int) []int { return inv.below[index] }

// An Interface is a row of IF-MIB.
type Interface struct {
	Index int `json:"if_index"`
	// Name is ifName, or else ifDescr. It is unique within the device.
	Name        string    `json:"name"`
	Description string    `json:"description"`
	Alias       string    `json:"alias,omitempty"`
	Type        int       `json:"type"`
	MAC         string    `json:"mac,omitempty"`
	State       PortState `json:"state"`
	// Beneath names the one physical port under a logical interface.
	Beneath string `json:"beneath,omitempty"`
	// Aggregate names the link aggregation group of which it is a member.
	Aggregate string `json:"aggregate,omitempty"`

	// portID is what LLDP calls the port, and so what its neighbours do.
	portID string
	// label is the column that holds Name, and the name as it stands there.
	labelColumn, label string
}

// A Neighbor is a device heard on a port.
type Neighbor struct {
	// LocalPort is an Interface's name, or empty if the port is in doubt.
	LocalPort  string `json:"local_port"`
	LocalIndex int    `json:"local_if_index"`
	// LocalRule says how the local port was found, or why it was not.
	LocalRule string `json:"local_port_rule"`

	Name            string       `json:"remote_name"`
	Chassis         string       `json:"remote_chassis_id"`
	Port            string       `json:"remote_port"`
	PortDescription string       `json:"remote_port_desc"`
	Addresses       []netip.Addr `json:"remote_addresses"`
	// Roles are those that it has turned on, and PossibleRoles those it supports.
	Roles         Roles    `json:"remote_roles"`
	PossibleRoles Roles    `json:"-"`
	Protocols     []string `json:"protocols"`
}

// Roles is a set of LLDP system capabilities.
type Roles uint8

// The roles, as LLDP's bit map has them.
const (
	Station Roles = 1 << iota
	CableModem
	Phone
	Router
	AccessPoint
	Bridge
	Repeater
)

// Forwards reports whether r is that of a router or bridge. A phone with a
// socket for a computer calls itself a bridge, but is not counted as one.
func (r Roles) Forwards() bool { return r&(Router|Bridge) != 0 && r&Phone == 0 }

// String lists the roles, separated by commas.
func (r Roles) String() string {
	var names []string
	for bit, name := range []string{"host", "cable modem", "phone", "router", "access point", "bridge", "repeater", "other"} {
		if r&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// MarshalText writes the roles by name.
func (r Roles) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// The values of ifType that matter here.
const (
	typeLoopback    = 24
	typeVirtual     = 53
	typeMultiplexor = 54
	typeVLAN        = 135
	typeIPVLAN      = 136
	typeLAG         = 161
	typeBridge      = 209
)

func (i *Interface) aggregates() bool { return i.Type == typeLAG || i.Type == typeMultiplexor }

// logical reports whether the interface rides on other ports.
func (i *Interface) logical() bool {
	return i.Beneath != "" || i.aggregates() || slices.Contains([]int{typeVirtual, typeVLAN, typeIPVLAN, typeBridge}, i.Type)
}
