package collector

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/reliad/reliad/internal/ident"
)

// maxChassis is the most chassis ids remembered of one device.
const maxChassis = 16

// A node is a device during a pairing.
type node struct {
	Device
	// keys holds every id that stands for it, its ports' MACs too.
	keys map[string]bool
	// addresses holds those that it was given with, and those of its inventory.
	addresses []netip.Addr
	// hasFrontPanel says that its data ports are named so that eth0 is not one of them.
	hasFrontPanel bool
}

// clues describes the node. Its id stands in for a name that is not known.
func (n *node) clues() ident.Clues {
	clues := ident.Clues{Name: n.Name, Hardware: n.Chassis, PortMACs: n.keys, Addresses: n.addresses}
	if n.Name == "" {
		clues.Alias = n.ID
	}
	return clues
}

func (n *Neighbor) clues() ident.Clues {
	return ident.Clues{Name: n.Name, Hardware: ident.HardwareOf(n.Chassis), Addresses: n.Addresses}
}

// match grades how well a neighbour fits the node.
func (n *node) match(heard *Neighbor) ident.Grade { return ident.Compare(n.clues(), heard.clues()) }

// name is what neighbours are likely to call the node.
func (n *node) name() string { return cmp.Or(n.Name, n.ID) }

// A directory finds the node that a neighbour is. A name is only a hint, since
// factory names repeat.
type directory struct {
	nodes     []*node
	byID      map[string]*node
	byKey     map[string][]*node
	byName    map[string][]*node
	byAddress map[netip.Addr][]*node
	// chassisOf holds the chassis ids that have been heard with each name.
	chassisOf map[string][]string
	// frontPanels marks the chassis ids that have been heard from a switch's front panel.
	frontPanels map[string]bool
}

func newDirectory(devices []Device, same map[string]string) *directory {
	d := &directory{
		byID: map[string]*node{}, byKey: map[string][]*node{}, byName: map[string][]*node{},
		byAddress: map[netip.Addr][]*node{}, chassisOf: map[string][]string{}, frontPanels: map[string]bool{},
	}
	for _, device := range devices {
		if !device.Overheard {
			d.add(device)
		}
		if device.Inventory != nil && !device.Silent {
			for _, n := range device.Inventory.Neighbors {
				d.noteName(n.Name, n.Chassis)
			}
		}
	}
	for _, device := range devices {
		if !device.Overheard {
			continue
		}
		if n := d.findOverheard(device); n != nil {
			same[device.ID] = n.ID
		} else {
			d.add(device)
		}
	}
	return d
}

func (d *directory) noteName(name, chassis string) {
	if name != "" && chassis != "" {
		file(d.chassisOf, name, chassis)
	}
}

func file[K, V comparable](m map[K][]V, key K, value V) {
	if !slices.Contains(m[key], value) {
		m[key] = append(m[key], value)
	}
}

func (d *directory) findOverheard(device Device) *node {
	heard := Neighbor{Name: device.Name, Addresses: device.Addresses}
	for i := range max(len(device.Chassis), 1) {
		if len(device.Chassis) > 0 {
			heard.Chassis = device.Chassis[i]
		}
		if found := d.find(&heard, nil); len(found) == 1 && !found[0].Overheard {
			return found[0]
		}
	}
	return nil
}

func (d *directory) add(device Device) *node {
	n := &node{Device: device, keys: map[string]bool{}}
	d.nodes, d.byID[n.ID] = append(d.nodes, n), n
	n.addresses = n.Addresses
	for _, key := range n.Chassis {
		d.addKey(n, key)
	}
	if inv := n.Inventory; inv != nil {
		n.Name = cmp.Or(inv.Name, n.Name)
		n.addresses = slices.Concat(n.addresses, inv.Addresses)
		n.hasFrontPanel = inv.hasFrontPanel()
		d.addChassis(n, inv.Chassis)
		for _, i := range inv.Interfaces {
			d.addKey(n, i.MAC)
			d.addKey(n, ident.ParseMAC(i.portID))
		}
	}
	file(d.byName, ident.Short(n.name()), n)
	for _, addr := range n.addresses {
		file(d.byAddress, addr, n)
	}
	return n
}

func (d *directory) addKey(n *node, key string) {
	if key != "" && !n.keys[key] {
		n.keys[key], d.byKey[key] = true, append(d.byKey[key], n)
	}
}

func (d *directory) addChassis(n *node, chassis string) {
	if chassis != "" && len(n.Chassis) < maxChassis && !slices.Contains(n.Chassis, chassis) {
		n.Chassis = append(slices.Clip(n.Chassis), chassis)
	}
	d.addKey(n, chassis)
}

