package alert_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/topology"
)

// halves is a ring of six, of which north polls a, b and c, and south the rest.
type halves struct {
	*world.Fleet
	north, south, centre *world.Member
}

func inHalves(t *testing.T, scenario func(t *testing.T, h halves)) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			f := world.NewFleet(t, seed, "a-b", "b-c", "c-d", "d-e", "e-f", "f-a")
			h := halves{f, f.Add("north", []string{"a", "b", "c"}), f.Add("south", []string{"d", "e", "f"}), f.Add("centre", nil, region.Everyone)}
			h.north.Settings.Gateways = []string{"a"}
			scenario(t, h)
		})
	}
}

func (h halves) cut(pairs ...string)  { h.Change(func(w *world.World) { w.Cut(pairs...) }) }
func (h halves) mend(pairs ...string) { h.Change(func(w *world.World) { w.Mend(pairs...) }) }

func (h halves) tells(t *testing.T, want ...string) {
	t.Helper()
	h.Run(calm)
	told(t, h.centre.World, want...)
}

func TestAFollowerTellsWhatNeitherHalfCanSee(t *testing.T) {
	inHalves(t, func(t *testing.T, h halves) {
		h.Start()
		h.cut("c-d")
		h.tells(t, "+link_down <c-d", "+redundancy_lost b,c,d,e,f<c-d")
		h.mend("c-d")
		h.tells(t, "-link_down c-d", "-redundancy_lost c-d")
		if l := h.centre.Link("c-d"); l.Failures != 1 {
			t.Errorf("a failure that both halves saw gives %+v", l)
		}
		h.cut("b-c")
		h.tells(t, "+link_down <b-c", "+redundancy_lost b,c,d,e,f<b-c")
		h.cut("e-f")
		h.tells(t, "+link_down <e-f", "+site_cut_off c,d,e<b-c,e-f")
	})
}

func TestALostRegionIsUnknownAndOneAlert(t *testing.T) {
	inHalves(t, func(t *testing.T, h halves) {
		h.Start()
		h.cut("d-e")
		h.tells(t, "+link_down <d-e", "+redundancy_lost b,c,d,e,f<d-e")
		before := h.centre.Link("d-e")

		h.south.Unheard = true
		h.tells(t, "+region_offline d,e,f<south")
		lost, border := h.centre.Link("d-e"), h.centre.Link("c-d")
		if lost.State != model.LinkUnknown || lost.Unavailability != before.Unavailability || border.State != model.LinkUp {
			t.Errorf("within the lost region: %+v\nwhich was: %+v\non its border: %+v", lost, before, border)
		}
		// The link that was last seen down may have been mended, so no site is called cut off.
		h.mend("d-e")
		h.cut("c-d")
		h.Run(calm)
		if slices.ContainsFunc(h.centre.Alerts, func(a model.Alert) bool { return a.Kind == alert.SiteCutOff }) ||
			h.centre.Link("c-d").State != model.LinkDown {
			t.Errorf("after a cut on the border: %+v", h.centre.Alerts)
		}
		h.mend("c-d")
		h.south.Unheard = false
		h.Run(calm)
		if firing := h.centre.State().Firing; len(firing) > 0 {
			t.Errorf("still firing: %+v", firing)
		}
	})
}

func TestARestartedFollowerRepeatsAndResolvesNothing(t *testing.T) {
	inHalves(t, func(t *testing.T, h halves) {
		h.Start()
		h.cut("b-c", "d-e")
		h.Run(calm)
		h.south.Unheard = true
		h.Run(calm)
		h.centre.Alerts = nil
		h.centre.Kill(time.Minute)
		h.centre.Start()
		h.centre.Core.Hear(region.Message{Signal: region.Connected})
		h.tells(t)
		if l := h.centre.Link("d-e"); l.Failures != 1 || l.State != model.LinkUnknown {
			t.Errorf("the lost region's link is %+v", l)
		}
	})
}

func TestWorkDeclaredOnEitherSideOfABorderRaisesNothingAtAFollower(t *testing.T) {
	for _, at := range []int{0, 2} {
		inHalves(t, func(t *testing.T, h halves) {
			h.Start()
			daemon := h.Members[at].Core
			started, err := daemon.StartMaintenance("c--d", time.Hour)
			if err != nil || len(started.AlsoWatchedBy) != at { // north follows nobody, and the centre both
				t.Fatal(started, err)
			}
			h.cut("c-d")
			h.tells(t)
			if listed := h.centre.View().Maintenance; len(listed) != 1 || listed[0].Subject != h.centre.ID("c-d") ||
				!listed[0].Until.Equal(started.Until) || (listed[0].Region == "north") != (at == 0) {
				t.Errorf("the follower lists %+v", listed)
			}
			h.mend("c-d")
			h.Run(time.Second)
			if _, err := daemon.StopMaintenance("c--d"); err != nil {
				t.Fatal(err)
			}
			h.tells(t)
			if l := h.centre.Link("c-d"); l.State != model.LinkUp {
				t.Errorf("after the work: %+v", l)
			}
		})
	}
}

func TestAPortShutOnTheBorderIsMaintenanceAtAFollower(t *testing.T) {
	inHalves(t, func(t *testing.T, h halves) {
		h.Start()
		h.Change(func(w *world.World) { w.Cable("c-d").Ends[1].Shut = true })
		h.Run(calm)
		if l := h.centre.Link("c-d"); l.State != model.LinkMaintenance || l.ShutPort != "d:to-c" || len(h.centre.State().Firing) > 0 {
			t.Errorf("%+v\n%+v", l, h.centre.State().Firing)
		}
	})
}

