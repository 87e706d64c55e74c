package inventory_test

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
)

// The routing protocols differ in how they tell of the far port: by its address, by its ifIndex, or not at all.
var routingKinds = [...]*observe.Kind{routingKind("by address"), routingKind("by index"), routingKind("unnumbered")}

var (
	databaseKind = routingKind("database")
	treeKind     = &observe.Kind{Name: "tree", Layer: observe.NeighborLayer, AbsentIsDown: true, OneSided: true}
	stationKind  = &observe.Kind{Name: "station", Layer: observe.NeighborLayer, AbsentIsDown: true, SharedPorts: true, Radio: true}
)

func routingKind(name string) *observe.Kind {
	return &observe.Kind{Name: name, Layer: observe.RoutingLayer, Lag: 40 * time.Second, AbsentIsDown: true}
}

func allKinds() []*observe.Kind {
	return slices.Concat(source.Kinds(source.All()), routingKinds[:], []*observe.Kind{databaseKind, treeKind, stationKind})
}

// survey returns what the real pairing makes of the boxes' LLDP tables.
func (n *truth) survey(known observe.Known) *observe.Survey {
	s := &observe.Survey{}
	network := &source.Network{Known: known}
	for _, b := range n.boxes {
		if b.polled {
			s.Devices = append(s.Devices, observe.Device{ID: b.name, Polled: true, Configured: true})
			network.Devices = append(network.Devices, collector.Device{ID: b.name, Inventory: n.inventory(b)})
		}
	}
	pairing := source.All()[slices.Index(source.Kinds(source.All()), source.PairingKind)]
	found := pairing.Find(network)
	for _, d := range found.Devices {
		if d.Overheard {
			s.Devices = append(s.Devices, observe.Device{ID: d.ID})
		}
	}
	for _, segment := range found.Segments {
		s.Devices = append(s.Devices, observe.Device{ID: segment.ID, Junction: true})
	}
	for i := range found.Links {
		n.describeLayers(&found.Links[i].Near)
		n.describeLayers(&found.Links[i].Far)
	}
	s.Batches = []observe.Batch{{Kind: source.PairingKind, Complete: true, Seen: found.Links, Refuted: found.Refuted}}
	return s
}

// describeLayers marks a logical port, as the poller would.
func (n *truth) describeLayers(end *observe.Endpoint) {
	if end.Unverified || !slices.ContainsFunc(n.boxes, func(b *box) bool { return b.name == end.Device }) {
		return
	}
	parent, _, isVLAN := strings.Cut(end.Port, ".")
	end.Logical = isVLAN || !strings.HasPrefix(end.Port, "e")
	if isVLAN {
		end.Over = []string{parent}
	}
}

// speaker returns the interface on which a port's LLDP is sent and heard.
func (p *port) speaker() collector.Interface {
	switch {
	case p.box.speaksOn == onVLANs:
		return collector.Interface{Name: p.name + ".7", Type: 135, Beneath: p.name}
	case p.box.speaksOn == onAggregates && p.aggregate != nil:
		return collector.Interface{Name: "bond-" + p.aggregate[0].name, Type: 161}
	case p.box.speaksOn == onBridge:
		return collector.Interface{Name: "br0", Type: 209}
	}
	return collector.Interface{Name: p.name, Type: 6}
}

// lldpHeard returns the ports whose LLDP reaches a port. A box passes on each frame once, as spanning tree would have it.
func (p *port) lldpHeard() []*port {
	var heard []*port
	seen := map[*box]bool{p.box: true}
	for queue := []*port{p}; len(queue) > 0; queue = queue[1:] {
		arrival := queue[0].far
		b := arrival.box
		if seen[b] {
			continue
		}
		if b.lldp {
			heard = append(heard, arrival)
		}
		if b.role != router && ((b.lldp && b.floodsLLDP) || (!b.lldp && b.passesLLDP)) {
			seen[b] = true
			queue = append(queue, b.ports...)
		}
	}
	return heard
}

func (n *truth) inventory(b *box) *collector.Inventory {
	inventory := &collector.Inventory{Name: b.name, Chassis: "chassis-" + b.name}
	add := func(i collector.Interface) {
		if !slices.ContainsFunc(inventory.Interfaces, func(old collector.Interface) bool { return old.Name == i.Name }) {
			i.Index = len(inventory.Interfaces) + 1
			inventory.Interfaces = append(inventory.Interfaces, i)
		}
	}
	hear := func(on string, far *box, from string) {
		row := collector.Neighbor{LocalPort: on, Name: far.name, Chassis: "chassis-" + far.name, Port: from, Roles: collector.Bridge}
		repeated := slices.ContainsFunc(inventory.Neighbors, func(old collector.Neighbor) bool {
			return old.LocalPort == on && old.Name == far.name && old.Port == from
		})
		if b.lldp && !repeated {
			inventory.Neighbors = append(inventory.Neighbors, row)
		}
	}
	for _, p := range b.ports {
		add(collector.Interface{Name: p.name, Type: 6})
	}
	for _, p := range b.ports {
		add(p.speaker())
		for _, far := range p.lldpHeard() {
			hear(p.speaker().Name, far.box, far.speaker().Name)
		}
	}
	add(collector.Interface{Name: "vlan99", Type: 135})
	for _, far := range n.boxes {
		if b.managed && far.managed && far.lldp && far != b {
			hear("vlan99", far, "vlan99")
		}
	}
	return inventory
}

