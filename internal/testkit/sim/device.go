package sim

import (
	"fmt"
	"net/netip"
	"strconv"
	"time"

	"github.com/gosnmp/gosnmp"
)

const (
	sysUpTime = ".1.3.6.1.2.1.1.3.0"
	ifEntry   = ".1.3.6.1.2.1.2.2.1."
	lldp      = ".1.0.8802.1.1.2.1."
	linkDown  = ".1.3.6.1.6.3.1.1.5.3"
	linkUp    = ".1.3.6.1.6.3.1.1.5.4"

	ethernet  = 6
	ieee80211 = 71
	// bridgeAndRouter is an LLDP capability map.
	bridgeAndRouter = "\x28\x00"
	// bootTime is the uptime at which a new network's devices start, so that a
	// reboot in the first moments of a test still turns the clock back.
	bootTime = time.Hour
)

// A Device is a simulated router.
type Device struct {
	Agent
	network *Network
	name    string
	number  int

	// The network's lock guards the rest.
	ports         []*port
	booted        time.Time
	boots         int
	off           bool
	unreachable   bool
	neighborsMove uint32 // uptime at the last change of a neighbour
	objects       mib    // nil when it must be built again
}

type port struct {
	device  *Device
	name    string
	number  int // from 1; also its LLDP port number
	kind    int
	peer    *port
	address netip.Addr
	radio   radioRole
	signal  int // in dBm

	cut, shut, faded bool
	// up is the port's status, and carrying says that traffic gets to its peer.
	up, carrying bool
	lastChange   uint32
}

// index is the port's ifIndex. Each boot moves every port on by one, so that an
// old index names another port.
func (p *port) index() int { return p.number + p.device.boots }

func (p *port) usable() bool { return p != nil && !p.cut && !p.shut && !p.device.off }

// hasCarrier reports whether the port is up. A radio's does not depend on the far device.
func (p *port) hasCarrier() bool {
	if p.radio != noRadio {
		return p.usable() && p.peer != nil && !p.peer.cut
	}
	return p.usable() && p.peer.usable()
}

func (p *port) carries() bool { return p.usable() && p.peer.usable() && !p.faded && !p.peer.faded }

// PowerOff silences the device and takes its neighbours' ports down, unless they are radios.
func (d *Device) PowerOff() { d.network.change(func() { d.off = true }) }

// PowerOn boots a device that was off.
func (d *Device) PowerOn() {
	d.network.change(func() {
		d.off = false
		d.boot()
	})
}

// Reboot resets the uptime and renumbers the interfaces. The links stay up.
func (d *Device) Reboot() { d.network.change(d.boot) }

func (d *Device) boot() {
	d.booted, d.neighborsMove, d.objects = time.Now(), 1, nil
	d.boots++
	for _, p := range d.ports {
		p.lastChange = 0
	}
}

func (d *Device) uptime() uint32 { return uint32(time.Since(d.booted) / (10 * time.Millisecond)) }

func (d *Device) mac(port int) string {
	return string([]byte{2, byte(d.number >> 16), byte(d.number >> 8), byte(d.number), byte(port >> 8), byte(port)})
}

// port returns the port of that name, adding it if need be.
func (d *Device) port(name string) *port {
	for _, p := range d.ports {
		if p.name == name {
			return p
		}
	}
	p := &port{device: d, name: name, number: len(d.ports) + 1}
	d.ports = append(d.ports, p)
	return p
}

// freePort returns the first unplugged port of to-PEER, to-PEER-2 and so on.
func (d *Device) freePort(peer string) *port {
	p := d.port("to-" + peer)
	for n := 2; p.peer != nil; n++ {
		p = d.port(fmt.Sprintf("to-%s-%d", peer, n))
	}
	return p
}

// settle brings the ports' states up to date and returns the traps that are due.
func (d *Device) settle() (notices []notice) {
	for _, p := range d.ports {
		if p.carries() != p.carrying {
			p.carrying = !p.carrying
			d.objects = nil
			if d.network.options.OSPF {
				notices = append(notices, notice{p, ospfNbrStateChange})
			}
		}
		if up := p.hasCarrier(); up != p.up {
			// Two changes within one tick must still be told apart.
			p.up, p.lastChange = up, max(d.uptime(), p.lastChange+1)
			d.neighborsMove, d.objects = max(d.uptime(), d.neighborsMove+1), nil
			notices = append(notices, p.statusNotice())
		}
	}
	return notices
}