func TestAFollowerForgetsOnlyARegionThatIsGone(t *testing.T) {
	inHalves(t, func(t *testing.T, h halves) {
		h.Start()
		for name, advice := range map[string]string{"d--e": "region south: forget it on that daemon", "south": "is running"} {
			if _, err := h.centre.Core.Forget(name); err == nil || !strings.Contains(err.Error(), advice) {
				t.Errorf("forgetting %s: %v", name, err)
			}
		}
		h.south.Unheard = true
		h.tells(t, "+region_offline d,e,f<south")
		if _, err := h.centre.Core.Forget("south"); err != nil {
			t.Fatal(err)
		}
		h.tells(t, "-region_offline south")
		if v := h.centre.View(); len(v.Links) != 4 || len(v.Regions) != 1 {
			t.Errorf("%d links are left, and the regions %+v", len(v.Links), v.Regions)
		}
	})
}

func TestDaemonsThatFollowEachOtherFallQuiet(t *testing.T) {
	inHalves(t, func(t *testing.T, h halves) {
		h.north.Settings.Follow, h.south.Settings.Follow = []string{"south"}, []string{region.Everyone}
		h.Start()
		h.cut("d-e")
		h.Run(calm)
		sent := h.north.Reports
		h.mend("d-e")
		h.Run(5 * time.Minute)
		for _, m := range []*world.Member{h.north, h.south} {
			if v := m.View(); len(v.Links) != 6 || len(m.State().Own.Links) != 4 || m.Link("d-e").Failures != 1 {
				t.Errorf("%s knows %d links, passes on %d, and has %+v", m.Name, len(v.Links), len(m.State().Own.Links), m.Link("d-e"))
			}
		}
		if h.north.Reports != sent {
			t.Errorf("north sent %d reports of news from south", h.north.Reports-sent)
		}
	})
}

func TestAFollowerTakesOverRisksAndRouters(t *testing.T) {
	duct := func(links ...string) []model.DeclaredRisk {
		return []model.DeclaredRisk{{Risk: topology.Risk{ID: "duct", Reliability: topology.Unavailability(0.01)}, Links: links}}
	}
	inHalves(t, func(t *testing.T, h halves) {
		h.north.Settings.Risks, h.south.Settings.Risks, h.centre.Settings.Risks = duct("a--b"), duct("d--e"), duct("e--f")
		h.south.Settings.RouterFailures = true
		h.Start()
		h.Change(func(w *world.World) { w.Router("e").Off = true })
		h.Run(calm)
		h.Change(func(w *world.World) { w.PowerOn(w.Router("e")) })
		h.Run(calm)
		s := h.centre.Snapshot()
		var inDuct []string
		for _, l := range s.Network.Links {
			if len(l.Risks) > 0 {
				inDuct = append(inDuct, l.ID)
			}
		}
		if want := []string{h.centre.ID("a-b"), h.centre.ID("d-e"), h.centre.ID("e-f")}; !slices.Equal(inDuct, want) || len(s.Network.Risks) != 1 {
			t.Errorf("risks %v hold %v, want one with %v", s.Network.Risks, inDuct, want)
		}
		if e := s.Devices[4]; e.Failures != 1 || s.Network.Nodes[4].Reliability.Down != e.Unavailability {
			t.Errorf("the router that restarted is %+v, and is analysed as %+v", e, s.Network.Nodes[4])
		}
	})
}

// The model is one daemon that polls everything.
func TestAFollowerAgreesWithOneDaemonOnRandomNetworks(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 9))
			routers, pairs := []string{"r0"}, []string{}
			for i := 1; i < 9; i++ {
				routers = append(routers, fmt.Sprint("r", i))
				for _, j := range random.Perm(i)[:min(i, 1+random.IntN(2))] {
					pairs = append(pairs, routers[j]+"-"+routers[i])
				}
			}
			var polled [3][]string
			for _, r := range routers {
				for _, i := range random.Perm(len(polled))[:1+random.IntN(2)] {
					polled[i] = append(polled[i], r)
				}
			}
			f := world.NewFleet(t, seed, pairs...)
			model := f.Add("model", routers)
			f.Add("x", polled[0])
			f.Add("y", polled[1])
			follower := f.Add("z", polled[2], "x", "y")
			model.Settings.Gateways, follower.Settings.Gateways = routers[:1], routers[:1]
			f.Start()
			for range 6 {
				pair := pairs[random.IntN(len(pairs))]
				f.Change(func(w *world.World) { w.Cable(pair).Cut = !w.Cable(pair).Cut })
				f.Run(5 * world.Interval)
				if diff := cmp.Diff(beliefs(model), beliefs(follower)); diff != "" {
					t.Fatalf("after %s changed (-model +follower):\n%s", pair, diff)
				}
			}
		})
	}
}

// beliefs returns a daemon's links and sites, and the alerts that it has sent.
func beliefs(m *world.Member) (lines []string) {
	s := m.Snapshot()
	for _, l := range s.Links {
		lines = append(lines, fmt.Sprintln(l.ID, l.State, l.Failures, l.Flapping))
	}
	for _, site := range s.Sites {
		lines = append(lines, fmt.Sprintln(site.ID, site.State, site.Gateway, site.Redundant))
	}
	for _, a := range m.Alerts {
		lines = append(lines, brief(a))
	}
	slices.Sort(lines)
	return lines
}
