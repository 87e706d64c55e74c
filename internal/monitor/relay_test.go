package monitor_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

// A bench is a core whose devices' tables are written out by the test.
type bench struct {
	*testing.T
	core  *core.Core
	disk  *world.Memory
	now   time.Duration
	links *observe.Survey
	// rows holds, by "DEVICE SOURCE", rows such as "1 b:2", or "x:1 y:2" for a table of the whole network.
	rows map[string][]string
	// down holds ports as DEVICE:PORT, and silent holds devices.
	down, silent []string
	gateways     []string
	// forgotten gathers the links whose history the store was told to drop.
	forgotten []string
	alerts    []string
}

func newBench(t *testing.T, links *observe.Survey, rows map[string][]string) *bench {
	b := &bench{T: t, disk: world.NewMemory(), links: links, rows: rows}
	b.restart()
	return b
}

func (b *bench) restart() {
	var settings core.Settings
	settings.Settings = monitor.Settings{Sources: source.Kinds(source.All()), Gateways: b.gateways}
	var err error
	b.core, err = core.New(settings, b.disk, store.Instant{Mono: b.now})
	if err != nil {
		b.Fatal(err)
	}
	b.core.Survey(b.links)
	b.run(time.Minute)
}

// run polls a to d every ten seconds.
func (b *bench) run(d time.Duration) {
	for end := b.now + d; b.now < end; {
		for _, device := range []string{"a", "b", "c", "d"} {
			b.now += 2500 * time.Millisecond
			b.core.Advance(store.Instant{Mono: b.now})
			b.core.Read(b.reading(device))
			out := b.core.Settle()
			b.disk.Commit(&out.Change)
			for _, a := range out.Alerts {
				b.alerts = append(b.alerts, fmt.Sprint(a.State, " ", a.Kind, " ", a.Subject))
			}
			for _, subject := range out.Change.Forget {
				b.forgotten = append(b.forgotten, subject.ID)
			}
		}
	}
}

func (b *bench) reading(device string) *observe.Reading {
	r := portReading(device, b.now, observe.Up, "1", "2", "3", "air")
	if slices.Contains(b.silent, device) {
		return &observe.Reading{Device: device, Began: b.now, Ended: b.now, Err: fmt.Errorf("%s does not answer", device)}
	}
	for i := range r.Batches[0].Seen {
		if row := &r.Batches[0].Seen[i]; slices.Contains(b.down, device+":"+row.Near.Port) {
			row.State = observe.Down
		}
	}
	for _, kind := range source.Kinds(source.All()) {
		rows, has := b.rows[device+" "+kind.Name]
		if !has {
			continue
		}
		batch := observe.Batch{Kind: kind, Complete: true}
		for _, row := range rows {
			batch.Seen = append(batch.Seen, parseRow(device, row))
		}
		r.Batches = append(r.Batches, batch)
	}
	return r
}

// parseRow reads "NEAR FAR", and then perhaps a state. A FAR of "-" is none, and a NEAR such as "bond(1+2)" is logical.
func parseRow(device, text string) observe.Observation {
	fields := append(strings.Fields(text), "up")
	row := observe.Observation{Near: observe.Endpoint{Device: device, Port: fields[0]}, State: observe.ParseState(fields[2])}
	if name, members, ok := strings.Cut(fields[0], "("); ok {
		row.Near = observe.Endpoint{Device: device, Port: name, Logical: true, Over: strings.Split(strings.TrimSuffix(members, ")"), "+")}
	}
	end := func(text string) observe.Endpoint {
		id, port, _ := strings.Cut(text, ":")
		if id > "d" {
			return observe.Endpoint{Device: id, RouterID: id, Address: port}
		}
		return observe.Endpoint{Device: id, Port: port}
	}
	row.Relayed = strings.Contains(fields[0], ":")
	if row.Relayed {
		row.Near = end(fields[0])
	}
	if fields[1] != "-" {
		row.Far = end(fields[1])
	}
	return row
}

