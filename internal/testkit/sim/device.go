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

	ethernet = 6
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
	device     *Device
	name       string
	number     int // from 1; also its LLDP port number
	kind       int
	peer       *port
	cut, shut  bool
	up         bool
	lastChange uint32
}

// index is the port's ifIndex. Each boot moves every port on by one, so that an
// old index names another port.
func (p *port) index() int { return p.number + p.device.boots }

func (p *port) works() bool {
	usable := func(p *port) bool { return p != nil && !p.cut && !p.shut && !p.device.off }
	return usable(p) && usable(p.peer)
}

// PowerOff silences the device and takes its neighbours' ports down.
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

// settle brings the ports' states up to date and reports those that changed.
func (d *Device) settle() (changed []*port) {
	for _, p := range d.ports {
		if up := p.works(); up != p.up {
			// Two changes within one tick must still be told apart.
			p.up, p.lastChange = up, max(d.uptime(), p.lastChange+1)
			d.neighborsMove, d.objects = max(d.uptime(), d.neighborsMove+1), nil
			changed = append(changed, p)
		}
	}
	return changed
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
	m.add(ticks(lldp+"2.1.0", d.neighborsMove))
	m.add(integer(lldp+"3.1.0", 4))
	m.add(octets(lldp+"3.2.0", d.mac(0)))
	m.add(octets(lldp+"3.3.0", d.name))
	for _, p := range d.ports {
		p.describe(&m)
		if p.up {
			p.describeNeighbor(&m)
		}
	}
	return m.sorted()
}

func status(up bool) int {
	if up {
		return 1
	}
	return 2
}

func (p *port) describe(m *mib) {
	index, number := strconv.Itoa(p.index()), strconv.Itoa(p.number)
	m.add(integer(ifEntry+"1."+index, p.index()))
	m.add(octets(ifEntry+"2."+index, p.name))
	m.add(integer(ifEntry+"3."+index, p.kind))
	m.add(octets(ifEntry+"6."+index, p.device.mac(p.number)))
	m.add(integer(ifEntry+"7."+index, status(!p.shut)))
	m.add(integer(ifEntry+"8."+index, status(p.up)))
	m.add(ticks(ifEntry+"9."+index, p.lastChange))
	m.add(octets(".1.3.6.1.2.1.31.1.1.1.1."+index, p.name))
	m.add(integer(lldp+"3.7.1.2."+number, 5))
	m.add(octets(lldp+"3.7.1.3."+number, p.name))
	m.add(octets(lldp+"3.7.1.4."+number, p.name))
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

// sendTrap announces the port's state with a v2c linkUp or linkDown.
func (p *port) sendTrap(to netip.AddrPort) {
	d, kind := p.device, ".1.3.6.1.6.3.1.1.5.3"
	if d.off || d.unreachable || d.silent.Load() {
		return
	}
	if p.up {
		kind = ".1.3.6.1.6.3.1.1.5.4"
	}
	d.send(&gosnmp.SnmpPacket{
		Version: gosnmp.Version2c, Community: d.community, PDUType: gosnmp.SNMPv2Trap,
		Variables: []gosnmp.SnmpPDU{
			ticks(sysUpTime, d.uptime()),
			{Name: ".1.3.6.1.6.3.1.1.4.1.0", Type: gosnmp.ObjectIdentifier, Value: kind},
			integer(ifEntry+"1."+strconv.Itoa(p.index()), p.index()),
		},
	}, to)
}
