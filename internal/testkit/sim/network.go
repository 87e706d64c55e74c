// Package sim simulates routers that speak real SNMP on loopback, for the demo, tests
// and benchmarks. They have IF-MIB and LLDP-MIB, and can have MikroTik's wireless
// tables and OSPF's neighbours.
//
// Its methods panic when told of a device or cable that does not exist.
package sim

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"sync"
	"time"
)

// A Cable joins two devices. A port with no name is called to-PEER, and the
// next one towards the same peer to-PEER-2.
type Cable struct {
	A, APort string
	B, BPort string
	// Type is the ports' ifType. The default is Ethernet, or 802.11 for a Radio.
	Type int
	// Radio makes it a hop between radios that are built into the devices. A is the
	// access point and B its station. Each lists the other for as long as it hears
	// it, and its port stays up when it does not.
	Radio bool
}

// Cables makes a cable of each "a-b", and a radio hop of each "a~b".
func Cables(pairs ...string) []Cable {
	cables := make([]Cable, len(pairs))
	for i, pair := range pairs {
		cables[i].Radio = strings.Contains(pair, "~")
		separator := "-"
		if cables[i].Radio {
			separator = "~"
		}
		cables[i].A, cables[i].B, _ = strings.Cut(pair, separator)
	}
	return cables
}

// Options adjust a network. The zero value is ready to use.
type Options struct {
	// Community defaults to "public".
	Community string
	// Monitor names the device through which the others are polled. One that has
	// no working path to it is silent. If empty, all can always be reached.
	Monitor string
	// OwnAddresses gives each device its own address in 127.0.0.0/8, which it
	// advertises, and all the same port. Otherwise they share 127.0.0.1.
	OwnAddresses bool
	// OSPF makes every cable a point-to-point link, whose neighbour is lost as soon as
	// it carries nothing. Its addresses are from 198.18.0.0/15, and answer nothing.
	OSPF bool
	// NoLLDP leaves out LLDP-MIB.
	NoLLDP bool
}

// A Network is a set of running devices. It is safe for concurrent use.
type Network struct {
	options Options

	mu      sync.Mutex
	devices []*Device
	byName  map[string]*Device
	traps   netip.AddrPort
	// laid counts the cables that have ever been plugged in.
	laid int
}

// Start runs a device for each name in cables.
func Start(cables []Cable, options Options) (*Network, error) {
	n := &Network{options: options, byName: map[string]*Device{}}
	if err := n.build(cables); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Network) build(cables []Cable) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, c := range cables {
		for _, name := range []string{c.A, c.B} {
			if err := n.add(name); err != nil {
				return fmt.Errorf("starting simulated device %q: %w", name, err)
			}
		}
		n.plug(c)
	}
	if n.options.Monitor != "" && n.byName[n.options.Monitor] == nil {
		return fmt.Errorf("no cable reaches the monitor's device %q", n.options.Monitor)
	}
	n.settle()
	for _, d := range n.devices {
		for _, p := range d.ports {
			p.lastChange = 0
		}
	}
	return nil
}

func (n *Network) add(name string) error {
	if n.byName[name] != nil {
		return nil
	}
	d := &Device{network: n, name: name, number: len(n.devices) + 1, booted: time.Now().Add(-bootTime)}
	d.community, d.mu, d.view = cmp.Or(n.options.Community, defaultCommunity), &n.mu, d.currentView
	if err := d.listen(n.nextAddress()); err != nil {
		return err
	}
	n.devices, n.byName[name] = append(n.devices, d), d
	return nil
}

func (n *Network) nextAddress() netip.AddrPort {
	switch {
	case !n.options.OwnAddresses:
		return loopback
	case len(n.devices) == 0:
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, byte(1 + rand.IntN(250)), 0, 1}), 0)
	}
	last := netip.MustParseAddrPort(n.devices[len(n.devices)-1].Addr())
	return netip.AddrPortFrom(last.Addr().Next(), last.Port())
}

// Close stops every device.
func (n *Network) Close() {
	for _, d := range n.devices {
		d.Close()
	}
}

// Names lists the devices in order of first appearance.
func (n *Network) Names() []string {
	names := make([]string, len(n.devices))
	for i, d := range n.devices {
		names[i] = d.name
	}
	return names
}

// Device returns the device of that name, or nil.
func (n *Network) Device(name string) *Device { return n.byName[name] }

