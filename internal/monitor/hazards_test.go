package monitor_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/topology"
)

func routerOf(w *world.World, id string) estimator.Evidence {
	nodes := w.View().Nodes
	return nodes[slices.IndexFunc(nodes, func(n *model.Node) bool { return n.ID == id })].Evidence
}

// powerCut switches routers off for a time, and then lets all settle.
func powerCut(w *world.World, d time.Duration, names ...string) {
	for _, name := range names {
		w.Router(name).Off = true
	}
	w.Run(d)
	for _, name := range names {
		w.PowerOn(w.Router(name))
	}
	w.Run(15 * time.Minute)
}

func TestARouterIsEstimatedFromItsOwnRestarts(t *testing.T) {
	inEveryOrder(t, append([]string{"c-e"}, ring...), func(t *testing.T, w *world.World) {
		w.Vantage, w.Settings.Gateways = w.Router("a"), []string{"a"}
		w.Start()
		powerCut(w, 20*time.Minute, "c")
		powerCut(w, 10*time.Minute, "c")
		w.Kill(time.Hour)
		w.Start()
		c, slack := routerOf(w, "c"), 6*world.Interval.Seconds()
		if c.Failures != 2 || math.Abs(c.DownSeconds-1800) > slack || math.Abs(c.UpSeconds-1800) > slack {
			t.Errorf("c has %+v, want 2 failures, and half an hour each up and down", c)
		}
		if e := routerOf(w, "e"); e.Failures != 0 || e.DownSeconds != 0 || math.Abs(e.UpSeconds-1800) > slack {
			t.Errorf("e, which was only cut off, has %+v", e)
		}
		if suspected := w.View().Suspected; suspected != nil {
			t.Errorf("the router's links are suspected: %+v", suspected)
		}
	})
}

func TestSomeSilencesAreNotARoutersOutage(t *testing.T) {
	for name, story := range map[string]func(*world.World){
		"its agent is mute": func(w *world.World) {
			w.Router("c").Mute = true
			w.Run(time.Hour)
			w.Router("c").Mute = false
		},
		"work was planned": func(w *world.World) {
			if _, err := w.Core.StartMaintenance("c", time.Minute); err != nil {
				t.Fatal(err)
			}
			powerCut(w, 5*time.Minute, "c")
		},
		"it was behind a dead router": func(w *world.World) { powerCut(w, time.Hour, "b", "c") },
		"it restarted long before its link came back": func(w *world.World) {
			w.Cut("b-c")
			powerCut(w, time.Minute, "c")
			w.Mend("b-c")
		},
	} {
		w := world.New(t, 1, "a-b", "b-c").Start()
		story(w)
		w.Run(time.Minute)
		if c := routerOf(w, "c"); c.Failures != 0 || c.DownSeconds != 0 {
			t.Errorf("%s: got %+v", name, c)
		}
		powerCut(w, time.Minute, "c")
		if c := routerOf(w, "c"); c.Failures != 1 {
			t.Errorf("%s, and then it failed: got %+v", name, c)
		}
	}
}

func TestTheNetworkHasTheDeclaredHazards(t *testing.T) {
	w := world.New(t, 1, ring...).Start()
	if net := w.View().Network(); net.Nodes[0].Reliability.Stated() {
		t.Error("routers fail without being asked to")
	}
	w.Settings.RouterFailures = true
	w.Settings.Risks = []model.DeclaredRisk{
		{Risk: topology.Risk{ID: "duct", Reliability: topology.Unavailability(0.1)}, Links: []string{"a:to-b", "d--a", "a:to-x"}},
		{Risk: topology.Risk{ID: "mast", Reliability: topology.Unavailability(0.2)}, Links: []string{"b", "b:to-c"}},
	}
	w.Core.Configure(w.Settings)
	view := w.View()
	net, want := view.Network(), map[string][]int{w.ID("a-b"): {0, 1}, w.ID("b-c"): {1}, w.ID("d-a"): {0}}
	for _, link := range net.Links {
		if !slices.Equal(link.Risks, want[link.ID]) {
			t.Errorf("%s has the risks %v, want %v", link.ID, link.Risks, want[link.ID])
		}
	}
	if q := net.Nodes[0].Reliability.Down; math.Abs(q*8766-1) > 0.01 {
		t.Errorf("a router's unavailability is %v, want the prior's hour a year", q)
	}
	if len(view.Unmatched) != 1 || !strings.Contains(view.Unmatched[0].Message, `risk "duct": no link or device is called "a:to-x"`) {
		t.Errorf("got %+v", view.Unmatched)
	}
}

func outage(w *world.World, pairs ...string) {
	w.Cut(pairs...)
	w.Run(5 * time.Minute)
	w.Mend(pairs...)
	w.Run(3 * time.Hour)
}

func TestLinksThatFailTogetherAreSuspectedUntilTheyAreDeclared(t *testing.T) {
	w := world.New(t, 1, append([]string{"a-c"}, ring...)...).Start()
	for range 3 {
		outage(w, "a-b", "c-d")
		outage(w, "d-a")
		w.Kill(time.Minute)
		w.Start()
	}
	got := w.Snapshot().SuspectedRisks
	if len(got) != 1 || !slices.Equal(got[0].Links, []string{w.ID("a-b"), w.ID("c-d")}) || got[0].Together != 3 {
		t.Fatalf("got %+v", got)
	}
	w.Settings.Risks = []model.DeclaredRisk{{Risk: topology.Risk{ID: "duct"}, Links: got[0].Links}}
	w.Core.Configure(w.Settings)
	if w.Run(time.Minute); w.View().Suspected != nil {
		t.Errorf("still suspected: %+v", w.View().Suspected)
	}
}

func TestOneBurstOfFlapsOrFaultsFoundLateAreNoCoincidence(t *testing.T) {
	w := world.New(t, 1, "a-b", "b-c", "b-d", "a-e").Start()
	w.Run(12 * time.Hour)
	for range 5 {
		w.Cut("b-c", "a-e")
		w.Run(time.Minute)
		w.Mend("b-c", "a-e")
		w.Run(time.Minute)
	}
	for range 4 { // each fails by itself, unseen behind the cut
		w.Cut("a-b")
		w.Run(time.Minute)
		w.Cut("b-c")
		w.Run(time.Hour)
		w.Cut("b-d")
		w.Run(time.Minute)
		w.Mend("a-b")
		w.Run(time.Minute)
		w.Mend("b-c", "b-d")
		w.Run(time.Hour)
	}
	if suspected := w.View().Suspected; suspected != nil {
		t.Errorf("got %+v", suspected)
	}
}
