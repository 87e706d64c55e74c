package collector_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/testkit/sim"
)

var peer = remote{name: "peer", chassis: mac(9, 0), port: "p1"}

const heardPeer = ">peer/02:09:00:00:00:00/p1"

func inventoryOf(t *testing.T, lines ...string) *collector.Inventory {
	t.Helper()
	return device(t, "", system("sw")+strings.Join(lines, "")).Inventory
}

func TestLocalPorts(t *testing.T) {
	const portMAC, portName, portLocal = 3, 5, 7
	three := ports("p1", "p2", "p3")
	for _, tt := range []struct{ name, agent, want string }{
		{"a name beats a number that is another port's ifIndex", three + localPort(1, portName, "p3") + peer.on(1), "p3"},
		{"a short name", ports("Vlan1", "GigabitEthernet0/1") + localPort(1, portName, "Gi0/1") + peer.on(1), "GigabitEthernet0/1"},
		{"a name with a remark", iface(49170, "ge 1/0/18 : fiber", ethernet) + localPort(18, portName, "GE1/0/18") + peer.on(18), "ge 1/0/18 : fiber"},
		{"a description", three + octets(at(ifEntry, 2, 2), "Port two") + localPort(1, portName, "Port two") + peer.on(1), "p2"},
		{"a MAC sent as text", three + octets(at(ifEntry, 6, 2), mac(1, 2)) + localPort(1, portMAC, "02-01-00-00-00-02") + peer.on(1), "p2"},
		{
			"a MAC that all ports share says nothing",
			three + octets(at(ifEntry, 6, 1), mac(1, 0)) + octets(at(ifEntry, 6, 2), mac(1, 0)) + localPort(3, portMAC, mac(1, 0)) + peer.on(3), "p3",
		},
		{"an ifIndex far above 4096", iface(436207616, "e1", ethernet) + peer.on(436207616), "e1"},
		{"a bridge port", iface(9001, "e1", ethernet) + bridgePort(7, 9001) + peer.on(7), "e1"},
		{
			"a bridge port that is also the loopback's ifIndex",
			iface(1, "lo", loopback) + iface(2, "cpu", ethernet) + iface(101, "e1", ethernet) + iface(102, "e2", ethernet) +
				localPort(1, portLocal, "01") + localPort(2, portLocal, "02") + bridgePort(1, 101) + bridgePort(2, 102) + peer.on(2), "e2",
		},
		{
			"a bridge port that is also a VLAN's ifIndex",
			iface(1, "vlan1", virtual) + iface(101, "e1", ethernet) + localPort(1, portLocal, "1") + bridgePort(1, 101) + peer.on(1), "e1",
		},
		{"an ifIndex that is also an unrelated bridge port", three + localPort(2, portLocal, "2") + bridgePort(2, 3) + peer.on(2), "p2"},
		{
			"named ports show which numbering holds",
			three + localPort(1, portName, "p2") + localPort(2, portLocal, "2") + bridgePort(1, 2) + bridgePort(2, 3) + peer.on(2), "p3",
		},
		{"a miss in the bridge table proves nothing", three + bridgePort(1, 1) + localPort(3, portLocal, "port-003") + peer.on(3), "p3"},
		{"named ports show that numbers are no ifIndexes", three + localPort(1, portName, "p2") + peer.on(3), ""},
		{"two meanings with nothing to choose between them", three + bridgePort(1, 2) + peer.on(1), ""},
		{"of two meanings, the port that is up", three + status(1, 1, 2) + bridgePort(1, 2) + peer.on(1), "p2"},
		{"a number that means nothing", three + peer.on(77), ""},
		{"the loopback is never a port", iface(1, "lo", loopback) + peer.on(1), ""},
		{"port 0, with RouterOS's table", three + peer.also(0, 5) + number("1.3.6.1.4.1.14988.1.1.11.1.1.8.5", 3), "p3"},
		{"an index of one part, with RouterOS's table", three + peer.row(lldpEntry, 0, "1") + number("1.3.6.1.4.1.14988.1.1.11.1.1.8.1", 2), "p2"},
		{"an index of one part alone", three + peer.row(lldpEntry, 0, "1"), ""},
		{"LLDP-V2", three + peer.row("1.3.111.2.802.1.1.13.1.4.1.1", 1, "500.2.1.3"), "p2"},
		{"Nokia's table", three + peer.row("1.3.6.1.4.1.6527.3.1.2.59.4.1.1", 0, "4228665205.3.1.1"), "p3"},
		{"a port with a name but no row", octets(at(ifXEntry, 1, 1001), "e1") + bridgePort(1, 1001) + peer.on(1), "e1"},
		{"no ifName", octets(at(ifEntry, 2, 1), "eth0") + peer.on(1), "eth0"},
		{"one ifName for all", ports("ethernet", "ethernet") + octets(at(ifEntry, 2, 2), "Port 2") + peer.on(2), "Port 2"},
		{"one neighbour under two time marks", three + peer.row(lldpEntry, 0, "10.1.1") + peer.row(lldpEntry, 0, "20.1.1"), "p1"},
		{"serial number 0", three + peer.also(1, 0), "p1"},
	} {
		// Above a few dozen interfaces, lookups go through an index.
		for _, padding := range []int{0, 40} {
			t.Run(fmt.Sprint(tt.name, "/", padding), func(t *testing.T) {
				agent := tt.agent
				for i := range padding {
					agent += iface(5000+i, fmt.Sprint("spare", i), ethernet)
				}
				wantNeighbors(t, inventoryOf(t, agent), tt.want+heardPeer)
			})
		}
	}
}

