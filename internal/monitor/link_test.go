package monitor_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

const (
	round = world.Interval + 5*time.Second
	year  = 8766 * time.Hour
)

var ring = []string{"a-b", "b-c", "c-d", "d-a"}

// inEveryOrder runs a scenario under many phases and speeds of polling.
func inEveryOrder(t *testing.T, pairs []string, scenario func(t *testing.T, w *world.World)) {
	for seed := range uint64(20) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { scenario(t, world.New(t, seed, pairs...)) })
	}
}

func expect(t *testing.T, w *world.World, pair string, state model.LinkState, failures int64) {
	t.Helper()
	if l := w.Link(pair); l.State != state || l.Failures != failures {
		t.Fatalf("%s is %s with %d failures, want %s with %d", pair, l.State, l.Failures, state, failures)
	}
}

func expectObserved(t *testing.T, w *world.World, pair string, want time.Duration) {
	t.Helper()
	if got := w.Link(pair).ObservedSeconds; math.Abs(got-want.Seconds()) > 3*world.Interval.Seconds() {
		t.Fatalf("%s was observed for %.0f s, want about %.0f s", pair, got, want.Seconds())
	}
}

func TestAnOutageIsCountedOnceThoughBothEndsTellOfIt(t *testing.T) {
	for _, length := range []time.Duration{100 * time.Millisecond, 2 * time.Second, 7 * time.Second, time.Minute} {
		for _, cache := range []time.Duration{0, 3 * time.Second} {
			t.Run(fmt.Sprint(length, "/", cache), func(t *testing.T) {
				inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
					w.Router("c").Cache = cache
					w.Start()
					for i := range int64(2) {
						w.Cut("b-c")
						w.Run(length)
						w.Mend("b-c")
						w.Run(3 * round)
						expect(t, w, "b-c", model.LinkUp, i+1)
					}
				})
			})
		}
	}
}

func TestAnEndThatMissedAnOutageMayStillTellOfItLate(t *testing.T) {
	for name, restarts := range map[string]bool{"it did not know its port": false, "the daemon restarted": true} {
		t.Run(name, func(t *testing.T) {
			w := world.New(t, 1, ring...).Start()
			tell := func(router, port string, state observe.State) {
				now := w.Now().Mono
				w.Core.Read(portReading(router, now, state, port))
			}
			if !restarts {
				tell("c", "to-b", observe.Unknown)
			}
			w.Router("c").Mute = true
			w.Cut("b-c")
			w.Run(2 * round)
			if restarts {
				w.Kill(time.Second)
				w.Start()
			}
			w.Mend("b-c")
			tell("b", "to-c", observe.Up)
			tell("c", "to-b", observe.Down)
			w.Router("c").Mute = false
			w.Run(3 * round)
			expect(t, w, "b-c", model.LinkUp, 1)
		})
	}
}

func TestASiteThatReturnsWithStaleNewsDoesNotFailAgain(t *testing.T) {
	inEveryOrder(t, []string{"a-b"}, func(t *testing.T, w *world.World) {
		w.Router("b").Cache = 3 * time.Second
		w.Start().Cut("a-b")
		w.Run(time.Minute)
		expect(t, w, "a-b", model.LinkDown, 1)
		w.Mend("a-b")
		w.Run(time.Minute)
		expect(t, w, "a-b", model.LinkUp, 1)
	})
}

func TestSilenceIsUnknownTime(t *testing.T) {
	w := world.New(t, 1, ring...).Start()
	w.Run(time.Hour)
	w.Router("b").Mute, w.Router("c").Mute = true, true
	w.Run(5 * time.Hour)
	expect(t, w, "b-c", model.LinkUnknown, 0)
	expect(t, w, "a-b", model.LinkUp, 0)
	expectObserved(t, w, "b-c", time.Hour+round)
	expectObserved(t, w, "a-b", 6*time.Hour+round)
}

func TestALostPollDoesNotMendAOneSidedFault(t *testing.T) {
	inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
		w.Start().Cable("b-c").Ends[1].Broken = true
		w.Run(round)
		expect(t, w, "b-c", model.LinkDown, 1)
		w.Router("c").Mute = true
		w.Run(2 * round)
		expect(t, w, "b-c", model.LinkUnknown, 1)
		w.Router("c").Mute = false
		w.Kill(time.Minute)
		w.Start()
		expect(t, w, "b-c", model.LinkDown, 1)
	})
}

