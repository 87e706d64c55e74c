package alert_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
)

// A trial does random things to a random network, and holds the alerts against
// what a search of the true network says.
type trial struct {
	*world.World
	t      *testing.T
	random *rand.Rand
	// cutOff is when each site was last truly without a path.
	cutOff map[string]time.Duration
	clock  time.Duration
	// planned holds the cables in declared maintenance.
	planned map[*world.Cable]bool
	open    map[string]model.Alert
	closed  map[string]bool
	seq     uint64
}

func newTrial(t *testing.T, seed uint64, routed bool) *trial {
	random := rand.New(rand.NewPCG(seed, 2))
	nodes := 3 + random.IntN(8)
	var pairs []string
	for i := 1; i < nodes; i++ {
		pairs = append(pairs, fmt.Sprintf("n%d-n%d", random.IntN(i), i))
	}
	for range random.IntN(nodes) {
		a := random.IntN(nodes)
		pairs = append(pairs, fmt.Sprintf("n%d-n%d", a, (a+1+random.IntN(nodes-1))%nodes))
	}
	tr := &trial{
		World: world.New(t, seed, pairs...), t: t, random: random,
		planned: map[*world.Cable]bool{},
		cutOff:  map[string]time.Duration{}, open: map[string]model.Alert{}, closed: map[string]bool{},
	}
	if seed%3 == 0 {
		tr.Vantage = nil
	}
	if seed%2 == 0 { // only one: a link that is stale at both ends cannot be known to work
		tr.Routers[random.IntN(nodes)].Cache = 3 * time.Second
	}
	tr.Settings.RouterFailures = seed%5 < 2
	tr.Routed = routed
	for _, c := range tr.Cables {
		c.Radio = routed && random.IntN(2) == 0
	}
	tr.OnAlert = tr.check
	t.Log(pairs, "out of band:", tr.Vantage == nil)
	tr.Start()
	return tr
}

// check holds for every message at the moment it is sent.
func (tr *trial) check(a model.Alert) {
	tr.t.Log(tr.clock, brief(a))
	if tr.seq++; a.Seq != tr.seq {
		tr.t.Fatalf("seq %d, want %d", a.Seq, tr.seq)
	}
	_, open := tr.open[a.ID]
	if tr.closed[a.ID] || open != (a.State == model.Resolved) {
		tr.t.Fatalf("%s is %s out of turn", a.ID, a.State)
	}
	if tr.open[a.ID] = a; open {
		delete(tr.open, a.ID)
		tr.closed[a.ID] = true
		return
	}
	for _, site := range a.Sites {
		// No poll can know of a repair that came after it began.
		oldestNews := world.Interval + 2*world.Timeout
		if tr.Routed { // news of two links may be a dead time apart
			oldestNews += world.DeadTime + world.FormTime
		}
		if last, ever := tr.cutOff[site]; a.Kind == alert.SiteCutOff && (!ever || tr.clock-last > oldestNews) {
			tr.t.Fatalf("%s has a path, but: %s", site, a.Message)
		}
	}
	if a.Kind == alert.DeviceSilent && a.Subject != tr.Routers[0].Name {
		tr.t.Fatalf("no agent has failed, but: %s", a.Message)
	}
}

func (tr *trial) run(d time.Duration) {
	tr.Run(0)
	for ; d > 0; d -= time.Second {
		reached := tr.Reach(tr.Routers[0], nil)
		step := min(d, time.Second)
		tr.clock += step
		for _, r := range tr.Routers {
			if !reached[r.Name] {
				tr.cutOff[r.Name] = tr.clock
			}
		}
		tr.Run(step)
	}
}

func (tr *trial) meddle() {
	cable, router := tr.Cables[tr.random.IntN(len(tr.Cables))], tr.Routers[1+tr.random.IntN(len(tr.Routers)-1)]
	switch n := tr.random.IntN(28); {
	case n < 7:
		cable.Faded = cable.Radio
		cable.Cut = !cable.Radio
	case n < 15:
		cable.Faded = false
		cable.Cut = false
	case n < 16:
		router.Off = true
	case n < 18 && router.Off:
		tr.PowerOn(router)
	case n == 18:
		tr.Clock = tr.Clock.AddDate(tr.random.IntN(21)-10, 0, 0)
	case n > 21: // a fault moves, so that old news of one link and new of another make a false cut
		for _, c := range tr.Cables {
			c.Faded = false
			c.Cut = c == cable
		}
	case n == 20:
		tr.plan(cable, !tr.planned[cable])
	case n == 21:
		for _, c := range tr.Cables {
			tr.plan(c, false)
		}
	case n == 19:
		tr.run(time.Millisecond)
		tr.Kill(time.Minute)
		tr.OnAlert = nil
		sent := len(tr.Alerts)
		tr.Start()
		tr.OnAlert = tr.check
		for _, a := range tr.Alerts[sent:] {
			tr.check(a)
		}
	}
	tr.t.Log(tr.clock, "cut:", slices.Collect(func(yield func(string) bool) {
		for _, c := range tr.Cables {
			_ = c.Works() || yield(c.ID())
		}
	}))
}