func TestIdentifiers(t *testing.T) {
	for _, tt := range []struct {
		name string
		row  remote
		want string
	}{
		{"a MAC whose bytes are printable", remote{chassis: "ABCDEF", port: "abcdef", portSubtype: 3}, "/41:42:43:44:45:46/61:62:63:64:65:66"},
		{"a name of six letters", remote{chassis: "ABCDEF", chassisSubtype: 7, port: "ether1"}, "/ABCDEF/ether1"},
		{"MACs as text", remote{chassis: "0A-1B-2C-3D-4E-5F", port: "0a1b.2c3d.4e60", portSubtype: 3}, "/0a:1b:2c:3d:4e:5f/0a:1b:2c:3d:4e:60"},
		{"addresses", remote{chassis: "\x01\xc0\x00\x02\x07", chassisSubtype: 5, port: "\x01\xc0\x00\x02\x00", portSubtype: 4}, "/192.0.2.7/192.0.2.0"},
		{"padding", remote{name: "sw\x00\x00junk", chassis: mac(9, 0) + "\x00\x00", port: "e1\x00\x00\x00\x00"}, "sw/02:09:00:00:00:00/e1"},
		{"bytes under a local subtype", remote{chassis: "\x00\x1b\x21\x00\x00\x01", chassisSubtype: 7, port: "\x01\x02", portSubtype: 7}, "/00:1b:21:00:00:01/01:02"},
		{"control characters and markup", remote{name: "a\x1b[2J\n/#<b>\xff", chassis: mac(9, 0), port: "e1"}, `a\x1b[2J\x0a/#<b>\xff/02:09:00:00:00:00/e1`},
	} {
		t.Run(tt.name, func(t *testing.T) { wantNeighbors(t, inventoryOf(t, ports("p"), tt.row.on(1)), "p>"+tt.want) })
	}
}

func TestRowsStayApart(t *testing.T) {
	nameless := remote{chassis: mac(8, 0), port: "p2"}
	placeholder := remote{chassis: "\x00\x00\x00\x00", port: "\x00\x00\x00\x00"}
	inv := inventoryOf(t, ports("a", "b", "c"),
		peer.row(lldpEntry, 0, "10.1.0"), nameless.row(lldpEntry, 0, "20.1.0"), nameless.on(2), placeholder.on(3))
	wantNeighbors(t, inv, "a>/02:08:00:00:00:00/p2", "a"+heardPeer, "b>/02:08:00:00:00:00/p2")
}

func TestColumnsJoinAcrossAMovingTimeMark(t *testing.T) {
	late := remote{chassis: peer.chassis, port: peer.port}.row(lldpEntry, 0, "10.1.1") + octets(lldpEntry+".9.99.1.1", "peer")
	wantNeighbors(t, inventoryOf(t, ports("a"), late), "a"+heardPeer)
}

