package collector

import (
	"net/netip"
	"slices"
)

// A Device is what is known of one node before or after pairing.
type Device struct {
	// ID is unique among the devices.
	ID string
	// Inventory is nil for a device that has not answered.
	Inventory *Inventory
	// Silent says that the inventory is out of date. Its ports are used, but not
	// its neighbours.
	Silent bool
	// Down names the ports that were not working at the last poll.
	Down []string
	// Overheard marks a device that is known only from its neighbours.
	Overheard bool

	// The rest is what is remembered or has been heard of it.
	Name      string
	Chassis   []string
	Addresses []netip.Addr
}

// An End is one side of a link.
type End struct {
	Node string `json:"node"`
	// Port is an interface's name. At a segment it is NODE:PORT of the other end.
	Port string `json:"port"`
	// Type is the port's ifType, or 0 if that is not known.
	Type int `json:"type,omitempty"`
	// Hearsay says that Port is only what a neighbour or the configuration calls
	// it. Its spelling may change once the node itself answers.
	Hearsay bool `json:"hearsay,omitempty"`
}

// String returns NODE:PORT.
func (e End) String() string { return e.Node + ":" + e.Port }

// A Link is one cable, or one port's attachment to a segment.
type Link struct{ A, B End }

// A Segment is a medium that several ports share, such as a radio sector or a
// switch that passes LLDP through. It is a node, with a link to each member.
type Segment struct {
	ID      string
	Members []End
}

// Rules steer a pairing. The zero value is ready to use.
type Rules struct {
	// Include and Ignore override which neighbours count; Ignore wins. A pattern
	// is a neighbour's name, id or chassis id, or NODE:PORT of either end of the
	// link. In it, * stands for any text.
	Include, Ignore []string
	// Segments are those of earlier pairings. One of them keeps its id, and stays
	// a segment when only two of its members can be heard.
	Segments []Segment
}

// A Verdict says what became of one neighbour of one device.
type Verdict struct {
	Device   string
	Neighbor *Neighbor
	// Node is the neighbour's id, if it has one.
	Node   string
	Kept   bool
	Reason string
	// Doubtful says that it was left out only because it does not call itself a
	// router or a bridge.
	Doubtful bool
	// Unclear says that it was left out because its port or identity is in doubt.
	Unclear bool
}

// A Pairing is the network that some devices describe.
type Pairing struct {
	// Devices holds those given, with what was heard of them, and then the new
	// neighbours that were kept.
	Devices []Device
	// Same maps each overheard device that turned out to be another to that one's id.
	Same     map[string]string
	Segments []Segment
	// Links are sorted, each with its lesser end first.
	Links []Link
	// Verdicts follow the order of the devices and of their neighbours.
	Verdicts []*Verdict
}

// Pair works out which ports are joined. The two ends' views of a cable become
// one link, while parallel cables and the members of an aggregate stay apart.
// Phones, hosts and management ports are left out unless the rules include them.
func Pair(devices []Device, rules Rules) *Pairing {
	p := &Pairing{Same: map[string]string{}}
	dir := newDirectory(devices, p.Same)

	var claims []*claim
	for _, from := range slices.Clone(dir.nodes) {
		if from.Inventory == nil || from.Silent {
			continue
		}
		for at := range from.Inventory.Neighbors {
			c := newClaim(from, &from.Inventory.Neighbors[at])
			c.screen(dir, rules)
			p.Verdicts, claims = append(p.Verdicts, &c.Verdict), append(claims, c)
		}
	}
	for _, step := range []func(*claimSet){
		(*claimSet).dropLayers,
		(*claimSet).confirmFarPorts,
		(*claimSet).dropSevered,
		(*claimSet).dropEchoes,
		(*claimSet).dropContradicted,
		(*claimSet).partParallel,
	} {
		step(newClaimSet(claims))
	}
	p.join(newClaimSet(claims), rules.Segments)
	for _, n := range dir.nodes {
		p.Devices = append(p.Devices, n.Device)
	}
	return p
}