func TestAShutPortIsMaintenanceAtBothEnds(t *testing.T) {
	for _, cache := range []time.Duration{0, 3 * time.Second} {
		inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
			w.Router("c").Cache = cache
			port := w.Start().Cable("b-c").Ends[1]
			port.Shut = true
			w.Run(round)
			expect(t, w, "b-c", model.LinkMaintenance, 0)
			observed := w.Link("b-c").ObservedSeconds
			w.Run(time.Hour)
			if got := w.Link("b-c").ObservedSeconds; got != observed {
				t.Errorf("maintenance added %v s of evidence", got-observed)
			}
			port.Shut = false
			w.Cut("b-c") // it takes a few seconds to negotiate
			w.Run(4 * time.Second)
			w.Mend("b-c")
			w.Run(2 * round)
			expect(t, w, "b-c", model.LinkUp, 0)
			if len(w.Alerts) > 0 {
				t.Errorf("a shut port raised %+v", w.Alerts)
			}
		})
	}
}

func TestAShutPortReportedLateTakesItsFailureBack(t *testing.T) {
	w := world.New(t, 1, ring...).Start()
	w.Router("c").Mute, w.Cable("b-c").Ends[1].Shut = true, true
	for w.Link("b-c").State != model.LinkDown {
		w.Run(100 * time.Millisecond)
	}
	w.Router("c").Mute = false
	w.Run(round)
	expect(t, w, "b-c", model.LinkMaintenance, 0)
}

func TestARouterThatDiesIsNotAFailureOfItsLinks(t *testing.T) {
	for _, length := range []time.Duration{3 * time.Second, 20 * time.Second, time.Hour} {
		t.Run(length.String(), func(t *testing.T) {
			inEveryOrder(t, append(ring, "c-e"), func(t *testing.T, w *world.World) {
				w.Start().Cut("b-c") // one failure of its own, which must stay
				w.Run(2 * round)
				w.Mend("b-c")
				w.Run(2 * round)
				c := w.Router("c")
				c.Off = true
				w.Run(length)
				w.PowerOn(c)
				c.Mute = true // its ports come up before its agent
				w.Run(length / 100)
				c.Mute = false
				w.Run(3 * round)
				expect(t, w, "b-c", model.LinkUp, 1)
				expect(t, w, "c-d", model.LinkUp, 0)
				expect(t, w, "c-e", model.LinkUp, 0)
			})
		})
	}
}

func TestARoutersDeathIsRecognisedAcrossARestart(t *testing.T) {
	w := world.New(t, 1, ring...).Start()
	w.Router("c").Off = true
	w.Run(time.Minute)
	w.Kill(time.Hour)
	w.Start().PowerOn(w.Router("c"))
	w.Run(2 * round)
	expect(t, w, "b-c", model.LinkUp, 0)
}

func TestARebootDuringALongCutExcusesNothing(t *testing.T) {
	w := world.New(t, 1, "a-b").Start()
	w.Cut("a-b")
	w.Run(time.Minute)
	w.PowerOn(w.Router("b"))
	w.Run(time.Hour)
	w.Mend("a-b")
	w.Run(2 * round)
	expect(t, w, "a-b", model.LinkUp, 1)
}

func TestClockJumpsAndDowntimeAddNothing(t *testing.T) {
	for _, jump := range []time.Duration{-60 * year, 20 * year} {
		w := world.New(t, 1, ring...).Start()
		w.Cut("b-c")
		w.Run(time.Hour)
		w.Clock = w.Clock.Add(jump)
		w.Run(time.Hour)
		w.Kill(90 * 24 * time.Hour) // longer than a link that is down is remembered
		w.Start().Run(time.Hour)
		expect(t, w, "b-c", model.LinkDown, 1)
		expectObserved(t, w, "b-c", 3*time.Hour+3*round)
		expectObserved(t, w, "a-b", 3*time.Hour+3*round)
	}
}

func TestAnOutageKeepsItsAgeOverARestart(t *testing.T) {
	w := world.New(t, 1, ring...).Start()
	expectAge := func(pair string, want time.Duration) {
		t.Helper()
		if got := w.Now().Wall.Sub(w.Link(pair).Since); (got - want).Abs() > 10*time.Minute {
			t.Errorf("%s has been %s for %v, want about %v", pair, w.Link(pair).State, got, want)
		}
	}
	w.Cut("a-b", "b-c")
	w.Run(5 * time.Hour)
	w.Kill(24 * time.Hour)
	w.Mend("a-b")
	w.Start().Run(time.Hour)
	expectAge("b-c", 6*time.Hour)
	expectAge("a-b", time.Hour)
	w.Cut("a-b")
	w.Run(round)
	expectAge("a-b", 0)
}

