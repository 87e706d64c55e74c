package poller

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// recording describes a device with one port, on which it hears a router for
// each NAME@ADDRESS.
func recording(name, chassis string, hears ...string) string {
	lines := fmt.Sprintf("1.3.6.1.2.1.1.5.0|4|%s\n1.0.8802.1.1.2.1.3.2.0|4|%s\n1.3.6.1.2.1.31.1.1.1.1.1|4|e1\n", name, chassis)
	for i, neighbor := range hears {
		name, address, _ := strings.Cut(neighbor, "@")
		lines += strings.NewReplacer("ROW", fmt.Sprint("0.1.", i), "NAME", name, "ADDRESS", address, "REM", "1.0.8802.1.1.2.1.4").Replace(
			"REM.1.1.5.ROW|4|chassis-NAME\nREM.1.1.7.ROW|4|e1\nREM.1.1.9.ROW|4|NAME\nREM.1.1.12.ROW|4x|28\n")
		if address != "" {
			lines += fmt.Sprintf("1.0.8802.1.1.2.1.4.2.1.3.0.1.%d.1.4.%s|2|2\n", i, address)
		}
	}
	return lines
}

func configOf(agents ...*sim.Agent) Config {
	c := Config{SNMP: public, PollInterval: 50 * time.Millisecond, DiscoveryInterval: 100 * time.Millisecond}
	for _, agent := range agents {
		c.Devices = append(c.Devices, Device{Address: agent.Addr(), SNMP: public})
	}
	return c
}

func become(t *testing.T, agent *sim.Agent, lines string) {
	t.Helper()
	if err := agent.Update(lines); err != nil {
		t.Fatal(err)
	}
}

// again stops a run and starts another with what the first would have stored.
func (r *run) again(config Config) *run {
	r.stop()
	return startWith(r.t, config, r.sources, slices.Collect(maps.Values(r.stored)))
}

// awaitAt waits for the polled nodes to be these, in order, at the configured addresses.
func (r *run) awaitAt(config Config, ids ...string) {
	r.t.Helper()
	r.await(fmt.Sprint(ids, " in order"), func() bool {
		nodes := r.survey().Devices
		for i, id := range ids {
			if len(nodes) != len(ids) || nodes[i].ID != id || nodes[i].Address != config.Devices[i].Address || nodes[i].Name == "" {
				return false
			}
		}
		return true
	})
}

func TestSilentDeviceKeepsItsIDAcrossARestart(t *testing.T) {
	t.Parallel()
	network := simulate(t, sim.Options{}, "a-b")
	config := configFor(network, "a", "b")
	r := start(t, config)
	r.awaitLinks("a:to-b=b:to-a")
	network.Device("b").Silence(true)
	r = r.again(config)
	r.awaitReadings("b", 0, 1, unanswered)
	r.awaitLinks("a:to-b=b:to-a")
	r.awaitNodes("a b")
}

func TestDeviceThatAnswersLateTakesOverFromItsNeighboursWord(t *testing.T) {
	t.Parallel()
	network := simulate(t, sim.Options{}, "a-b")
	network.Device("b").Silence(true)
	config := configFor(network, "a", "b")
	r := start(t, config)
	r.awaitNodes(network.Device("b").Addr() + " a b?")
	network.Device("b").Silence(false)
	r.awaitNodes("a b")
	r.awaitReadings("b", 0, 1, portIs("to-a", observe.Up))
}

func TestIDsFollowDevicesToNewAddresses(t *testing.T) {
	t.Parallel()
	one := serve(t, recording("factory", "c1"))
	two := serve(t, recording("factory", "c2"))
	r := start(t, configOf(one))
	r.awaitNodes("factory")
	r = r.again(configOf(one, two))
	r.awaitAt(configOf(one, two), "factory", "factory@c2")

	become(t, one, recording("factory", "c2"))
	become(t, two, recording("factory", "c1"))
	r.awaitAt(configOf(one, two), "factory@c2", "factory")

	moved := configOf(serve(t, recording("factory", "c2")))
	r = r.again(moved)
	r.awaitAt(moved, "factory@c2")
	got := r.renames()
	if len(got) > 0 {
		t.Errorf("renamed %v", got)
	}
}

func TestRenamedAndReplacedDevices(t *testing.T) {
	t.Parallel()
	agent := serve(t, recording("old", "c1"))
	r := start(t, configOf(agent))
	r.awaitNodes("old")
	become(t, agent, recording("new", "c1"))
	r.awaitNodes("new")

	become(t, agent, recording("new", "c2"))
	r.await("new hardware", func() bool { return strings.Contains(string(r.stored["new"].Value), `"fingerprint":"c2"`) })
	r.awaitNodes("new")
	become(t, agent, recording("stranger", "c3"))
	r.awaitNodes("stranger")

	config := configOf(agent)
	config.Devices[0].Name = "core"
	renames := r.renames()
	r = r.again(config)
	r.awaitNodes("core")
	got := slices.Concat(renames, r.renames())
	if !slices.Equal(got, []string{"old>new", "stranger>core"}) {
		t.Errorf("renamed %v", got)
	}
}

