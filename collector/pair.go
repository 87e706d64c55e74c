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

// socket returns the end without what is only known of it, so that two descriptions compare equal.
func (e End) socket() End { return End{Node: e.Node, Port: e.Port} }

// A Link is one cable, or one port's attachment to a segment.
type Link struct{ A, B End }

// linkOf returns the link of two ends, with the lesser first.
func linkOf(a, b End) Link {
	if compareEnds(a, b) > 0 {
		return Link{b, a}
	}
	return Link{a, b}
}

// sockets returns the link in a form that all its descriptions share.
func (l Link) sockets() Link { return linkOf(l.A.socket(), l.B.socket()) }

// ways returns the link from each of its ends.
func (l Link) ways() [2]Link { return [2]Link{l, {l.B, l.A}} }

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
	// Known are the links of earlier pairings that are still remembered, working or not. With
	// them, a row that was forwarded along them is not taken for a cable when one of them fails.
	Known []Link
	// Routed are links that are known by other means, such as a routing protocol. A VLAN may run over them.
	Routed []Link
	// Lasting are the ports, by Node and Port, whose neighbours have been [Verdict.Waiting]
	// for longer than a table keeps a stale row.
	Lasting []End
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
	// Waiting says that it is left out as a stale row until its port is in [Rules.Lasting].
	Waiting bool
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
	// Refuted holds those of [Rules.Known] that have been shown to be no cables.
	Refuted []Link
	// Doubts says why some of Links may be wrong: "one_end", "inferred" or "management".
	Doubts map[Link]string
}

// An inquiry is what the steps of one pairing share.
type inquiry struct {
	dir    *directory
	rules  Rules
	claims []*claim
	// known holds the links of the rules that have not been refuted.
	known, refuted []Link
	// overlaid marks the logical ports that have been seen to ride on a port with a link of its own.
	overlaid map[End]bool
	// forwarders marks the claims whose neighbour has been seen to pass on the frames of another.
	forwarders map[*claim]bool
}

// Pair works out which ports are joined. The two ends' views of a cable become
// one link, while parallel cables and the members of an aggregate stay apart.
// Phones, hosts and management ports are left out unless the rules include them.
func Pair(devices []Device, rules Rules) *Pairing {
	p := &Pairing{Same: map[string]string{}}
	dir := newDirectory(devices, p.Same)
	q := &inquiry{dir: dir, rules: rules, known: slices.Clone(rules.Known), overlaid: map[End]bool{}, forwarders: map[*claim]bool{}}
	dir.noteFrontPanels()

	for _, from := range slices.Clone(dir.nodes) {
		if from.Inventory == nil || from.Silent {
			continue
		}
		for at := range from.Inventory.Neighbors {
			c := newClaim(from, &from.Inventory.Neighbors[at])
			c.screen(dir, rules)
			p.Verdicts = append(p.Verdicts, &c.Verdict)
			q.claims = append(q.claims, c)
		}
	}
	q.screenKnown()
	for _, step := range []func(*claimSet){
		(*claimSet).dropLayers,
		(*claimSet).confirmFarPorts,
		(*claimSet).dropEchoes,
		(*claimSet).chainForwarders,
		(*claimSet).chainOwnBoxes,
		(*claimSet).dropOverlays,
		(*claimSet).dropStale,
		(*claimSet).dropSevered,
		(*claimSet).dropContradicted,
		(*claimSet).partParallel,
	} {
		step(newClaimSet(q))
	}
	standing := newClaimSet(q)
	p.join(standing, standing.trueSegments())
	p.Doubts = standing.doubts(p.Links)
	p.Refuted = q.refuted
	for _, n := range dir.nodes {
		p.Devices = append(p.Devices, n.Device)
	}
	return p
}
