package collector_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// The helpers here write small agents as .snmprec lines.

const (
	upTime    = "1.3.6.1.2.1.1.3.0"
	ifEntry   = "1.3.6.1.2.1.2.2.1"
	ifXEntry  = "1.3.6.1.2.1.31.1.1.1"
	lldpMIB   = "1.0.8802.1.1.2.1"
	lldpEntry = lldpMIB + ".4.1.1"
	cdpEntry  = "1.3.6.1.4.1.9.9.23.1.2.1.1"

	ethernet, loopback, virtual, vlan, lag = 6, 24, 53, 135, 161

	router, host, phone = "\x28\x00", "\x01\x00", "\x24\x00"
)

func number(oid string, n int64) string { return fmt.Sprintf("%s|2|%d\n", oid, n) }
func ticks(oid string, n uint32) string { return fmt.Sprintf("%s|67|%d\n", oid, n) }
func octets(oid, s string) string       { return fmt.Sprintf("%s|4x|%x\n", oid, s) }
func at(table string, column, row int) string {
	return fmt.Sprintf("%s.%d.%d", table, column, row)
}

// mac returns a raw MAC address. Those of different devices are far apart.
func mac(device, port byte) string { return string([]byte{2, device, 0, 0, 0, port}) }

func system(name string) string { return ticks(upTime, 1_000_000) + octets("1.3.6.1.2.1.1.5.0", name) }

func chassis(raw string) string { return number(lldpMIB+".3.1.0", 4) + octets(lldpMIB+".3.2.0", raw) }

func iface(index int, name string, kind int64) string {
	return octets(at(ifXEntry, 1, index), name) + number(at(ifEntry, 3, index), kind) + status(index, 1, 1)
}

// ports are Ethernet interfaces, numbered from 1.
func ports(names ...string) (lines string) {
	for i, name := range names {
		lines += iface(i+1, name, ethernet)
	}
	return lines
}

func status(index int, admin, oper int64) string {
	return number(at(ifEntry, 7, index), admin) + number(at(ifEntry, 8, index), oper)
}

func localPort(n int, subtype int64, id string) string {
	return number(at(lldpMIB+".3.7.1", 2, n), subtype) + octets(at(lldpMIB+".3.7.1", 3, n), id)
}

func bridgePort(n int, index int64) string { return number(at("1.3.6.1.2.1.17.1.4.1", 2, n), index) }

func stacked(upper, lower int) string { return number(at("1.3.6.1.2.1.31.1.2.1.3", upper, lower), 1) }

// A remote is a row of an LLDP remote table. By default it is a router with a
// MAC for its chassis and a name for its port.
type remote struct {
	name, chassis, port, description, roles, address string
	chassisSubtype, portSubtype                      int64
}

func (r remote) on(port int) string { return r.row(lldpEntry, 0, fmt.Sprintf("0.%d.1", port)) }

func (r remote) also(port, serial int) string {
	return r.row(lldpEntry, 0, fmt.Sprintf("0.%d.%d", port, serial))
}

func (r remote) row(entry string, shift int, index string) string {
	oid := func(column int) string { return fmt.Sprintf("%s.%d.%s", entry, column+shift, index) }
	if r.chassisSubtype == 0 {
		r.chassisSubtype = 4
	}
	if r.portSubtype == 0 {
		r.portSubtype = 5
	}
	if r.roles == "" {
		r.roles = router
	}
	lines := number(oid(4), r.chassisSubtype) + octets(oid(5), r.chassis) + number(oid(6), r.portSubtype) +
		octets(oid(7), r.port) + octets(oid(8), r.description) + octets(oid(12), r.roles)
	if r.name != "" {
		lines += octets(oid(9), r.name)
	}
	if r.address != "" {
		lines += number(strings.TrimSuffix(entry, "1.1")+"2.1.3."+index+"."+r.address, 2)
	}
	return lines
}

func cdp(index, serial int, id, port string) string {
	oid := func(column int) string { return fmt.Sprintf("%s.%d.%d.%d", cdpEntry, column, index, serial) }
	return octets(oid(6), id) + octets(oid(7), port) + octets(oid(9), "\x00\x00\x00\x29")
}

func serve(tb testing.TB, lines ...string) *sim.Agent {
	tb.Helper()
	agent, err := sim.ServeRecording(strings.NewReader(strings.Join(lines, "")))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(agent.Close)
	return agent
}

func update(t *testing.T, agent *sim.Agent, lines ...string) {
	t.Helper()
	if err := agent.Update(strings.Join(lines, "")); err != nil {
		t.Fatal(err)
	}
}

func newClient(tb testing.TB, address string, settings collector.Settings) *collector.Client {
	tb.Helper()
	c, err := collector.NewClient(address, settings)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(c.Close)
	return c
}

func clientWith(tb testing.TB, address, version string) *collector.Client {
	tb.Helper()
	return newClient(tb, address, collector.Settings{Version: version, Community: "public", Timeout: 20 * time.Second})
}

func discover(tb testing.TB, c *collector.Client) *collector.Inventory {
	tb.Helper()
	inv, err := c.Discover(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	return inv
}

// discovered returns a client that has discovered an agent.
func discovered(tb testing.TB, address string) *collector.Client {
	tb.Helper()
	c := clientWith(tb, address, "2c")
	discover(tb, c)
	return c
}

func poll(tb testing.TB, c *collector.Client, names ...string) collector.Status {
	tb.Helper()
	s, err := c.Poll(tb.Context(), names)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func device(t *testing.T, id string, lines ...string) collector.Device {
	t.Helper()
	return collector.Device{ID: id, Inventory: discover(t, clientWith(t, serve(t, lines...).Addr(), "2c"))}
}

// wantNeighbors compares each neighbour as LOCAL>NAME/CHASSIS/PORT.
func wantNeighbors(t *testing.T, inv *collector.Inventory, want ...string) {
	t.Helper()
	var got []string
	for _, n := range inv.Neighbors {
		got = append(got, fmt.Sprintf("%s>%s/%s/%s", n.LocalPort, n.Name, n.Chassis, n.Port))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("neighbours (-want +got):\n%s", diff)
	}
}

func wantLinks(t *testing.T, p *collector.Pairing, want ...string) {
	t.Helper()
	var got []string
	for _, l := range p.Links {
		got = append(got, l.A.String()+" "+l.B.String())
	}
	slices.Sort(got)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("links (-want +got):\n%s", diff)
		for _, v := range p.Verdicts {
			t.Logf("%s:%s hears %s: %s", v.Device, v.Neighbor.LocalPort, v.Neighbor.Name, v.Reason)
		}
	}
}
