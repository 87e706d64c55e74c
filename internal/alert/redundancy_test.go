package alert_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
)

func declareRisk(w *world.World, name string, cables ...*world.Cable) {
	risk := model.DeclaredRisk{Risk: topology.Risk{ID: name, Reliability: topology.Unavailability(0.01)}}
	for _, c := range cables {
		risk.Links = append(risk.Links, c.ID())
	}
	w.Settings.Risks = append(w.Settings.Risks, risk)
}

func TestTwoUplinksInOneDuctAreNoRedundancy(t *testing.T) {
	inEveryOrder(t, []string{"a-b", "a-b", "a-b"}, func(t *testing.T, w *world.World) {
		declareRisk(w, "duct", w.Cables[1], w.Cables[2])
		w.Start().Cut("a-b")
		lost := tells(t, w, "+link_down <a-b", "+redundancy_lost b<a-b")[1]
		want := []string{w.Cables[1].ID(), w.Cables[2].ID()}
		if !slices.Equal(lost.HangsOn, want) || !strings.Contains(lost.Message, "which share the risk duct") {
			t.Errorf("the site hangs on %v: %s", lost.HangsOn, lost.Message)
		}
		w.Mend("a-b")
		tells(t, w, "-link_down a-b", "-redundancy_lost a-b")
	})
}

func TestAlertsAgreeWithWhatIf(t *testing.T) {
	exposed := 0
	for seed := range 5 * *trials {
		random := rand.New(rand.NewPCG(seed, 3))
		nodes := 2 + random.IntN(6)
		var pairs []string
		for i := 1; i < nodes; i++ {
			for range 1 + random.IntN(3) {
				pairs = append(pairs, fmt.Sprintf("n%d-n%d", random.IntN(i), i))
			}
		}
		w := world.New(t, seed, pairs...)
		w.Vantage = nil
		w.Settings.RouterFailures = seed%3 == 0
		anyCable := func() *world.Cable { return w.Cables[random.IntN(len(w.Cables))] }
		for risk := range random.IntN(4) {
			declareRisk(w, fmt.Sprint("duct", risk), anyCable(), anyCable(), anyCable())
		}

		before := w.Start().View()
		var change planning.Change
		for range 1 + random.IntN(2) {
			cable := anyCable()
			cable.Cut = true
			link, _ := before.LinkIndex(cable.ID())
			change.DownLinks = append(change.DownLinks, link)
		}
		w.Run(calm)
		want, err := planning.WhatIf(t.Context(), before.Network(), before.Gateways, change, connectivity.Options{})
		if err != nil {
			t.Fatal(err)
		}

		named := map[model.AlertKind][]string{}
		for _, a := range w.State().Firing {
			named[a.Kind] = append(named[a.Kind], a.Sites...)
			slices.Sort(named[a.Kind])
		}
		if !slices.Equal(named[alert.RedundancyLost], want.RedundancyLost) || !slices.Equal(named[alert.SiteCutOff], want.CutOff) {
			t.Errorf("seed %d: the alerts name %v, and what-if says %+v", seed, named, want.Effect)
		}
		exposed += len(want.HangsOn.Risks)
	}
	if exposed == 0 {
		t.Error("no trial left a site hanging on a risk")
	}
}

// Every two links of a ring with a chord and a second ring are cut, and mended in either order.
func TestLinksMendedASecondApartAreOneRepair(t *testing.T) {
	pairs := []string{"a-b", "b-c", "c-d", "d-a", "a-c", "c-e", "e-f", "f-c"}
	for i, first := range pairs {
		for _, second := range slices.Concat(pairs[:i], pairs[i+1:]) {
			t.Run(first+" then "+second, func(t *testing.T) {
				inEveryOrder(t, pairs, func(t *testing.T, w *world.World) {
					w.Start().Cut(first, second)
					w.Run(calm)
					w.Alerts = nil
					w.Mend(first)
					w.Run(time.Second)
					w.Mend(second)
					w.Run(calm)
					for _, a := range w.Alerts {
						if a.State == model.Firing || strings.Contains(a.Message, "still") {
							t.Errorf("%s: %s", brief(a), a.Message)
						}
					}
					if firing := w.State().Firing; len(firing) > 0 {
						t.Errorf("%+v is firing", firing)
					}
				})
			})
		}
	}
}
