package inventory_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

type role int

const (
	router role = iota
	bridge
	radio
)

type layer int

const (
	onPorts layer = iota
	onVLANs
	onAggregates
	onBridge
)

// A box is a piece of equipment in a made-up network, with what it lets a monitor see.
type box struct {
	name  string
	role  role
	ports []*port
	// polled answers SNMP. lldp and stp say that it speaks those, and stations that it lists its radio's peers.
	polled, lldp, stp, stations bool
	// passesLLDP says that it forwards the frames of a protocol that it does not speak.
	passesLLDP bool
	// floodsLLDP says that it forwards them although it speaks it, and managed that it also speaks on a VLAN that spans the network.
	floodsLLDP, managed bool
	// speaksOn is the layer on which it sends and hears LLDP.
	speaksOn layer
	// tables marks the routing protocols whose neighbours it shows.
	tables [len(routingKinds)]bool
	// showsLayers says that it tells which ports a VLAN or an aggregate rides on.
	showsLayers bool
}

// A port is one end of a cable or a radio hop.
type port struct {
	box  *box
	name string
	far  *port
	air  bool
	// aggregate holds the ports that are bundled with this one, itself included, or is nil.
	aggregate []*port
	// vlans is how many VLANs a router routes on the port. With 0 it uses the port itself.
	vlans int
}

// A truth is a network as it is really cabled. Its first box is the gateway.
type truth struct {
	random  *rand.Rand
	boxes   []*box
	cables  [][2]*port
	tunnels [][2]*box
	// running marks the routing protocols in use, and database that the gateway shows the whole area.
	running  [len(routingKinds)]bool
	database bool
}

// newTruth builds a connected network. Each box allows each way of seeing it with the given odds.
func newTruth(seed uint64, odds float64) *truth {
	n := &truth{random: rand.New(rand.NewPCG(seed, 13))}
	maybe := func() bool { return n.random.Float64() < odds }
	add := func(r role) *box {
		b := &box{name: fmt.Sprint([]string{"r", "sw", "radio"}[r], len(n.boxes)), role: r}
		b.polled = maybe() || len(n.boxes) == 0
		b.lldp = maybe()
		b.stp = r == bridge && maybe()
		b.stations = r == radio && maybe()
		b.passesLLDP = n.random.IntN(2) == 0
		b.showsLayers = maybe()
		for i := range b.tables {
			b.tables[i] = maybe()
		}
		n.boxes = append(n.boxes, b)
		return b
	}
	join := func(a, b *box) {
		switch n.random.IntN(6) {
		case 0:
			n.bundle(a, b)
		case 1:
			near, far := add(radio), add(radio)
			n.plug(a, near, false)
			n.plug(near, far, true)
			n.plug(far, b, false)
		default:
			n.plug(a, b, false)
		}
	}

	sites := []*box{add(router)}
	anySite := func() *box { return sites[n.random.IntN(len(sites))] }
	for range 2 + n.random.IntN(7) {
		b := add([]role{router, router, bridge}[n.random.IntN(3)])
		join(anySite(), b)
		sites = append(sites, b)
	}
	for range n.random.IntN(4) {
		a, b := anySite(), anySite()
		switch {
		case a == b:
		case a.role == router && b.role == router && n.random.IntN(4) == 0:
			n.tunnels = append(n.tunnels, [2]*box{a, b})
		default:
			join(a, b)
		}
	}
	for i := range n.running {
		n.running[i] = i == 0 || n.random.IntN(3) == 0
	}
	n.database = maybe()
	return n
}

// muddle has some boxes forward LLDP, or speak it on logical ports.
func (n *truth) muddle() {
	managed := n.random.IntN(3) == 0
	for _, b := range n.boxes {
		b.floodsLLDP = b.role != router && n.random.IntN(2) == 0
		b.managed = managed && n.random.IntN(4) > 0
		if n.random.IntN(4) == 0 {
			b.speaksOn = layer(n.random.IntN(4))
		}
		if b.speaksOn == onBridge && b.role == router {
			b.speaksOn = onPorts
		}
	}
}

