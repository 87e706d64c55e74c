package sim

import (
	"fmt"
	"net/netip"
)

const (
	ipAddrEntry        = ".1.3.6.1.2.1.4.20.1."
	ospfGeneral        = ".1.3.6.1.2.1.14.1."
	ospfIfEntry        = ".1.3.6.1.2.1.14.7.1."
	ospfNbrEntry       = ".1.3.6.1.2.1.14.10.1."
	ospfNbrStateChange = ".1.3.6.1.2.1.14.16.2.2"
)

// Values in OSPF-MIB.
const (
	ospfEnabled           = 1
	ospfTypePointToPoint  = 3
	ospfStateDown         = 1
	ospfStatePointToPoint = 4
	ospfFull              = 8
	ospfDeadSeconds       = 1
)

// linkAddresses returns the two addresses of the nth /30 in 198.19.0.0/16.
func linkAddresses(n int) (a, b netip.Addr) {
	a = netip.AddrFrom4([4]byte{198, 19, byte(n >> 6), byte(n << 2)}).Next()
	return a, a.Next()
}

func (d *Device) routerID() string { return fmt.Sprintf("198.18.%d.%d", d.number>>8, d.number&0xff) }

// describeOSPF gives the interfaces and the neighbours, and no database. As in FRR, a
// lost neighbour's row vanishes.
func (d *Device) describeOSPF(m *mib) {
	m.add(ipAddress(ospfGeneral+"1.0", d.routerID()))
	m.add(integer(ospfGeneral+"2.0", ospfEnabled))
	for _, p := range d.ports {
		own := p.address.String()
		m.add(ipAddress(ipAddrEntry+"1."+own, own))
		m.add(integer(ipAddrEntry+"2."+own, p.index()))
		m.add(ipAddress(ipAddrEntry+"3."+own, "255.255.255.252"))

		state := ospfStateDown
		if p.up {
			state = ospfStatePointToPoint
		}
		m.add(integer(ospfIfEntry+"4."+own+".0", ospfTypePointToPoint))
		m.add(integer(ospfIfEntry+"10."+own+".0", ospfDeadSeconds))
		m.add(integer(ospfIfEntry+"12."+own+".0", state))
		if p.carrying {
			far := p.peer.address.String()
			m.add(ipAddress(ospfNbrEntry+"1."+far+".0", far))
			m.add(ipAddress(ospfNbrEntry+"3."+far+".0", p.peer.device.routerID()))
			m.add(integer(ospfNbrEntry+"6."+far+".0", ospfFull))
		}
	}
}
