package alert_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

// field is a ring with two radio hops, and a radio spur.
var field = []string{"a-b", "b~c", "c-d", "d~a", "c~e"}

func inEveryRoutedOrder(t *testing.T, scenario func(t *testing.T, w *world.World)) {
	inEveryOrder(t, field, func(t *testing.T, w *world.World) {
		w.Routed = true
		scenario(t, w.Start())
	})
}

func TestAFadeIsOneFailureAndSaysHowItIsKnown(t *testing.T) {
	inEveryRoutedOrder(t, func(t *testing.T, w *world.World) {
		w.Fade("b-c")
		w.Run(world.DeadTime + world.Interval + time.Second)
		down := told(t, w, "+link_down <b-c", "+redundancy_lost b,c,d<b-c")[0]
		if !strings.Contains(down.Message, "OSPF lost its neighbour while both ports stay up: check the radios") || down.Reason != "ospf" {
			t.Errorf("on the word of %q: %s", down.Reason, down.Message)
		}
		w.Kill(time.Minute)
		tells(t, w.Start())
		w.Mend("b-c")
		tells(t, w, "-link_down b-c", "-redundancy_lost b-c")
		if l := w.Link("b-c"); l.Failures != 1 || !slices.Equal(l.Sources, []string{"port", "ospf"}) {
			t.Errorf("the link is %+v", l)
		}
	})
}

func TestSilenceWaitsForTheWitnessThatWillExplainIt(t *testing.T) {
	inEveryRoutedOrder(t, func(t *testing.T, w *world.World) {
		w.Fade("c-e")
		tells(t, w, "+link_down <c-e", "+site_cut_off e<c-e")
		w.Mend("c-e")
		tells(t, w, "-link_down c-e", "-site_cut_off e")

		// With the adjacency holding, it is the agent.
		w.Router("e").Mute = true
		tells(t, w, "+device_silent e<e")
	})
}

func TestADeadRouterIsNamedThoughItsLinksGoAtDifferentTimes(t *testing.T) {
	inEveryRoutedOrder(t, func(t *testing.T, w *world.World) {
		w.Router("c").Off = true
		tells(t, w, "+link_down <b-c", "+link_down <c-d", "+site_cut_off c,e<c,b-c,c-d", "+redundancy_lost b,d<c,b-c,c-d")
		w.PowerOn(w.Router("c"))
		w.Run(calm)
		for _, pair := range []string{"b-c", "c-d", "c-e"} {
			if l := w.Link(pair); l.Failures != 0 || l.State != model.LinkUp {
				t.Errorf("%s is %s, with %d failures", pair, l.State, l.Failures)
			}
		}
		if firing := w.State().Firing; len(firing) > 0 {
			t.Errorf("%+v is firing", firing)
		}
	})
}

func TestARestartDoesNotExcuseAFadeThatFollowsIt(t *testing.T) {
	inEveryRoutedOrder(t, func(t *testing.T, w *world.World) {
		w.PowerOn(w.Router("c"))
		w.Run(world.Interval + time.Second)
		w.Fade("b-c")
		w.Run(calm)
		w.Mend("b-c")
		w.Run(calm)
		if l := w.Link("b-c"); l.Failures != 1 {
			t.Errorf("the link has %d failures", l.Failures)
		}
	})
}

func TestALinkIsDownUntilItsNeighbourIsBack(t *testing.T) {
	inEveryRoutedOrder(t, func(t *testing.T, w *world.World) {
		w.Cut("a-b")
		w.Fade("a-b")
		w.Run(calm)
		w.Alerts = nil
		w.Cable("a-b").Cut = false
		tells(t, w)
		if l := w.Link("a-b"); l.State != model.LinkDown || *l.Reason != "ospf" || l.Failures != 1 {
			t.Errorf("with its ports up again, the link is %+v", l)
		}
	})
}

func TestASiteIsConnectedAgainWhenItIsHeard(t *testing.T) {
	inEveryOrder(t, []string{"a-b"}, func(t *testing.T, w *world.World) {
		var history []store.Transition
		w.Start().OnStep = func(out *core.Outcome) {
			for _, tr := range out.Change.Transitions {
				if tr.Subject == (store.Subject{Kind: store.Site, ID: "b"}) {
					history = append(history, tr)
				}
			}
		}
		w.Cut("a-b")
		tells(t, w, "+link_down <a-b", "+site_cut_off b<a-b")
		w.Mend("a-b")
		w.Router("b").Mute = true // its routes take their time
		w.Run(50 * time.Second)
		told(t, w, "-link_down a-b")
		heard := w.Now().Mono
		w.Router("b").Mute = false
		tells(t, w, "-site_cut_off b")
		if len(history) != 2 || history[1].State != store.Up || history[1].At < heard {
			t.Errorf("it was heard at %v, and its history is %+v", heard, history)
		}
	})
}

func TestSilenceWhileARingSettlesRaisesNothing(t *testing.T) {
	inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
		settle := func(d time.Duration) {
			for _, mute := range []bool{true, false} {
				w.Router("b").Mute = mute
				w.Router("c").Mute = mute
				w.Run(d)
			}
		}
		w.Start().Cut("a-b")
		settle(50 * time.Second)
		told(t, w, "+link_down <a-b", "+redundancy_lost b,c,d<a-b")
		w.Mend("a-b")
		settle(50 * time.Second)
		told(t, w, "-link_down a-b", "-redundancy_lost a-b")

		// Silence that outlasts any convergence is news.
		w.Cut("a-b")
		w.Router("b").Mute = true
		tells(t, w, "+link_down <a-b", "+redundancy_lost b,c,d<a-b", "+device_silent b<b,b-c")
	})
}

func TestDevicesSilentBehindOneLinkNameIt(t *testing.T) {
	inEveryOrder(t, []string{"a-b", "b~c", "c-d"}, func(t *testing.T, w *world.World) {
		w.Start().Fade("b-c")
		tells(t, w, "+device_silent c,d<b-c")
		w.Mend("b-c")
		tells(t, w, "-device_silent c")
	})
}

func TestACutElsewhereDoesNotExplainADeviceThatNeverAnswered(t *testing.T) {
	w := world.New(t, 1, "a~b", "x-y")
	w.Routed = true
	w.Router("x").Mute = true
	w.Router("y").Unpolled = true
	w.Start()
	w.Fade("a-b")
	tells(t, w, "+device_silent x<x", "+link_down <a-b", "+site_cut_off b<a-b")
}
