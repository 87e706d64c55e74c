package connectivity_test

import (
	"errors"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// mesh returns a network that is wide for a small budget, and easy for the default one.
func mesh(seed int) *topology.Network {
	random := nettest.Seeded(seed)
	net := []*topology.Network{nettest.Grid(6, 6, 0), nettest.Torus(3, 5, 0), nettest.Complete(7, 0)}[seed%3]
	worst := []float64{0.001, 0.05, 0.9}[seed/3%3]
	for i := range net.Links {
		net.Links[i].Reliability = topology.Unavailability(worst * random.Float64())
	}
	if seed%2 == 0 {
		net.Nodes[3].Reliability = topology.Unavailability(worst / 10)
		net.Risks = []topology.Risk{{ID: "duct", Reliability: topology.Unavailability(worst / 2)}}
		net.Links[1].Risks, net.Links[9].Risks = []int{0}, []int{0}
	}
	return net
}

func TestBoundHoldsAgainstExact(t *testing.T) {
	t.Parallel()
	bounded := 0
	eachSeed(t, 60, func(seed int) {
		net, small := mesh(seed), connectivity.Options{MemoryBudget: 1 << (10 + seed%8)}
		exact := must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{Method: connectivity.Exact}))
		r := must(connectivity.Analyze(t.Context(), net, []int{0}, small))
		if (r.Method == connectivity.Bounded) != (*r.Error > 0) {
			t.Fatalf("method %s with error %v", r.Method, *r.Error)
		}
		if r.Method == connectivity.Bounded {
			bounded++
		}
		near(t, "disconnection", r.Disconnection, exact.Disconnection, *r.Error)
		for v, site := range r.Sites {
			near(t, "cut off", site.CutOff, exact.Sites[v].CutOff, *r.Error)
		}
		if r.Asymptotic.Order != exact.Asymptotic.Order || r.Asymptotic.Cuts != exact.Asymptotic.Cuts {
			t.Fatalf("asymptotic %+v, want %+v", r.Asymptotic, exact.Asymptotic)
		}

		small.MemoryBudget *= 4
		p, all := must(connectivity.NewPairs(t.Context(), net, small)), must(connectivity.NewPairs(t.Context(), net, connectivity.Options{}))
		want := make([][]float64, len(net.Nodes))
		for a := range want {
			want[a] = make([]float64, len(want))
			all.Row(a, want[a])
		}
		checkPairs(t, p, want, *p.Error())
	})
	if bounded < 5 {
		t.Errorf("only %d networks were bounded", bounded)
	}
}

func TestWideGridIsBoundedTightly(t *testing.T) {
	t.Parallel()
	r := must(connectivity.Analyze(t.Context(), nettest.Grid(12, 12, 0.01), []int{0}, connectivity.Options{TimeBudget: time.Hour}))
	if r.Method != connectivity.Bounded || *r.Error > 1e-9 {
		t.Errorf("method %s, error %v", r.Method, *r.Error)
	}
	near(t, "disconnection", r.Disconnection, 0.00044928000357, *r.Error+1e-14)
	// A corner is lost when its other link is down too.
	near(t, "importance of a corner's link", r.Links[0].Importance, 0.01, 0.001)
}

func TestExactRefusesRatherThanBound(t *testing.T) {
	options := connectivity.Options{Method: connectivity.Exact, MemoryBudget: 1 << 20}
	if _, err := connectivity.Analyze(t.Context(), nettest.Grid(12, 12, 0.01), []int{0}, options); !errors.Is(err, connectivity.ErrTooWide) {
		t.Errorf("error %v", err)
	}
}

func TestBlockTooWideForAnyTapeIsStillBounded(t *testing.T) {
	t.Parallel()
	r := must(connectivity.Analyze(t.Context(), nettest.Complete(140, 0.01), []int{0}, connectivity.Options{}))
	if r.Method != connectivity.Bounded || *r.Error > 1e-9 || r.Asymptotic.Order != 139 || r.Asymptotic.Cuts != 140 {
		t.Errorf("method %s, error %v, %+v", r.Method, *r.Error, r.Asymptotic)
	}
	near(t, "disconnection", r.Disconnection, 140e-278, 0)
}

func TestPrunedTapeIsRebuiltWhenItsBoundHasGrown(t *testing.T) {
	t.Parallel()
	net, a := nettest.Grid(8, 8, 0.001), connectivity.NewAnalyzer(connectivity.Options{MemoryBudget: 1 << 20, TimeBudget: time.Hour})
	if err := a.Load(t.Context(), net, []int{0}); err != nil {
		t.Fatal(err)
	}
	for link := 40; link < 70; link += 2 {
		net.Links[link].Reliability = topology.Unavailability(1)
		if err := a.SetLink(link, topology.Unavailability(1)); err != nil {
			t.Fatal(err)
		}
	}
	exact := must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{Method: connectivity.Exact}))
	stale := *must(a.Figures(t.Context()))
	near(t, "disconnection on the old tape", stale.Disconnection, exact.Disconnection, stale.Error)
	r := must(a.Report(t.Context()))
	near(t, "disconnection on the new tape", r.Disconnection, exact.Disconnection, *r.Error)
	if *r.Error > stale.Error/100 {
		t.Errorf("error %v, and %v before", *r.Error, stale.Error)
	}
}