// Cut breaks a cable of device a. Here and below, b is one of a's ports or else
// a peer, which stands for the first cable to it.
func (n *Network) Cut(a, b string) { n.changePort(a, b, func(p *port) { p.cut = true }) }

// Mend repairs a cable that was cut.
func (n *Network) Mend(a, b string) {
	n.changePort(a, b, func(p *port) { p.cut, p.peer.cut = false, false })
}

// Fade stops a link's traffic and leaves its ports up. LLDP goes on listing the
// neighbour, as it would for its hold time, so only a Radio or OSPF tells of it.
func (n *Network) Fade(a, b string) { n.changePort(a, b, func(p *port) { p.faded = true }) }

// Clear ends a fade.
func (n *Network) Clear(a, b string) {
	n.changePort(a, b, func(p *port) { p.faded, p.peer.faded = false, false })
}

// SetSignal sets the strength at which a's radio hears b's.
func (n *Network) SetSignal(a, b string, dBm int) {
	n.changePort(a, b, func(p *port) { p.signal = dBm })
}

// Shut turns a's port off as an operator would. The far end goes down.
func (n *Network) Shut(a, b string) { n.changePort(a, b, func(p *port) { p.shut = true }) }

// Unshut turns a's port on again.
func (n *Network) Unshut(a, b string) { n.changePort(a, b, func(p *port) { p.shut = false }) }

// Unplug takes a cable away. Its ports remain.
func (n *Network) Unplug(a, b string) {
	n.changePort(a, b, func(p *port) {
		far := p.peer
		p.peer, p.cut, p.faded = nil, false, false
		far.peer, far.cut, far.faded = nil, false, false
	})
}

// Plug adds a cable between two devices of the network.
func (n *Network) Plug(c Cable) { n.change(func() { n.plug(c) }) }

// SendTraps makes every device send linkUp and linkDown to an ip:port, and
// ospfNbrStateChange if it runs OSPF.
func (n *Network) SendTraps(addr string) (err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.traps, err = netip.ParseAddrPort(addr)
	return err
}

func (n *Network) mustDevice(name string) *Device {
	d := n.byName[name]
	if d == nil {
		panic(fmt.Sprintf("sim: no device %q", name))
	}
	return d
}

func (n *Network) plug(c Cable) {
	end := func(device, name, peer string) (p *port) {
		d := n.mustDevice(device)
		if name == "" {
			p = d.freePort(peer)
		} else if p = d.port(name); p.peer != nil {
			panic(fmt.Sprintf("sim: port %q of %q is taken", name, device))
		}
		p.kind, d.objects = c.ifType(), nil
		return p
	}
	a, b := end(c.A, c.APort, c.B), end(c.B, c.BPort, c.A)
	a.peer, b.peer = b, a
	a.radio, b.radio = noRadio, noRadio
	if c.Radio {
		a.radio, b.radio = accessPoint, station
		a.signal, b.signal = usualSignal, usualSignal
	}
	a.address, b.address = linkAddresses(n.laid)
	n.laid++
}

func (c Cable) ifType() int {
	if c.Radio {
		return cmp.Or(c.Type, ieee80211)
	}
	return cmp.Or(c.Type, ethernet)
}

func (n *Network) changePort(a, b string, edit func(*port)) {
	n.change(func() {
		d := n.mustDevice(a)
		var found *port
		for _, p := range d.ports {
			if p.peer != nil && (p.name == b || found == nil && p.peer.device.name == b) {
				found = p
			}
		}
		if found == nil {
			panic(fmt.Sprintf("sim: no cable from %q to %q", a, b))
		}
		edit(found)
		d.objects = nil
	})
}

func (n *Network) change(edit func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	edit()
	n.settle()
}

// settle works out what follows from a change: ports, reachability and traps.
func (n *Network) settle() {
	var notices []notice
	for _, d := range n.devices {
		notices = append(notices, d.settle()...)
	}
	if root := n.byName[n.options.Monitor]; root != nil {
		n.reachFrom(root)
	}
	if n.traps.IsValid() {
		for _, notice := range notices {
			notice.send(n.traps)
		}
	}
}

func (n *Network) reachFrom(root *Device) {
	for _, d := range n.devices {
		d.unreachable = d != root
	}
	for queue := []*Device{root}; len(queue) > 0; queue = queue[1:] {
		for _, p := range queue[0].ports {
			if p.carrying && p.peer.device.unreachable {
				p.peer.device.unreachable = false
				queue = append(queue, p.peer.device)
			}
		}
	}
}