// reading returns a polled box's tables, as the poller would hand them on.
func (n *truth) reading(b *box, at time.Duration) *observe.Reading {
	r := &observe.Reading{Device: b.name, Began: at, Ended: at}
	add := func(kind *observe.Kind, rows []observe.Observation) {
		r.Batches = append(r.Batches, observe.Batch{Kind: kind, Complete: true, Seen: rows})
	}
	for i, kind := range routingKinds {
		if b.role == router && n.running[i] && b.tables[i] {
			add(kind, n.routingRows(b, kind))
		}
	}
	if b == n.boxes[0] && n.database {
		add(databaseKind, n.databaseRows())
	}
	var tree, stations []observe.Observation
	for i, p := range b.ports {
		near := observe.Endpoint{Device: b.name, Port: p.name, IfIndex: i + 1}
		if p.air && b.stations {
			stations = append(stations, observe.Observation{Near: near, Far: observe.Endpoint{Device: p.far.box.name}, State: observe.Up})
		}
		if designated := p.designated(); b.stp && designated.box != b && p.leads() {
			near = p.routed(0, true)
			far := observe.Endpoint{Device: designated.box.name, BridgePort: designated.index()}
			tree = append(tree, observe.Observation{Near: near, Far: designated.located(far, 0), State: observe.Up})
		}
	}
	add(treeKind, tree)
	add(stationKind, stations)
	return r
}

func (p *port) index() int { return 1 + slices.Index(p.box.ports, p) }

// leads reports whether the port stands for its aggregate, or has none.
func (p *port) leads() bool { return p.aggregate == nil || p.aggregate[0] == p }

// designated returns the port that speaks for spanning tree on the port's segment.
func (p *port) designated() *port {
	best := p
	for _, far := range heardFrom(p, func(between *box) bool { return between.role != router && !between.stp }) {
		if far.box.stp && far.leads() && far.box.name < best.box.name {
			best = far
		}
	}
	return best
}

// routed describes the interface on which a port carries a VLAN, as its own box would.
func (p *port) routed(vlan int, untagged bool) observe.Endpoint {
	end := observe.Endpoint{Device: p.box.name, Port: p.name}
	over := []string{p.name}
	if p.aggregate != nil {
		end.Port = "bond-" + p.name
		over = append(over, p.aggregate[1].name)
	}
	if p.vlans > 0 && !untagged {
		end.Port = fmt.Sprintf("vlan%d-%s", vlan%p.vlans, end.Port)
	}
	end.Logical = end.Port != p.name
	if end.Logical && p.box.showsLayers {
		end.Over = over
	}
	return end
}

// located adds the port's name to a row's clues, if its box can be asked.
func (p *port) located(clues observe.Endpoint, vlan int) observe.Endpoint {
	if !p.box.polled {
		return clues
	}
	own := p.routed(vlan, p.box.role != router)
	clues.Port = own.Port
	clues.Logical = own.Logical
	clues.Over = own.Over
	return clues
}

// neighbors returns the routers' ports that share a port's subnet.
func (p *port) neighbors() []*port {
	return slices.DeleteFunc(heardFrom(p, func(between *box) bool { return between.role != router }), func(far *port) bool {
		return far.box == p.box || !far.leads()
	})
}

// byAddress describes a router's interface as a neighbour's table would.
func (p *port) byAddress(vlan int) observe.Endpoint {
	address := fmt.Sprintf("%s.%s.%d", p.box.name, p.name, vlan%max(p.vlans, 1))
	return p.located(observe.Endpoint{Device: p.box.name, RouterID: p.box.name, Address: address}, vlan)
}

func tunnelEnd(b *box, number int) observe.Endpoint {
	end := observe.Endpoint{Device: b.name, RouterID: b.name, Address: fmt.Sprint(b.name, ".tunnel", number)}
	if b.polled {
		end.Port = fmt.Sprint("wg", number)
		end.Logical = true
		end.Tunnel = true
	}
	return end
}

func (n *truth) routingRows(b *box, kind *observe.Kind) []observe.Observation {
	var rows []observe.Observation
	for _, p := range b.ports {
		for _, far := range p.neighbors() {
			for vlan := 0; vlan < max(p.vlans, far.vlans, 1) && p.leads(); vlan++ {
				row := observe.Observation{Near: p.routed(vlan, false), State: observe.Up}
				row.Far = observe.Endpoint{Device: far.box.name, RouterID: far.box.name}
				switch kind {
				case routingKinds[0]:
					row.Far = far.byAddress(vlan)
				case routingKinds[1]:
					row.Far.IfIndex = 10*far.index() + vlan%max(far.vlans, 1)
					row.Far = far.located(row.Far, vlan)
				}
				rows = append(rows, row)
			}
		}
	}
	for i, ends := range n.tunnels {
		if side := slices.Index(ends[:], b); side >= 0 {
			rows = append(rows, observe.Observation{Near: tunnelEnd(b, i), Far: tunnelEnd(ends[1-side], i), State: observe.Up})
		}
	}
	return rows
}

// databaseRows lists the links of the whole area. Between two routers that are not polled, nothing tells
// a tunnel or a second VLAN from a cable, so those have neither.
func (n *truth) databaseRows() []observe.Observation {
	var rows []observe.Observation
	add := func(near, far observe.Endpoint) {
		rows = append(rows, observe.Observation{Near: near, Far: far, State: observe.Up, Relayed: true})
	}
	for _, b := range n.boxes {
		for _, p := range b.ports {
			for _, far := range p.neighbors() {
				if b.role != router || !p.leads() || b.name > far.box.name {
					continue
				}
				add(p.byAddress(0), far.byAddress(0))
				if b.polled || far.box.polled {
					add(p.byAddress(1), far.byAddress(1))
				}
			}
		}
	}
	for i, ends := range n.tunnels {
		if ends[0].polled || ends[1].polled {
			add(tunnelEnd(ends[0], i), tunnelEnd(ends[1], i))
		}
	}
	return rows
}