// expect checks every link, as "ID" if it is up, and otherwise with its state and any reason.
func (b *bench) expect(want ...string) *model.View {
	b.Helper()
	v := view(b.core)
	var got []string
	for i := range v.Links {
		l := v.Links[i]
		if l.State() == model.LinkUp {
			got = append(got, l.ID)
		} else {
			got = append(got, strings.TrimSpace(fmt.Sprint(l.ID, " ", l.State(), " ", l.Reason)))
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		b.Fatalf("links (-want +got):\n%s", diff)
	}
	return v
}

// expectAlerts checks those that were sent since the last check.
func (b *bench) expectAlerts(want ...string) {
	b.Helper()
	slices.Sort(b.alerts)
	if diff := cmp.Diff(want, b.alerts); diff != "" {
		b.Fatalf("alerts (-want +got):\n%s", diff)
	}
	b.alerts = nil
}

func TestAnAdjacencyOverAChainSpeaksOnlyForOneSuspect(t *testing.T) {
	b := newBench(t, survey("a:1 sw:1?", "b:1 sw:2?", "c:1 sw:3?"), map[string][]string{"a ospf": {"1 b:1", "1 c:1"}})
	b.expect("a:1--sw:1", "b:1--sw:2", "c:1--sw:3")

	b.rows["a ospf"] = []string{"1 b:1"}
	b.run(40 * time.Second)
	b.expect("a:1--sw:1", "b:1--sw:2", "c:1--sw:3 down ospf")
	b.restart()
	b.expect("a:1--sw:1", "b:1--sw:2", "c:1--sw:3 down ospf")
	b.rows["a ospf"] = []string{"1 b:1", "1 c:1"}
	b.run(20 * time.Second)

	// One link explains the loss of both neighbours.
	b.rows["a ospf"] = nil
	b.run(20 * time.Second)
	b.expect("a:1--sw:1 down ospf", "b:1--sw:2", "c:1--sw:3")
}

func TestALossWithSeveralSuspectsIsAnAlertOfItsOwn(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 b:1"}, "b ospf": {"1 a:1"}}
	b := newBench(t, survey("a:1 sw:1?", "b:1 sw:2?"), rows)
	rows["a ospf"], rows["b ospf"] = nil, nil
	b.run(time.Minute)
	b.restart()
	b.expect("a:1--sw:1", "b:1--sw:2")
	b.expectAlerts("firing neighbor_lost a--b")

	b.down = []string{"a:1"}
	b.run(20 * time.Second)
	b.expect("a:1--sw:1 down port", "b:1--sw:2")
	b.expectAlerts("firing link_down a:1--sw:1", "firing site_cut_off sw", "resolved neighbor_lost a--b")
}

func TestTheAirBetweenTwoRadiosIsTheSuspect(t *testing.T) {
	for name, test := range map[string]struct {
		links []string
		want  []string
	}{
		"each router hears its radio": {[]string{"a:1 ra:1?", "b:1 rb:1?"}, []string{"a:1--ra:1", "b:1--rb:1", "ra--rb down ospf"}},
		"all four hear one another": {
			[]string{"a:1 seg:a", "b:1 seg:b", "ra:1? seg:ra", "rb:1? seg:rb"},
			[]string{"a:1--seg", "b:1--seg down ospf", "ra:1--seg unknown", "rb:1--seg unknown"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			rows := map[string][]string{"a ospf": {"1 b:1"}, "b ospf": {"1 a:1"}}
			b := newBench(t, survey(test.links...), rows)
			rows["a ospf"], rows["b ospf"] = nil, nil
			b.run(10 * time.Second)
			b.expect(test.want...)
		})
	}
}

func TestRoutingGoesOnFromARadiosOnlyPeer(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 b:1"}, "c radio": {"air x"}}
	b := newBench(t, survey("a:1 c:1"), rows)
	b.expect("a:1--c:1", "b:1--x", "c:air--x")
}

func TestAStationThatRoamsHasOneLink(t *testing.T) {
	rows := map[string][]string{"d radio": {"air b"}, "b radio": {"air d"}}
	b := newBench(t, survey("a:1 b:1", "a:2 c:1"), rows)
	rows["d radio"], rows["b radio"] = []string{"air c"}, nil
	b.run(time.Minute)
	b.expect("a:1--b:1", "a:2--c:1", "c--d:air")
}

func TestALinkThatMovesToAnotherPortIsNoSegment(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 b:1"}, "b ospf": {"1 a:1"}}
	b := newBench(t, survey(), rows)
	rows["a ospf"], rows["b ospf"] = []string{"1 b:1", "2 b:1"}, []string{"1 a:2"} // the old row has yet to time out
	b.run(30 * time.Second)
	rows["a ospf"] = []string{"2 b:1"}
	b.run(20 * time.Second)
	b.expect("a:2--b:1")
}

func TestATableThatHasGoneIsAProblem(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 x:p"}}
	b := newBench(t, survey(), rows)
	delete(rows, "a ospf")
	b.run(time.Minute)
	if v := b.expect("a:1--x:p"); len(v.Unmatched) > 0 {
		t.Errorf("a restart of the routing daemon gives %+v", v.Unmatched)
	}
	b.run(2 * time.Minute)
	if v := b.expect("a:1--x:p"); len(v.Unmatched) != 1 || !strings.Contains(v.Unmatched[0].Message, "its ospf table") {
		t.Errorf("the problems are %+v", v.Unmatched)
	}
}

func TestAnAggregateIsItsMembers(t *testing.T) {
	rows := map[string][]string{"a ospf": {"bond(1+2) b"}, "a lacp": {"1 -", "2 -", "3 - down"}}
	b := newBench(t, survey("a:1 b:1", "a:2 b:2", "a:3 c:1"), rows)
	b.expect("a:1--b:1", "a:2--b:2", "a:3--c:1")
	rows["a lacp"] = []string{"1 - down", "2 -"}
	b.run(20 * time.Second)
	b.expect("a:1--b:1 down lacp", "a:2--b:2", "a:3--c:1")
	rows["a ospf"] = nil
	b.run(20 * time.Second)
	b.expect("a:1--b:1 down lacp", "a:2--b:2 down ospf", "a:3--c:1")
}

func TestALinkThatRoutingFoundGivesWayToTheCablesBeneathIt(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 b:1", "2 c:1"}}
	b := newBench(t, survey(), rows)
	rows["a ospf"] = nil
	b.run(time.Minute)
	rows["a ospf"] = []string{"1 b:1", "2 c:1"}
	b.run(time.Minute)
	b.expect("a:1--b:1", "a:2--c:1")

	b.core.Survey(survey("a:1 sw:1?", "b:1 sw:2?", "a:2 c:1"))
	b.run(time.Minute)
	v := b.expect("a:1--sw:1", "a:2--c:1", "b:1--sw:2")
	if v.Links[1].Evidence.Failures != 1 || len(b.forgotten) > 0 {
		t.Errorf("the link that LLDP took over has %+v, and the history of %v is gone", v.Links[1].Evidence, b.forgotten)
	}
}

func TestANewNeighbourReplacesOnlyOneThatIsHeardElsewhere(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 b:1", "2 c:1"}, "c ospf": {"2 b:2"}}
	b := newBench(t, survey(), rows)
	rows["a ospf"] = []string{"2 c:1"}
	b.run(time.Minute)
	rows["a ospf"] = []string{"1 d:1", "2 c:1"}
	b.run(time.Minute)
	b.expect("a:1--d:1", "a:2--c:1", "b:2--c:2")

	// Site d is not heard, so its link stays down, although another router is now on the port.
	rows["a ospf"] = []string{"2 c:1"}
	b.run(time.Minute)
	rows["a ospf"] = []string{"1 x:p", "2 c:1"}
	b.run(time.Minute)
	b.expect("a:1--segment@a:1", "a:2--c:1", "b:2--c:2", "d:1--segment@a:1 down ospf", "x:p--segment@a:1")
}

func TestADatabaseSaysNothingOfWhatItCannotReach(t *testing.T) {
	area := []string{"a:1 x:p", "x:q y:p", "y:q z:p"}
	rows := map[string][]string{"a ospf-database": area}
	b := newBench(t, survey(), rows)
	rows["a ospf-database"] = []string{"a:1 x:p", "y:q z:p unknown"}
	b.run(20 * time.Second)
	b.expect("a:1--x:p", "x:q--y:p down ospf", "y:q--z:p unknown")
	rows["a ospf-database"] = area[:1] // the stale advertisements have aged out
	b.restart()
	b.expect("a:1--x:p", "x:q--y:p down ospf", "y:q--z:p unknown")

	// Router y has restarted, and finds z a little later than x.
	rows["a ospf-database"] = area[:2]
	b.run(20 * time.Second)
	b.expect("a:1--x:p", "x:q--y:p", "y:q--z:p unknown")
	b.run(2 * time.Minute)
	b.expect("a:1--x:p", "x:q--y:p", "y:q--z:p down ospf")

	b.silent = []string{"a"}
	b.run(20 * time.Second)
	b.expect("a:1--x:p unknown", "x:q--y:p unknown", "y:q--z:p unknown")
	rows["b ospf-database"] = area
	b.run(20 * time.Second)
	b.expect("a:1--x:p", "x:q--y:p", "y:q--z:p")
}

func TestSpanningTreeMayListALinkFromEitherEnd(t *testing.T) {
	rows := map[string][]string{"a stp": nil, "b stp": {"1 a:1"}}
	b := newBench(t, survey(), rows)
	rows["a stp"], rows["b stp"] = []string{"1 b:1"}, nil
	b.run(time.Minute)
	if v := b.expect("a:1--b:1"); v.Links[0].Evidence.Failures > 0 {
		t.Error("a change of root was a failure")
	}
	rows["a stp"] = nil
	b.run(30 * time.Second)
	b.expect("a:1--b:1 down stp")
	rows["b stp"] = []string{"1 a:1"}
	b.run(30 * time.Second)
	b.expect("a:1--b:1")
}

func TestALostLLDPNeighbourIsAFailureOnlyIfNothingElseExplainsIt(t *testing.T) {
	for name, test := range map[string]struct {
		change func(rows map[string][]string)
		want   string
	}{
		"it ages out":             {func(map[string][]string) {}, "a:1--b:1 down lldp"},
		"the far agent stopped":   {func(rows map[string][]string) { delete(rows, "b lldp") }, "a:1--b:1"},
		"the near agent stopped":  {func(rows map[string][]string) { delete(rows, "a lldp") }, "a:1--b:1"},
		"OSPF still hears it":     {func(rows map[string][]string) { rows["a ospf"] = []string{"1 b:1"} }, "a:1--b:1"},
		"the far end said so too": {func(rows map[string][]string) { rows["b lldp"] = nil }, "a:1--b:1 down lldp"},
	} {
		t.Run(name, func(t *testing.T) {
			rows := map[string][]string{"a lldp": {"1 b"}, "b lldp": {"1 a"}}
			b := newBench(t, survey("a:1 b:1"), rows)
			test.change(rows)
			b.run(20 * time.Second)
			if _, speaks := rows["a lldp"]; speaks {
				rows["a lldp"] = nil
			}
			b.run(20 * time.Second)
			b.restart()
			if v := b.expect(test.want); v.Links[0].Working() == (v.Links[0].Evidence.Failures > 0) {
				t.Errorf("the evidence is %+v", v.Links[0].Evidence)
			}
		})
	}
}

func TestADeviceThatAnswersOverALinkShowsThatItWorks(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 b:1"}}
	b := newBench(t, survey("a:1 b:1"), rows)
	b.down, b.silent, rows["a ospf"] = []string{"a:1"}, []string{"b"}, nil
	b.run(time.Minute)
	b.down = nil
	b.run(time.Minute)
	b.expect("a:1--b:1 down ospf")
	b.silent = nil
	b.run(20 * time.Second)
	b.expect("a:1--b:1")
}

func TestAStoppedPeerIsMaintenanceAndARadioGivesItsKind(t *testing.T) {
	rows := map[string][]string{"a bgp": {"1 b:1"}, "b bgp": {"1 a:1"}, "a radio": {"air c", "air d"}, "c radio": {"air a"}}
	b := newBench(t, survey(), rows)
	rows["a bgp"], rows["b bgp"] = []string{"1 b:1 shut"}, []string{"1 a:1 down"}
	b.run(time.Minute)
	v := b.expect("a:1--b:1 maintenance", "a:air--c:air", "a:air--d")
	if v.Links[0].Evidence.Failures > 0 || v.Links[2].Kind != "radio" {
		t.Errorf("the links are %+v", v.Links)
	}
}

func TestAPortThatIsLateTakesOverTheReason(t *testing.T) {
	rows := map[string][]string{"a bgp": {"1 b:1"}}
	b := newBench(t, survey(), rows)
	rows["a bgp"] = nil
	b.run(10 * time.Second)
	b.expect("a:1--b:1 down bgp")
	b.down = []string{"a:1"}
	b.run(10 * time.Second)
	if v := b.expect("a:1--b:1 down port"); v.Links[0].FailedBy != "port" {
		t.Errorf("the outage's reason is %q", v.Links[0].FailedBy)
	}
}

// newGatewayBench is a bench on which a is the gateway, so that sites can be cut off.
func newGatewayBench(t *testing.T, rows map[string][]string) *bench {
	b := &bench{T: t, disk: world.NewMemory(), links: survey(), rows: rows, gateways: []string{"a"}}
	b.restart()
	return b
}

func TestASectorThatFailsIsOneCut(t *testing.T) {
	rows := map[string][]string{"a radio": {"air b", "air c", "air d"}}
	b := newGatewayBench(t, rows)
	rows["a radio"] = nil
	b.silent = []string{"b", "c", "d"}
	b.run(time.Minute)
	b.expectAlerts("firing link_down a:air--b", "firing link_down a:air--c", "firing link_down a:air--d", "firing site_cut_off b")
}

func TestACutOutlastsTheRedrawingOfItsLink(t *testing.T) {
	rows := map[string][]string{"a ospf": {"1 b:1"}}
	b := newGatewayBench(t, rows)
	rows["a ospf"] = []string{"1 b:1 down"}
	b.silent = []string{"b"}
	b.run(time.Minute)
	b.expectAlerts("firing link_down a:1--b:1", "firing site_cut_off b")

	rows["a ospf"] = []string{"1 b:1 down", "1 c:1"}
	b.run(time.Minute)
	b.expectAlerts("firing link_down b:1--segment@a:1", "resolved link_down a:1--b:1")
}