// learn notes what a neighbour says of the node that it was found to be.
func (d *directory) learn(n *node, heard *Neighbor) {
	d.addChassis(n, heard.Chassis)
	if n.Overheard {
		n.Name, n.Addresses = cmp.Or(heard.Name, n.Name), withAddresses(n.Addresses, heard.Addresses...)
		file(d.byName, ident.Short(n.name()), n)
	}
}

// introduce adds a node for a neighbour that is none of those known.
func (d *directory) introduce(heard *Neighbor) *node {
	base := cmp.Or(heard.Name, heard.Chassis, heard.Port)
	id := base
	if d.byID[id] != nil && heard.Chassis != "" {
		id = base + "@" + heard.Chassis
	}
	for n := 2; d.byID[id] != nil; n++ {
		id = fmt.Sprintf("%s@%d", base, n)
	}
	return d.add(Device{ID: id, Name: heard.Name, Overheard: true})
}

// find returns the nodes that a neighbour heard by a node could be.
func (d *directory) find(heard *Neighbor, by *node) []*node {
	named := func(n *node) bool { return n.match(heard).NamesAgree() }
	confirmed := func(n *node) bool { return n.confirms(heard, by) }
	other := func(n *node) bool { return n != by }

	found := d.byKey[heard.Chassis]
	if len(found) == 0 {
		found = filter(d.byKey[ident.ParseMAC(heard.Port)], other)
	}
	if len(found) > 0 {
		return narrow(found, named, other, confirmed, func(n *node) bool { return n.Inventory != nil && n.Inventory.Chassis == heard.Chassis })
	}
	// Private and factory addresses repeat, so one counts only if nothing speaks against it.
	for _, addr := range heard.Addresses {
		owners := filter(d.byAddress[addr], func(n *node) bool { return !n.Overheard })
		if len(owners) != 1 || owners[0] == by {
			continue
		}
		if named(owners[0]) || owners[0].match(heard) == ident.SameAddress {
			return owners
		}
	}
	found = filter(d.byName[ident.Short(heard.Name)], func(n *node) bool {
		return other(n) && named(n) && (d.nameSuffices(n, heard) || confirmed(n))
	})
	return narrow(found, confirmed, func(n *node) bool { return n.name() == heard.Name })
}

// nameSuffices reports whether a neighbour can be taken for a node on its name
// alone, with no cabling to confirm it.
func (d *directory) nameSuffices(n *node, heard *Neighbor) bool {
	switch {
	case n.match(heard) != ident.SameName:
		return false
	case heard.Chassis == "":
		return true
	case len(d.chassisOf[heard.Name]) > 1:
		return false // several devices go by the name
	}
	// A node that lists its neighbours would confirm it.
	listsNeighbors := n.Inventory != nil && len(n.Inventory.Neighbors) > 0
	return !listsNeighbors || len(n.keys) == 0 || ident.NearHardware(n.clues(), heard.clues())
}

// confirms reports whether more than its name says that the node is the neighbour.
func (n *node) confirms(heard *Neighbor, by *node) bool {
	if n.Inventory == nil {
		return overlap(n.Addresses, heard.Addresses) && (heard.Chassis == "" || ident.NearHardware(n.clues(), heard.clues()))
	}
	if by == nil {
		return false
	}
	port := n.Inventory.advertised(heard)
	stranger := n.match(heard).HardwareDiffers()
	return slices.ContainsFunc(n.Inventory.Neighbors, func(back Neighbor) bool {
		match := by.match(&back)
		if !match.HardwareAgrees() && !match.NamesAgree() {
			return false
		}
		// Namesakes often use the same port as their uplink, so another chassis id needs both ends to agree.
		near := by.Inventory.advertised(&back)
		elsewhere := stranger && near != nil && near.Name != heard.LocalPort
		return !elsewhere && (port == nil || port.Name == back.LocalPort)
	})
}

func filter[T any](list []T, keep func(T) bool) (kept []T) {
	for _, v := range list {
		if keep(v) {
			kept = append(kept, v)
		}
	}
	return kept
}

// narrow applies each test in turn, unless it would leave nothing.
func narrow(nodes []*node, tests ...func(*node) bool) []*node {
	for _, test := range tests {
		if len(nodes) < 2 {
			break
		}
		if kept := filter(nodes, test); len(kept) > 0 {
			nodes = kept
		}
	}
	return nodes
}