func TestEstimatesApproachTheTruth(t *testing.T) {
	w := world.New(t, 1, "a-b").Start()
	for range 60 {
		w.Run(5 * time.Hour)
		w.Cut("a-b")
		w.Run(time.Hour)
		w.Mend("a-b")
	}
	w.Run(round)
	prior, l := world.New(t, 1, "a-b").Start().Link("a-b"), w.Link("a-b")
	if l.Failures != 60 || math.Abs(l.MTTRSeconds-3600) > 600 || l.Unavailability < 5*prior.Unavailability || !prior.MostlyPrior {
		t.Errorf("after 60 outages of an hour in 15 days: %+v; before: %+v", l, prior)
	}
}

func TestMaintenanceOutlastsARestartButNotItsTime(t *testing.T) {
	tests := []struct {
		name           string
		downtime, jump time.Duration
		left           time.Duration
	}{
		{"a true clock", 20 * time.Minute, 0, 30 * time.Minute},
		{"a boot in 1970", 20 * time.Minute, -60 * year, 50 * time.Minute},
		{"a long stop", 2 * time.Hour, 0, 0},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			w := world.New(t, 1, ring...).Start()
			if _, err := w.Core.StartMaintenance("c", time.Hour); err != nil {
				t.Fatal(err)
			}
			w.Run(10 * time.Minute)
			w.Kill(test.downtime)
			w.Clock = w.Clock.Add(test.jump)
			w.Start()
			if test.left > 0 {
				w.Run(test.left - time.Minute)
				expect(t, w, "b-c", model.LinkMaintenance, 0)
			}
			w.Run(time.Minute)
			expect(t, w, "b-c", model.LinkUp, 0)
		})
	}
}

func TestALinkDownForLongIsForgotten(t *testing.T) {
	w := world.New(t, 1, ring...)
	w.Settings.Forget = 2 * time.Hour
	w.Start().Cut("b-c")
	w.Run(90 * time.Minute)
	w.Survey()
	w.Kill(time.Minute)
	w.Start().Run(25 * time.Minute)
	expect(t, w, "b-c", model.LinkDown, 1)
	w.Run(10 * time.Minute)
	if links, firing := w.View().Links, w.State().Firing; len(links) != 3 || len(firing) != 0 {
		t.Errorf("%d links remain, and %+v is firing", len(links), firing)
	}
}

func TestAForgottenLinkReturnsOnlyWhenItWorks(t *testing.T) {
	w := world.New(t, 1, ring...).Start()
	w.Cut("b-c")
	w.Run(round)
	if ids, err := w.Core.Forget("c:to-b"); err != nil || len(ids) != 1 || ids[0] != w.ID("b-c") {
		t.Fatalf("forgot %v, %v", ids, err)
	}
	w.Mend("b-c")
	w.Survey() // a stale neighbour table still lists it
	w.Cut("b-c")
	w.Run(2 * round)
	if n := len(w.View().Links); n != 3 {
		t.Fatalf("%d links, want 3", n)
	}
	w.Mend("b-c")
	w.Run(round)
	expect(t, w, "b-c", model.LinkUp, 0)
}

func TestAPortThatIsShutAndThenGoneHadFailed(t *testing.T) {
	tests := []struct {
		name     string
		shutFor  time.Duration
		then     observe.Observation
		want     model.LinkState
		failures uint64
	}{
		{"its row goes", 5 * time.Minute, observe.Observation{State: observe.Absent}, model.LinkDown, 1},
		{"it is made anew", 5 * time.Minute, observe.Observation{State: observe.Up, Recreated: true}, model.LinkUp, 1},
		{"it is turned on again", 5 * time.Minute, observe.Observation{State: observe.Up}, model.LinkUp, 0},
		{"it is deleted the next day", 24 * time.Hour, observe.Observation{State: observe.Absent}, model.LinkDown, 0},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			c := newCore(t, monitor.Settings{}, nil)
			c.Survey(survey("!a:wg x"))
			watch(c)
			now := 30 * time.Second
			poll := func(seen observe.Observation, d time.Duration) {
				for end := now + d; now < end; now += 10 * time.Second {
					r := portReading("a", now, seen.State, "wg")
					r.Batches[0].Seen[0].Recreated = seen.Recreated
					seen.Recreated = false
					c.Advance(store.Instant{Mono: now})
					c.Read(r)
				}
			}
			poll(observe.Observation{State: observe.Shut}, test.shutFor)
			poll(test.then, time.Minute)
			l := view(c).Links[0]
			if l.State() != test.want || l.Evidence.Failures != test.failures || (test.failures > 0 && l.Evidence.DownSeconds < 299) {
				t.Errorf("the link is %s, with %+v", l.State(), l.Evidence)
			}
		})
	}
}