func (tr *trial) plan(c *world.Cable, planned bool) {
	var err error
	switch {
	case planned:
		tr.planned[c] = true
		_, err = tr.Core.StartMaintenance(c.ID(), 24*time.Hour)
	case tr.planned[c]:
		delete(tr.planned, c)
		_, err = tr.Core.StopMaintenance(c.ID())
	}
	if err != nil {
		tr.t.Fatal(err)
	}
	tr.t.Log(tr.clock, c.ID(), "planned:", planned)
}

// agree checks that, once all is steady, the firing alerts say what is so.
func (tr *trial) agree() {
	tr.run(2 * calm)
	named := map[model.AlertKind][]string{}
	for _, a := range tr.open {
		named[a.Kind] = append(named[a.Kind], a.Sites...)
	}
	reached := tr.Reach(tr.Routers[0], nil)
	fragile := map[string]bool{}
	for _, c := range tr.Cables {
		without := tr.Reach(tr.Routers[0], c)
		for name := range reached {
			fragile[name] = fragile[name] || !without[name]
		}
	}
	for _, r := range tr.Routers {
		count := func(kind model.AlertKind) int {
			return len(slices.DeleteFunc(slices.Clone(named[kind]), func(site string) bool { return site != r.Name }))
		}
		covered := !tr.wired(r, func(c *world.Cable) bool { return !tr.planned[c] })
		if got := count(alert.SiteCutOff); got > 1 || (got == 0) != (reached[r.Name] || covered) {
			tr.t.Fatalf("%s is in %d site_cut_off alerts, and has a path: %v", r.Name, got, reached[r.Name])
		}
		if got := count(alert.RedundancyLost); got > 1 ||
			reached[r.Name] && len(tr.planned) == 0 && (got == 1) != ((fragile[r.Name] || tr.needsAnotherRouter(r)) && tr.builtRedundant(r)) {
			tr.t.Fatalf("%s is in %d redundancy_lost alerts, and hangs on one link: %v", r.Name, got, fragile[r.Name])
		}
	}
}

// builtRedundant reports whether a router would survive any one cut, were all else well.
func (tr *trial) builtRedundant(r *world.Router) bool {
	return !slices.ContainsFunc(tr.Cables, func(without *world.Cable) bool {
		return !tr.wired(r, func(c *world.Cable) bool { return c != without })
	})
}

// needsAnotherRouter reports whether a router hangs on one that can fail, and that it would not need were all well.
func (tr *trial) needsAnotherRouter(r *world.Router) bool {
	return tr.Settings.RouterFailures && slices.ContainsFunc(tr.Routers, func(without *world.Router) bool {
		avoids := func(c *world.Cable) bool { return c.Ends[0].Router != without && c.Ends[1].Router != without }
		return tr.wired(r, avoids) && !tr.wired(r, func(c *world.Cable) bool { return c.Works() && avoids(c) })
	})
}

// wired reports whether the cables that pass, working or not, join a router to the gateway.
func (tr *trial) wired(r *world.Router, pass func(*world.Cable) bool) bool {
	reached := map[*world.Router]bool{tr.Routers[0]: true}
	for range tr.Routers {
		for _, c := range tr.Cables {
			if a, b := c.Ends[0].Router, c.Ends[1].Router; pass(c) && reached[a] != reached[b] {
				reached[a], reached[b] = true, true
			}
		}
	}
	return reached[r]
}

func TestRandomFaultsAgainstASearchOfTheTrueNetwork(t *testing.T) {
	for seed := range 2 * *trials {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			tr := newTrial(t, seed/2, seed%2 == 1)
			for range 4 {
				for range 1 + tr.random.IntN(10) {
					tr.meddle()
					tr.run([]time.Duration{0, 300 * time.Millisecond, 4 * time.Second, 25 * time.Second}[tr.random.IntN(4)])
				}
				tr.agree()
			}
			for _, c := range tr.Cables {
				c.Cut = false
				c.Faded = false
				tr.plan(c, false)
			}
			for _, r := range tr.Routers {
				if r.Off {
					tr.PowerOn(r)
				}
			}
			tr.Run(11 * time.Minute)
			if len(tr.open) > 0 {
				t.Fatalf("all is mended, yet %v still fire", slices.Collect(maps.Keys(tr.open)))
			}
		})
	}
}

var trials = flag.Uint64("trials", 60, "how many random networks to try")
