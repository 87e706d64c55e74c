//go:build heavy

package e2e

import (
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

const (
	// ringWithSpur has two radio hops in its ring, and a third that leads to e.
	ringWithSpur = "a-b b~c c-d d~a c~e"
	triangle     = "a-b b~c c-a"
	// usualLLDP holds a neighbour for two minutes, so LLDP does not notice a fade.
	usualLLDP = 30
)

// fadeOnTheRing drops a share of the frames each way between b and c, until the alerts have come.
func (w *watch) fadeOnTheRing(out, back int, reason, sites string) {
	w.t.Helper()
	w.Lose("b~c", out, back)
	down := w.expectDown("b~c", reason)
	if !strings.Contains(down.Message, strings.ToUpper(reason)) {
		w.t.Errorf("the message does not say how it is known: %s", down.Message)
	}
	w.expectSites("redundancy_lost", sites, "b~c")
	w.Clear("b~c")
	w.expectRecovery("link_down", "redundancy_lost")
}

// fadeOnTheSpur cuts e off. Its silence is part of that story.
func (w *watch) fadeOnTheSpur(out, back int, reason string) {
	w.t.Helper()
	w.Lose("c~e", out, back)
	w.expectDown("c~e", reason)
	w.expectSites("site_cut_off", "e", "c~e")
	w.observe(quietSeconds)
	w.Clear("c~e")
	w.expectRecovery("link_down", "site_cut_off")
}

// cutAtTheGateway cuts the cable over which b is polled.
func (w *watch) cutAtTheGateway(sites string) {
	w.t.Helper()
	w.Cut("a-b")
	w.expectDown("a-b", "port")
	w.expectSites("redundancy_lost", sites, "a-b")
	w.observe(quietSeconds)
	w.Mend("a-b")
	w.expectRecovery("link_down", "redundancy_lost")
}

// losePower turns c off. Its cable goes down at once, and its radio hop from b some seconds later.
func (w *watch) losePower() {
	w.t.Helper()
	w.PowerOff("c")
	w.expectSites("site_cut_off", "c e", "c")
	w.observe(quietSeconds)
	w.PowerOn("c")
	// Each link has its link_down, and the ring is open.
	others := slices.DeleteFunc(w.awaitRecovery(), func(kind string) bool { return kind == "link_down" || kind == "redundancy_lost" })
	if !slices.Equal(others, []string{"site_cut_off"}) {
		w.t.Errorf("a dead router raised %v, want one site_cut_off", others)
	}
}

func TestFieldOSPFFades(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: lab.FieldOptions{Protocol: lab.OSPF, LLDPSeconds: usualLLDP}})
	w.expectSources("port", "lldp", "ospf")
	w.fadeOnTheRing(100, 100, "ospf", "b c d")
	w.fadeOnTheRing(100, 0, "ospf", "b c d")
	w.fadeOnTheSpur(100, 100, "ospf")

	// A restart of the daemon neither ends a fade nor tells it again.
	w.Fade("d~a")
	w.expectSites("redundancy_lost", "b c d", "d~a")
	w.daemon.Stop(syscall.SIGTERM)
	w.daemon = w.site.run()
	w.await("the other links to be up", func(now status) bool { return now.count("up") == 4 && now.count("down") == 1 })
	w.expectDown("d~a", "ospf")
	w.Clear("d~a")
	w.expectRecovery("link_down", "redundancy_lost")
	w.expectFailures("b~c", "b~c", "c~e", "d~a")
}

func TestFieldOSPFPowerLossAndCut(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: lab.FieldOptions{Protocol: lab.OSPF}})
	w.expectSources("port", "ospf")
	w.losePower()
	w.expectFailures()
	w.expectOutages("c e")
	w.cutAtTheGateway("b c d")
	w.expectFailures("a-b")
}

func TestFieldFadesAfterARestartCount(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: lab.FieldOptions{Protocol: lab.OSPF, LLDPSeconds: usualLLDP}})
	w.losePower()
	w.fadeOnTheRing(100, 100, "ospf", "b c d")
	w.fadeOnTheSpur(100, 100, "ospf")
	w.expectFailures("b~c", "c~e")
}

func TestFieldOSPFBroadcastTwoFades(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: lab.FieldOptions{Protocol: lab.OSPF, Network: lab.Broadcast}})
	w.expectSources("port", "ospf")
	w.Fade("b~c")
	w.expectDown("b~c", "ospf")
	w.expectSites("redundancy_lost", "b c d", "b~c")
	w.Fade("d~a")
	w.expectDown("d~a", "ospf")
	w.expectSites("site_cut_off", "c d e", "b~c", "d~a")
	w.observe(quietSeconds)
	w.Clear("d~a")
	w.await("the sites to be connected again", func(status) bool {
		return slices.ContainsFunc(w.alerts("resolved"), func(a alert) bool { return a.Kind == "site_cut_off" })
	})
	w.Clear("b~c")
	w.expectRecovery("link_down", "link_down", "redundancy_lost", "site_cut_off")
	w.expectFailures("b~c", "d~a")
	w.expectOutages("c d e")
}