func TestOneDeviceAtTwoAddresses(t *testing.T) {
	t.Parallel()
	agents := []*sim.Agent{serve(t, recording("a", "c1", "b")), serve(t, recording("a", "c1", "b"))}
	r := start(t, configOf(agents...))
	r.awaitNodes("a b?")
	r.awaitLinks("a:e1=b:e1")
	r.await("a warning", func() bool { return strings.Contains(r.log.String(), "configured twice") })
}

func TestDeviceStaysItselfWithoutItsLLDPAgent(t *testing.T) {
	t.Parallel()
	const ethernet = "1.3.6.1.2.1.2.2.1.3.1|2|6\n1.3.6.1.2.1.2.2.1.6.1|4x|020000000001\n"
	for _, lost := range []bool{false, true} {
		a := serve(t, recording("a", "chassis-a", "b"))
		b := serve(t, recording("b", "chassis-b", "a")+ethernet)
		if !lost { // it never had one
			b.Remove("1.0.8802")
		}
		r := start(t, configOf(a, b))
		r.awaitLinks("a:e1=b:e1")
		b.Remove("1.0.8802")
		r.await("a warning", func() bool { return strings.Contains(r.log.String(), "exposes no neighbours") })
		r.awaitReadings("b", r.now(), 1, answered)
		r.awaitNodes("a b")
	}
}

func TestClonesAreTwoDevices(t *testing.T) {
	start(t, configOf(serve(t, recording("a", "same")), serve(t, recording("b", "same")))).awaitNodes("a b")
}

func TestSegmentOutlastsAMemberAndARestart(t *testing.T) {
	t.Parallel()
	agent := serve(t, recording("ap", "c1", "x", "y"))
	r := start(t, configOf(agent))
	r.awaitNodes("ap segment@ap:e1? x? y?")
	agent.Remove("1.0.8802.1.1.2.1.4")
	become(t, agent, recording("ap", "c1", "x"))
	r = r.again(configOf(agent))
	r.awaitNodes("ap segment@ap:e1? x?")
	r.Forget("segment@ap:e1")
	r.awaitLinks("ap:e1=x:e1")
}

func addressOf(d *sim.Device) netip.Addr { return netip.MustParseAddrPort(d.Addr()).Addr() }

func TestCrawlStaysInsideItsNetworks(t *testing.T) {
	t.Parallel()
	network := simulate(t, sim.Options{OwnAddresses: true}, "a-b", "b-c", "c-a", "c-d", "d-mute", "d-out", "out-beyond")
	network.Device("mute").Silence(true)
	config := configFor(network, "a")
	for _, name := range []string{"a", "b", "c", "d", "mute", "beyond"} {
		config.Networks = append(config.Networks, netip.PrefixFrom(addressOf(network.Device(name)), 32))
	}
	r := start(t, config)
	r.awaitNodes("a b c d mute? out?")
	network.Device("mute").Silence(false)
	r.awaitNodes("a b c d mute out?")

	// What was crawled is polled again at once, even behind a silent device.
	network.Device("a").Silence(true)
	r = r.again(config)
	r.awaitReadings("d", 0, 1, portIs("to-c", observe.Up))

	config.Networks = config.Networks[:3]
	r = r.again(config)
	before := network.Device("d").Requests()
	r.awaitNodes("a b c d?")
	// One request of the last run may still have been on its way.
	n := network.Device("out").Requests() + network.Device("beyond").Requests()
	if n > 0 || network.Device("d").Requests() > before+1 {
		t.Error("a device outside the networks was sent a request")
	}
}

func TestCrawledDeviceIsFollowedToANewAddress(t *testing.T) {
	t.Parallel()
	seed := serve(t, recording("a", "chassis-a", "b@127.77.0.2"))
	serveAt := func(host string) *sim.Agent {
		addr := netip.AddrPortFrom(netip.MustParseAddr(host), netip.MustParseAddrPort(seed.Addr()).Port())
		agent, err := sim.ServeRecordingAt(addr, strings.NewReader(recording("b", "chassis-b", "a")))
		if err != nil {
			t.Skip("no second loopback address: ", err)
		}
		t.Cleanup(agent.Close)
		return agent
	}
	old := serveAt("127.77.0.2")
	moved := serveAt("127.77.0.3")
	config := configOf(seed)
	config.Networks = []netip.Prefix{netip.MustParsePrefix("127.77.0.2/31")}
	r := start(t, config)
	r.awaitNodes("a b")

	old.Silence(true)
	become(t, seed, recording("a", "chassis-a", "b@127.77.0.3"))
	r.await("b to move", func() bool { return nodesOf(r.survey()) == "a b" && r.survey().Devices[1].Address == moved.Addr() })
	r.awaitLinks("a:e1=b:e1")
}

func TestAllowedAddresses(t *testing.T) {
	c := Config{Networks: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/25"), netip.MustParsePrefix("2001:db8::/64")}}
	for address, want := range map[string]bool{
		"192.0.2.1": true, "192.0.2.127": false, "192.0.2.128": false, "::ffff:198.51.100.1": false, "2001:db8::1": true, "2001:db9::1": false,
	} {
		got := c.allows(netip.MustParseAddr(address))
		if got != want {
			t.Errorf("%s: allowed is %v", address, got)
		}
	}
}