func (p *port) statusNotice() notice {
	if p.up {
		return notice{p, linkUp}
	}
	return notice{p, linkDown}
}

func (d *Device) currentView() mib {
	if d.off || d.unreachable {
		return nil
	}
	if d.objects == nil {
		d.objects = d.build()
	}
	i, _ := d.objects.search(sysUpTime)
	d.objects[i].pdu.Value = d.uptime()
	return d.objects
}

func (d *Device) build() mib {
	var m mib
	m.add(octets(".1.3.6.1.2.1.1.1.0", "reliad simulated router"))
	m.add(ticks(sysUpTime, 0))
	m.add(octets(".1.3.6.1.2.1.1.5.0", d.name))
	m.add(integer(".1.3.6.1.2.1.2.1.0", len(d.ports)))
	for _, p := range d.ports {
		p.describe(&m)
		p.describeRadio(&m)
	}
	if !d.network.options.NoLLDP {
		d.describeLLDP(&m)
	}
	if d.network.options.OSPF {
		d.describeOSPF(&m)
	}
	return m.sorted()
}

func (d *Device) describeLLDP(m *mib) {
	m.add(ticks(lldp+"2.1.0", d.neighborsMove))
	m.add(integer(lldp+"3.1.0", 4))
	m.add(octets(lldp+"3.2.0", d.mac(0)))
	m.add(octets(lldp+"3.3.0", d.name))
	for _, p := range d.ports {
		number := strconv.Itoa(p.number)
		m.add(integer(lldp+"3.7.1.2."+number, 5))
		m.add(octets(lldp+"3.7.1.3."+number, p.name))
		m.add(octets(lldp+"3.7.1.4."+number, p.name))
		if p.up {
			p.describeNeighbor(m)
		}
	}
}

func status(up bool) int {
	if up {
		return 1
	}
	return 2
}

func (p *port) describe(m *mib) {
	index := strconv.Itoa(p.index())
	m.add(integer(ifEntry+"1."+index, p.index()))
	m.add(octets(ifEntry+"2."+index, p.name))
	m.add(integer(ifEntry+"3."+index, p.kind))
	m.add(octets(ifEntry+"6."+index, p.device.mac(p.number)))
	m.add(integer(ifEntry+"7."+index, status(!p.shut)))
	m.add(integer(ifEntry+"8."+index, status(p.up)))
	m.add(ticks(ifEntry+"9."+index, p.lastChange))
	m.add(octets(".1.3.6.1.2.1.31.1.1.1.1."+index, p.name))
}

func (p *port) describeNeighbor(m *mib) {
	far, row := p.peer.device, fmt.Sprintf(".%d.%d.1", p.lastChange, p.number)
	m.add(integer(lldp+"4.1.1.4"+row, 4))
	m.add(octets(lldp+"4.1.1.5"+row, far.mac(0)))
	m.add(integer(lldp+"4.1.1.6"+row, 5))
	m.add(octets(lldp+"4.1.1.7"+row, p.peer.name))
	m.add(octets(lldp+"4.1.1.8"+row, p.peer.name))
	m.add(octets(lldp+"4.1.1.9"+row, far.name))
	m.add(octets(lldp+"4.1.1.11"+row, bridgeAndRouter))
	m.add(octets(lldp+"4.1.1.12"+row, bridgeAndRouter))
	if p.device.network.options.OwnAddresses {
		m.add(integer(lldp+"4.2.1.3"+row+".1.4."+netip.MustParseAddrPort(far.Addr()).Addr().String(), 2))
	}
}

// A notice is a trap that is due about a port.
type notice struct {
	port *port
	oid  string
}

// send sends the trap in version 2c, if the device can.
func (n notice) send(to netip.AddrPort) {
	d, index := n.port.device, n.port.index()
	if d.off || d.unreachable || d.silent.Load() {
		return
	}
	d.send(&gosnmp.SnmpPacket{
		Version: gosnmp.Version2c, Community: d.community, PDUType: gosnmp.SNMPv2Trap,
		Variables: []gosnmp.SnmpPDU{
			ticks(sysUpTime, d.uptime()),
			objectID(".1.3.6.1.6.3.1.1.4.1.0", n.oid),
			integer(ifEntry+"1."+strconv.Itoa(index), index),
		},
	}, to)
}
