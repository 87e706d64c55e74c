package collector_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// wantPorts compares each port's state, followed by ! if it flapped, and then
// "restarted" if the device did.
func wantPorts(t *testing.T, s collector.Status, want string) {
	t.Helper()
	var got []string
	for _, p := range s.Ports {
		if got = append(got, p.State.String()); p.Flapped {
			got[len(got)-1] += "!"
		}
	}
	if s.Restarted {
		got = append(got, "restarted")
	}
	if strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func lastChange(index int, n uint32) string { return ticks(at(ifEntry, 9, index), n) }

func TestPortStates(t *testing.T) {
	agent := serve(t, system("sw"), ports("p"), iface(2, "p.0", virtual), stacked(2, 1), peer.on(2))
	c := discovered(t, agent.Addr())
	for oper, want := range []string{"unknown", "up", "down", "unknown", "unknown", "unknown", "absent", "down", "unknown"} {
		update(t, agent, status(1, 1, int64(oper)))
		s := poll(t, c, "p", "never-there")
		if wantPorts(t, s, want+" unknown"); s.Ports[0].Dormant != (oper == 5) {
			t.Errorf("ifOperStatus %d: dormant is %v", oper, s.Ports[0].Dormant)
		}
	}
	update(t, agent, status(1, 2, 2), status(2, 1, 7))
	wantPorts(t, poll(t, c, "p", "p.0"), "shut shut")
	agent.Remove(at(ifEntry, 8, 2))
	wantPorts(t, poll(t, c, "p.0"), "unknown")
}

func TestFlapsAndRestarts(t *testing.T) {
	type step struct {
		uptime, lastChange uint32
		oper               int64
		want               string
	}
	for name, steps := range map[string][]step{
		"a flap between polls":            {{9000, 50, 1, "up"}, {9100, 9050, 1, "up!"}, {9200, 9050, 1, "up"}},
		"a change that was seen":          {{9000, 50, 1, "up"}, {9100, 9050, 2, "down"}, {9200, 9150, 1, "up"}},
		"the first change since boot":     {{9000, 0, 1, "up"}, {9100, 9050, 1, "up!"}},
		"a stamp that is always 0":        {{9000, 0, 1, "up"}, {9100, 0, 1, "up"}},
		"a stamp ahead of the uptime":     {{9000, 4e9, 1, "up"}, {9100, 4e9, 1, "up"}, {9200, 4e9 + 700, 1, "up!"}},
		"a stamp that wanders":            {{9000, 500, 1, "up"}, {9100, 501, 1, "up"}, {9200, 499, 1, "up"}},
		"a stamp that is always now":      {{9000, 9000, 1, "up"}, {9100, 9100, 1, "up"}, {9200, 9199, 1, "up"}},
		"a restart":                       {{9000, 50, 1, "up"}, {30, 20, 1, "up restarted"}, {130, 20, 1, "up"}},
		"a wrap":                          {{math.MaxUint32 - 50, 50, 1, "up"}, {50, 50, 1, "up"}},
		"a flap across a wrap":            {{math.MaxUint32 - 50, 50, 1, "up"}, {50, 10, 1, "up!"}},
		"an uptime that steps back a bit": {{900000, 50, 1, "up"}, {899990, 50, 1, "up"}},
	} {
		t.Run(name, func(t *testing.T) {
			agent := serve(t, system("sw"), ports("p"))
			c := discovered(t, agent.Addr())
			for _, s := range steps {
				update(t, agent, ticks(upTime, s.uptime), lastChange(1, s.lastChange), status(1, 1, s.oper))
				wantPorts(t, poll(t, c, "p"), s.want)
			}
		})
	}
}

func TestFlapDuringSilenceIsCounted(t *testing.T) {
	agent := serve(t, system("sw"), ports("p"), lastChange(1, 50))
	c := impatient(t, agent)
	discover(t, c)
	poll(t, c, "p")
	agent.Silence(true)
	if _, err := c.Poll(t.Context(), []string{"p"}); err == nil {
		t.Fatal("a silent agent answered")
	}
	agent.Silence(false)
	update(t, agent, ticks(upTime, 1_000_300), lastChange(1, 1_000_100))
	s := poll(t, c, "p")
	if wantPorts(t, s, "up!"); s.Ports[0].Changed != 2*time.Second {
		t.Errorf("changed %v ago", s.Ports[0].Changed)
	}
}

func TestPortsAreFollowedByName(t *testing.T) {
	agent := serve(t, system("sw"), ports("a", "b", "tun"), status(2, 1, 2), lastChange(1, 10), lastChange(2, 20))
	c := discovered(t, agent.Addr())
	wantPorts(t, poll(t, c, "a", "b", "tun"), "up down up")

	update(t, agent, ports("b", "a"), status(1, 1, 2), ticks(upTime, 5))
	wantPorts(t, poll(t, c, "a", "b", "tun"), "up down up restarted")

	for _, column := range []string{ifEntry + ".3", ifEntry + ".7", ifEntry + ".8", ifXEntry + ".1"} {
		agent.Remove(column + ".3")
	}
	wantPorts(t, poll(t, c, "a", "b", "tun"), "up down absent")
	before := agent.Requests()
	s := poll(t, c, "a", "b", "tun")
	if wantPorts(t, s, "up down absent"); agent.Requests() != before+1 || !s.Stale {
		t.Errorf("a poll with an absent port took %d requests; stale: %v", agent.Requests()-before, s.Stale)
	}

	update(t, agent, iface(9, "tun", ethernet))
	discover(t, c)
	wantPorts(t, poll(t, c, "a", "b", "tun"), "up down up")
}

func TestAShutPortThatReturnsUnderAnotherIndexWasRecreated(t *testing.T) {
	agent := serve(t, system("gw"), ports("tun"), status(1, 2, 2))
	c := discovered(t, agent.Addr())
	wantPorts(t, poll(t, c, "tun"), "shut")

	for _, column := range []string{ifEntry + ".3", ifEntry + ".7", ifEntry + ".8", ifXEntry + ".1"} {
		agent.Remove(column + ".1")
	}
	update(t, agent, iface(9, "tun", ethernet))
	for _, want := range []bool{true, false} {
		if port := poll(t, c, "tun").Ports[0]; port.State != collector.Up || port.Recreated != want {
			t.Errorf("the port is %+v", port)
		}
	}
}

func TestAnotherDeviceAtTheAddressSaysNothingOfOurPorts(t *testing.T) {
	agent := serve(t, system("old"), ports("p"))
	c := discovered(t, agent.Addr())
	update(t, agent, system("new"), status(1, 1, 2))
	s := poll(t, c, "p")
	if wantPorts(t, s, "unknown"); !s.Stale {
		t.Error("it was not to be discovered again")
	}
}

func TestSteadyPollIsOneRequest(t *testing.T) {
	names := strings.Fields("p1 p2 p3 p4 p5 p6 p7 p8")
	lines := system("sw") + ports(names...)
	for i := range 48 {
		lines += iface(100+i, fmt.Sprint("spare", i), ethernet) + status(100+i, 1, 2)
	}
	for _, version := range []string{"1", "2c"} {
		agent := serve(t, lines) // with no ifLastChange, which fails a whole version 1 request
		c := clientWith(t, agent.Addr(), version)
		discover(t, c)
		poll(t, c, names...)
		before := agent.Requests()
		for range 5 {
			wantPorts(t, poll(t, c, names...), "up up up up up up up up")
		}
		if n := agent.Requests() - before; n != 5 {
			t.Errorf("version %s: 5 polls took %d requests", version, n)
		}
	}
}

const neighborsChanged = lldpMIB + ".2.1.0"

// pollsUntilStale gives up at 20.
func pollsUntilStale(t *testing.T, c *collector.Client) (n int) {
	t.Helper()
	for n = 1; n < 20 && !poll(t, c, "p").Stale; {
		n++
	}
	return n
}

func TestNewNeighboursAreNoticed(t *testing.T) {
	lines := system("sw") + chassis(mac(1, 0)) + ports("p") + peer.on(1)
	for i := range 24 {
		lines += iface(100+i, fmt.Sprint("spare", i), ethernet) + status(100+i, 1, 2)
	}
	check := func(t *testing.T, c *collector.Client, least, most int) {
		t.Helper()
		if n := pollsUntilStale(t, c); n < least || n > most {
			t.Errorf("stale at poll %d, want %d to %d", n, least, most)
		}
	}
	t.Run("by LLDP's own marker", func(t *testing.T) {
		agent := serve(t, lines, ticks(neighborsChanged, 7))
		c := discovered(t, agent.Addr())
		check(t, c, 20, 20)
		update(t, agent, ticks(neighborsChanged, 8))
		check(t, c, 1, 1)
		discover(t, c)
		check(t, c, 20, 20)
	})
	t.Run("by a spare port, and again until its neighbour has spoken", func(t *testing.T) {
		agent := serve(t, lines)
		c := discovered(t, agent.Addr())
		check(t, c, 20, 20)
		update(t, agent, status(120, 1, 1))
		check(t, c, 1, 2)
		for _, gap := range []int{1, 2, 4, 8} {
			discover(t, c)
			check(t, c, gap, gap)
		}
	})
	t.Run("by a spare port when the marker never rests", func(t *testing.T) {
		agent := serve(t, lines)
		c := clientWith(t, agent.Addr(), "2c")
		for i := range uint32(5) {
			discover(t, c)
			update(t, agent, ticks(neighborsChanged, 1+i))
		}
		check(t, c, 20, 20)
		update(t, agent, status(120, 1, 1))
		check(t, c, 1, 2)
	})
	t.Run("by a second look when the marker counts whole seconds", func(t *testing.T) {
		c := discovered(t, serve(t, lines, ticks(neighborsChanged, 1_000_000)).Addr())
		lab.Eventually(t, "a second look", func() bool { return poll(t, c, "p").Stale })
		discover(t, c)
		check(t, c, 20, 20)
	})
}

// BenchmarkPoll includes the simulated agent's share of the time and memory.
func BenchmarkPoll(b *testing.B) {
	network, err := sim.Start(sim.Cables("h-a", "h-b", "h-c", "h-d"), sim.Options{})
	if err != nil {
		b.Fatal(err)
	}
	defer network.Close()
	hub := network.Device("h")
	c := discovered(b, hub.Addr())
	before := hub.Requests()
	b.ReportAllocs()
	for b.Loop() {
		poll(b, c, "to-a", "to-b", "to-c", "to-d")
	}
	b.ReportMetric(float64(hub.Requests()-before)/float64(b.N), "requests/op")
}