func TestFieldOSPFOtherNetworkTypes(t *testing.T) {
	t.Parallel()
	for name, tt := range map[string]struct {
		network lab.NetworkType
		lldp    int
		sources []string
	}{
		"broadcast with LLDP":  {lab.Broadcast, usualLLDP, []string{"port", "lldp", "ospf"}},
		"unnumbered with LLDP": {lab.Unnumbered, usualLLDP, []string{"port", "lldp", "ospf"}},
		"unnumbered":           {lab.Unnumbered, 0, []string{"port", "ospf"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := watchField(t, fieldPlan{links: triangle, FieldOptions: lab.FieldOptions{Protocol: lab.OSPF, Network: tt.network, LLDPSeconds: tt.lldp}})
			w.expectSources(tt.sources...)
			w.fadeOnTheRing(0, 100, "ospf", "b c")
			w.expectFailures("b~c")
		})
	}
}

func TestFieldOSPFOneWayOnASpur(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: lab.FieldOptions{Protocol: lab.OSPF, Network: lab.Unnumbered}})
	w.fadeOnTheSpur(100, 0, "ospf")
	w.fadeOnTheSpur(0, 100, "ospf")
	w.expectFailures("c~e", "c~e")
}

func TestFieldOneRouterGivesTheArea(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, gatewayOnly: true, FieldOptions: lab.FieldOptions{Protocol: lab.OSPF}})
	w.fadeOnTheRing(100, 100, "ospf", "b c d")
	w.fadeOnTheSpur(100, 100, "ospf")
	w.expectFailures("b~c", "c~e")
	w.expectOutages("e")
	w.losePower()
}

func TestFieldBGP(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: lab.FieldOptions{Protocol: lab.BGP}})
	w.expectSources("port", "bgp")
	w.fadeOnTheRing(100, 100, "bgp", "b c d")
	w.fadeOnTheRing(0, 100, "bgp", "b c d")
	w.losePower()
	w.expectFailures("b~c", "b~c")
}

// FRR has no MIB for BFD, so its news comes through the protocol above it. That
// protocol's own dead time is longer than the test's patience.
func TestFieldBFD(t *testing.T) {
	t.Parallel()
	for protocol, back := range map[lab.Protocol]int{lab.OSPF: 0, lab.BGP: 100} {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			w := watchField(t, fieldPlan{links: triangle, FieldOptions: lab.FieldOptions{Protocol: protocol, BFD: true, DeadSeconds: 600}})
			w.expectSources("port", string(protocol))
			w.fadeOnTheRing(100, back, string(protocol), "b c")
			w.expectFailures("b~c")
		})
	}
}

func TestFieldBFDPowerLoss(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: lab.FieldOptions{Protocol: lab.BGP, BFD: true, DeadSeconds: 600}})
	w.expectSources("port", "bgp")
	w.losePower()
	w.expectFailures()
}

// Twelve hellos in a row are lost once in two million. LLDP gives up after four, which
// happens often. On a broadcast link, routes return only a dead time after the carrier.
func TestFieldSlowOSPF(t *testing.T) {
	t.Parallel()
	const dead = 12
	options := lab.FieldOptions{Protocol: lab.OSPF, Network: lab.Broadcast, DeadSeconds: dead, LLDPSeconds: 1}
	w := watchField(t, fieldPlan{links: "a-b a~c", FieldOptions: options})
	w.expectSources("port", "lldp", "ospf")

	changes := w.AdjacencyChanges()
	w.Lose("a~c", 30, 30)
	w.observe(2 * dead)
	if now := w.AdjacencyChanges(); changes == 0 || now != changes {
		t.Fatalf("the adjacencies had changed %d times before the loss, and %d after it", changes, now)
	}
	w.Clear("a~c")
	// Three polls in a row may well be lost.
	if kinds := slices.DeleteFunc(w.awaitRecovery(), func(kind string) bool { return kind == "device_silent" }); len(kinds) > 0 {
		t.Errorf("30%% loss raised %v", kinds)
	}
	w.expectFailures()

	w.Cut("a-b")
	w.expectDown("a-b", "port")
	w.expectSites("site_cut_off", "b", "a-b")
	w.observe(quietSeconds)
	w.Mend("a-b")
	w.expectRecovery("link_down", "site_cut_off")
	w.expectFailures("a-b")
	if b := w.siteHistories()["b"]; b.Outages != 1 || b.DownSeconds < dead+quietSeconds-2 {
		t.Errorf("b was not heard for %d s or more, and its history is %+v", dead+quietSeconds, b)
	}
}

// With a poll a day, only traps can bring news. FRR's come from the addresses of its
// ports, and not from those that are polled.
func TestFieldTraps(t *testing.T) {
	t.Parallel()
	for _, protocol := range []lab.Protocol{lab.OSPF, lab.BGP} {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			w := watchField(t, fieldPlan{links: triangle, interval: "1d", FieldOptions: lab.FieldOptions{Protocol: protocol, Traps: true}})
			w.Fade("b~c")
			w.expectDown("b~c", string(protocol))
			w.Clear("b~c")
			w.await("the link to be up", w.identify)
		})
	}
}
