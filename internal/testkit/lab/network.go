package lab

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

// MonitorAddress is the address of the monitor's namespace in every Network.
const MonitorAddress = "198.18.0.1"

// Options tune a Network.
type Options struct {
	// Traps makes the routers send linkUp and linkDown to the monitor's port 162.
	Traps bool
}

// A Network is a set of Linux routers, each a namespace with a real snmpd and
// lldpd. They are managed over a network of their own, which no cut touches and
// which only the monitor's namespace is on.
//
// Router a's port towards b is "to-b". The community is "public". The version 3
// user is "lab", with SHA256 "labauthpass" and AES "labprivpass".
type Network struct {
	tb      testing.TB
	options Options
	// wire holds the middle of every cable, so that both ends lose carrier in a cut.
	monitor, wire namespace
	routers       map[string]*router
}

// NewNetwork builds the network of cables such as "a-b", and returns once every
// router reports all its neighbours. Names have up to seven letters and digits.
func NewNetwork(tb testing.TB, options Options, cables ...string) *Network {
	tb.Helper()
	needNamespaces(tb, "tc", "snmpd", "lldpd", "snmpbulkwalk", "snmpset")
	n := &Network{tb: tb, options: options, monitor: newNamespace(tb), wire: newNamespace(tb), routers: map[string]*router{}}
	n.monitor.batch("ip", "link add name mgmt up type bridge", "addr add "+MonitorAddress+"/24 dev mgmt")
	n.wire.sysctl(noIPv6)
	for i, cable := range cables {
		a, b, _ := strings.Cut(cable, "-")
		// A veth whose index equals its peer's reports a lost carrier late.
		n.plug(a, b, 1000+2*i)
		n.plug(b, a, 1001+2*i)
		n.splice(a+"-"+b, b+"-"+a)
		n.splice(b+"-"+a, a+"-"+b)
	}
	for _, r := range n.routers {
		r.start(nil)
	}
	for _, r := range n.routers {
		r.awaitNeighbours()
	}
	return n
}

// plug gives a its port towards b, and the half of the cable that leads to the middle.
func (n *Network) plug(a, b string, index int) {
	n.tb.Helper()
	r := n.routers[a]
	if r == nil {
		r = newRouter(n, a, fmt.Sprintf("198.18.0.%d", len(n.routers)+2))
		n.routers[a] = r
	}
	r.ports++
	n.wire.batch("ip", fmt.Sprintf("link add name %s-%s index %d up type veth peer name to-%s netns %d", a, b, index, b, r.pid))
	r.batch("ip", "link set dev to-"+b+" up")
}

// splice passes every frame from one half to the other. A bridge would eat LLDP.
func (n *Network) splice(from, to string) {
	n.tb.Helper()
	n.wire.batch("tc", "qdisc add dev "+from+" ingress",
		"filter add dev "+from+" parent ffff: protocol all u32 match u32 0 0 action mirred egress redirect dev "+to)
}

// Address returns a router's management address.
func (n *Network) Address(name string) string { return n.routers[name].address }

// Cut takes the carrier from both ends of a cable.
func (n *Network) Cut(cable string) { n.tb.Helper(); n.setCable(cable, "down") }

// Mend undoes Cut.
func (n *Network) Mend(cable string) { n.tb.Helper(); n.setCable(cable, "up") }

func (n *Network) setCable(cable, state string) {
	n.tb.Helper()
	a, b, _ := strings.Cut(cable, "-")
	n.wire.batch("ip", "link set dev "+a+"-"+b+" "+state, "link set dev "+b+"-"+a+" "+state)
}

// RestartAgent restarts a router's snmpd and lldpd, with a new engine ID and
// with conf added to snmpd.conf.
func (n *Network) RestartAgent(name string, conf ...string) {
	n.tb.Helper()
	r := n.routers[name]
	r.stop()
	r.start(conf)
	r.awaitNeighbours()
}

// Command returns a command that runs in the monitor's namespace.
func (n *Network) Command(name string, args ...string) *exec.Cmd {
	return n.monitor.command(name, args...)
}

// Mosquitto starts a broker on the monitor's loopback. A test reaches it through [Broker.Subscribe].
func (n *Network) Mosquitto(conf ...string) *Broker {
	n.tb.Helper()
	return startBroker(n.tb, n.Command, conf)
}

// Forward has a router pass every frame between its ports towards two others, while it goes on
// speaking LLDP itself. It returns once each of the two hears the other.
func (n *Network) Forward(a, via, b string) {
	n.tb.Helper()
	for _, way := range [][2]string{{a, b}, {b, a}} {
		n.routers[via].batch("tc", "qdisc add dev to-"+way[0]+" ingress",
			"filter add dev to-"+way[0]+" parent ffff: protocol all u32 match u32 0 0 action mirred egress mirror dev to-"+way[1])
	}
	for _, name := range []string{a, b} {
		n.routers[name].ports++
		n.routers[name].awaitNeighbours()
	}
}

// AwaitForgotten waits until a router's LLDP table no longer lists another.
func (n *Network) AwaitForgotten(name, other string) {
	n.tb.Helper()
	Eventually(n.tb, name+" to forget "+other, func() bool {
		names, err := n.routers[name].neighbours()
		return err == nil && !strings.Contains(names, `"`+other+`"`)
	})
}

// PowerOff stops a router's agents without a goodbye.
func (n *Network) PowerOff(name string) { n.tb.Helper(); n.routers[name].stop() }