func TestLLDPAndCDPDescribeOneCable(t *testing.T) {
	inv := inventoryOf(t, ports("a", "b"), peer.on(1), cdp(1, 4, "Peer.example.net(FOC123)", "Port1"), cdp(2, 5, "peer(FOC123)", "Port2"))
	wantNeighbors(t, inv, "a"+heardPeer, "b>peer//Port2")
	if got := inv.Neighbors[0].Protocols; !slices.Equal(got, []string{"lldp", "cdp"}) {
		t.Errorf("heard by %v", got)
	}
}

func TestRolesAndAddresses(t *testing.T) {
	for _, tt := range []struct {
		roles, index string
		want         collector.Roles
		address      string
	}{
		{"(", "1.4.192.0.2.1", collector.Router | collector.Bridge, "[192.0.2.1]"},
		{"28 00 2 4", "1.192.0.2.1", collector.Router | collector.Bridge, "[192.0.2.1]"},
		{"\x20\x00", "2.16.32.1.13.184.0.0.0.0.0.0.0.0.0.0.0.1", collector.Bridge, "[2001:db8::1]"},
		{"00", "1.4.0.0.0.0", 0, "[]"},
		{phone, "6.6.2.0.0.0.0.1", collector.Phone | collector.Bridge, "[]"},
		{host, "1.4.448.0.2.1", collector.Station, "[]"},
	} {
		n := inventoryOf(t, ports("p"), remote{chassis: mac(9, 0), roles: tt.roles, address: tt.index}.on(1)).Neighbors[0]
		if n.Roles != tt.want || fmt.Sprint(n.Addresses) != tt.address {
			t.Errorf("%q at %s gave %v at %v", tt.roles, tt.index, n.Roles, n.Addresses)
		}
	}
}

func TestLayers(t *testing.T) {
	const attached = "1.2.840.10006.300.43.1.2.1.1"
	inv := inventoryOf(t, ports("e1", "e2", "e3", "e4", "e4.7"), peer.on(1),
		iface(10, "bond", lag), stacked(10, 1), stacked(0, 10), stacked(1, 0), number(at(attached, 13, 2), 10), number(at(attached, 13, 3), 0),
		iface(11, "unit", virtual), stacked(11, 3), iface(12, "vlan", vlan), stacked(12, 3), stacked(12, 4))
	var got []string
	for _, i := range inv.Interfaces {
		got = append(got, i.Name+"/"+i.Aggregate+"/"+i.Beneath)
	}
	if want := "e1/bond/ e2/bond/ e3// e4// e4.7//e4 bond// unit//e3 vlan//"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestIPv6(t *testing.T) {
	agent, err := sim.ServeRecordingAt(netip.MustParseAddrPort("[::1]:0"), strings.NewReader(system("sw")+ports("p")+peer.on(1)))
	if err != nil {
		t.Skip("no IPv6 loopback: ", err)
	}
	defer agent.Close()
	c := clientWith(t, agent.Addr(), "2c")
	wantNeighbors(t, discover(t, c), "p"+heardPeer)
	wantPorts(t, poll(t, c, "p"), "up")
}

func TestSplitAddress(t *testing.T) {
	for address, want := range map[string]string{
		"sw1": "sw1 161", "sw1:1161": "sw1 1161", "2001:db8::1": "2001:db8::1 161", "[2001:db8::1]": "2001:db8::1 161",
		"[fe80::1%eth0]:7": "fe80::1%eth0 7", "": "", "sw1:0": "", "sw1:65536": "", "udp://sw1:161": "", "10.0.0.0/8": "",
	} {
		host, port, err := collector.SplitAddress(address)
		if got := fmt.Sprint(host, " ", port); (err != nil) != (want == "") || err == nil && got != want {
			t.Errorf("%q gave %q, %v", address, got, err)
		}
	}
}

func TestSettingsKeepTheirSecrets(t *testing.T) {
	s := collector.Settings{Version: "3", User: "u", Community: "secret", AuthPassword: "secret", PrivPassword: "secret"}
	if shown := fmt.Sprintf("%v %+v %#v %v %v", s, s, s, s.LogValue(), s.Validate()); strings.Contains(shown, "secret") || s.Validate() == nil {
		t.Errorf("showed %s", shown)
	}
}