func (n *truth) plug(a, b *box, air bool) [2]*port {
	var cable [2]*port
	for side, at := range []*box{a, b} {
		cable[side] = &port{box: at, name: fmt.Sprint("e", len(at.ports)+1), air: air, vlans: n.random.IntN(3)}
		at.ports = append(at.ports, cable[side])
	}
	cable[0].far = cable[1]
	cable[1].far = cable[0]
	n.cables = append(n.cables, cable)
	return cable
}

func (n *truth) bundle(a, b *box) {
	first, second := n.plug(a, b, false), n.plug(a, b, false)
	for side := range first {
		first[side].aggregate = []*port{first[side], second[side]}
		second[side].aggregate = first[side].aggregate
	}
}

// heardFrom returns the ports whose frames reach a port, given the boxes that pass them on.
func heardFrom(p *port, passes func(*box) bool) []*port {
	var heard []*port
	seen := map[*box]bool{}
	for queue := []*port{p}; len(queue) > 0; queue = queue[1:] {
		arrival := queue[0].far
		switch {
		case arrival == p:
		case !passes(arrival.box):
			heard = append(heard, arrival)
		case !seen[arrival.box]:
			seen[arrival.box] = true
			queue = append(queue, slices.DeleteFunc(slices.Clone(arrival.box.ports), func(out *port) bool { return out == arrival })...)
		}
	}
	return heard
}

// A multigraph counts the edges between each two nodes, in both directions.
type multigraph map[string]map[string]int

func (g multigraph) add(a, b string, count int) {
	for _, way := range [][2]string{{a, b}, {b, a}} {
		if g[way[0]] == nil {
			g[way[0]] = map[string]int{}
		}
		g[way[0]][way[1]] += count
	}
}

// paths returns how many paths between two nodes have no edge in common.
func (g multigraph) paths(from, to string) int {
	used := map[[2]string]int{}
	var augment func(at string, seen map[string]bool) bool
	augment = func(at string, seen map[string]bool) bool {
		seen[at] = true
		for next, capacity := range g[at] {
			if !seen[next] && used[[2]string{at, next}] < capacity && (next == to || augment(next, seen)) {
				used[[2]string{at, next}]++
				used[[2]string{next, at}]--
				return true
			}
		}
		return false
	}
	count := 0
	for augment(from, map[string]bool{}) {
		count++
	}
	return count
}

// graph returns the true cabling. No source can tell a cable between two boxes that are both
// unseen from the inside of one box, so such a cable is taken to be as good as that.
func (n *truth) graph(seen func(*box) bool) multigraph {
	const inside = 100
	g := multigraph{}
	for _, cable := range n.cables {
		a, b := cable[0].box, cable[1].box
		hidden := (!seen(a) && !seen(b)) || a.blurs() || b.blurs()
		if a.role != router && b.role != router && hidden {
			g.add(a.name, b.name, inside)
		} else {
			g.add(a.name, b.name, 1)
		}
	}
	return g
}

// blurs reports whether a box forwards LLDP and calls all its ports by one name, which hides what side of it anything is on.
func (b *box) blurs() bool { return b.floodsLLDP && b.speaksOn == onBridge }

func (n *truth) String() string {
	text := ""
	for _, b := range n.boxes {
		text += fmt.Sprintf("%s: polled %t, lldp %t, passes %t, stp %t, stations %t, tables %v, layers %t, floods %t, managed %t, on %d\n",
			b.name, b.polled, b.lldp, b.passesLLDP, b.stp, b.stations, b.tables, b.showsLayers, b.floodsLLDP, b.managed, b.speaksOn)
	}
	for _, c := range n.cables {
		text += fmt.Sprintf("%s:%s--%s:%s (air %t, aggregate %t, vlans %d and %d)\n",
			c[0].box.name, c[0].name, c[1].box.name, c[1].name, c[0].air, c[0].aggregate != nil, c[0].vlans, c[1].vlans)
	}
	return fmt.Sprintf("%s%d tunnels, running %v, database %t", text, len(n.tunnels), n.running, n.database)
}
