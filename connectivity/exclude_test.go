package connectivity_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func without(net *topology.Network, links []int) *topology.Network {
	rest := *net
	rest.Links = nil
	for i, link := range net.Links {
		if !slices.Contains(links, i) {
			rest.Links = append(rest.Links, link)
		}
	}
	return &rest
}

func someLinks(random *rand.Rand, net *topology.Network, most int) []int {
	return random.Perm(len(net.Links))[:min(random.IntN(most+1), len(net.Links))]
}

// withinRounding compares reports from two orders of arithmetic. What is a
// difference of probabilities has the digits of the largest of them.
func withinRounding(want *connectivity.Report) cmp.Options {
	const digits = 1e-10
	sameRate := func(a, b *float64) bool {
		const fastest = 1e7 // failures a year of any random link
		return (a == nil) == (b == nil) && (a == nil || math.Abs(*a-*b) <= 1e-7*max(*a, *b)+1e-14*fastest*want.Disconnection)
	}
	return cmp.Options{
		cmpopts.EquateApprox(digits, 0),
		cmp.Comparer(func(a, b connectivity.Outages) bool { return sameRate(a.OutagesPerYear, b.OutagesPerYear) }),
		cmp.Comparer(func(a, b connectivity.Link) bool {
			return a.ID == b.ID && a.Unavailability == b.Unavailability &&
				math.Abs(a.Importance-b.Importance) <= digits*max(a.Importance, b.Importance, want.Disconnection) &&
				math.Abs(a.Impact-b.Impact) <= digits*max(a.Impact, b.Impact, want.ExpectedCutOff)
		}),
		cmpopts.IgnoreFields(connectivity.SmallestCuts{}, "Log10Disconnection"),
	}
}

func TestExcludingLinksEqualsAnalysingWithoutThem(t *testing.T) {
	t.Parallel()
	eachSeed(t, 1000, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 16, 26)
		if seed%2 == 0 {
			nettest.AddHazards(net, random, 3, 2)
		}
		gateways := randomGateways(random, net)
		options := connectivity.Options{Top: 1 + random.IntN(10)}
		a := connectivity.NewAnalyzer(options)
		if err := a.Load(t.Context(), net, gateways); err != nil {
			t.Fatal(err)
		}
		changed := *net
		changed.Links = slices.Clone(net.Links)
		for step := range 6 {
			if step == 3 {
				original := a
				a = a.Clone()
				spoil(t, original, net, random)
			}
			for _, link := range someLinks(random, net, step%3) {
				changed.Links[link].Reliability = nettest.RandomReliability(random)
				if err := a.SetLink(link, changed.Links[link].Reliability); err != nil {
					t.Fatal(err)
				}
			}
			out := someLinks(random, net, 4)
			if err := a.Exclude(out); err != nil {
				t.Fatal(err)
			}
			want := must(connectivity.Analyze(t.Context(), without(&changed, out), gateways, options))
			if diff := cmp.Diff(want, must(a.Report(t.Context())), withinRounding(want)); diff != "" {
				t.Fatalf("step %d, without %v:\n%s", step, out, diff)
			}
		}
	})
}

// spoil changes all that an Analyzer could wrongly share with its clone.
func spoil(t *testing.T, a *connectivity.Analyzer, net *topology.Network, random *rand.Rand) {
	t.Helper()
	for link := range net.Links {
		if err := a.SetLink(link, nettest.RandomReliability(random)); err != nil {
			t.Fatal(err)
		}
	}
	if err := a.Exclude(someLinks(random, net, 4)); err != nil {
		t.Fatal(err)
	}
	must(a.Report(t.Context()))
}

func TestAFailureSolvesOnlyItsBlockAndThoseThatItHangsOn(t *testing.T) {
	net := nettest.GluedWheels(20, 6, 0.01)
	a := connectivity.NewAnalyzer(connectivity.Options{})
	if err := a.Load(t.Context(), net, []int{0}); err != nil {
		t.Fatal(err)
	}
	must(a.Report(t.Context()))
	for _, out := range [][]int{{0}, nil} {
		if err := a.Exclude(out); err != nil {
			t.Fatal(err)
		}
		r := must(a.Report(t.Context()))
		if a.Solved() != 1 || len(r.Links) != len(net.Links)-len(out) {
			t.Errorf("without %v: solved %d blocks, and listed %d links", out, a.Solved(), len(r.Links))
		}
	}
	if err := a.Exclude([]int{len(net.Links)}); err == nil {
		t.Error("a link that does not exist was excluded")
	}
}

// scatter is a belief that each figure may be up to four times lower than stated.
type scatter struct{ net *topology.Network }

func (s scatter) DrawLink(link int, src rand.Source) topology.Reliability {
	return scattered(s.net.Links[link].Reliability, src)
}

func (s scatter) DrawRouter(node int, src rand.Source) topology.Reliability {
	return scattered(s.net.Nodes[node].Reliability, src)
}

func scattered(r topology.Reliability, src rand.Source) topology.Reliability {
	return topology.Unavailability(r.Down * (0.25 + 0.75*rand.New(src).Float64()))
}

func withIntervals(t *testing.T, a *connectivity.Analyzer, net *topology.Network) *connectivity.Report {
	t.Helper()
	r := must(a.Report(t.Context()))
	for done := false; !done; {
		done = must(a.DrawIntervals(t.Context(), scatter{net}, 50*time.Microsecond))
	}
	a.AddIntervals(r)
	return r
}

func intervalsOf(r *connectivity.Report) []*[2]float64 {
	intervals := []*[2]float64{r.DisconnectionInterval}
	for _, site := range r.Sites {
		intervals = append(intervals, site.CutOffInterval)
	}
	return intervals
}

func TestIntervalsThatFollowChangesEqualFreshOnes(t *testing.T) {
	t.Parallel()
	eachSeed(t, 60, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 14, 16)
		nettest.AddHazards(net, random, 2, 1)
		gateways := randomGateways(random, net)
		load := func(net *topology.Network) *connectivity.Analyzer {
			a := connectivity.NewAnalyzer(connectivity.Options{})
			if err := a.Load(t.Context(), net, gateways); err != nil {
				t.Fatal(err)
			}
			return a
		}
		a := load(net)
		changed := *net
		changed.Links = slices.Clone(net.Links)
		for range 4 {
			a = a.Clone()
			for _, link := range someLinks(random, net, 1) {
				changed.Links[link].Reliability = topology.Unavailability(changed.Links[link].Reliability.Down / 2)
				if err := a.SetLink(link, changed.Links[link].Reliability); err != nil {
					t.Fatal(err)
				}
			}
			out := someLinks(random, net, 2)
			if err := a.Exclude(out); err != nil {
				t.Fatal(err)
			}
			rest := without(&changed, out)
			got := intervalsOf(withIntervals(t, a, &changed))
			want := intervalsOf(withIntervals(t, load(rest), rest))
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-5, 0)); diff != "" || slices.Contains(got, nil) {
				t.Fatalf("without %v: %v\n%s", out, got, diff)
			}
		}
	})
}

// On a chain, the chance of being connected is a product of the links' draws, which is quick to simulate.
func TestIntervalsHoldNineTenthsOfTheBelief(t *testing.T) {
	net := nettest.Chain(5, 0.2)
	a := connectivity.NewAnalyzer(connectivity.Options{})
	if err := a.Load(t.Context(), net, []int{0}); err != nil {
		t.Fatal(err)
	}
	sites := withIntervals(t, a, net).Sites
	const trials = 20_000
	src := rand.NewPCG(1, 2)
	inside := make([]float64, len(sites))
	for range trials {
		connected := 1.0
		for link := range net.Links {
			connected *= scatter{net}.DrawLink(link, src).Up
			ends := sites[link+1].CutOffInterval
			if ends[0] <= 1-connected && 1-connected <= ends[1] {
				inside[link+1] += 1.0 / trials
			}
		}
	}
	for _, share := range inside[1:] {
		near(t, "share inside the interval", share, 0.9, 0.045)
	}
}

// reportWithout returns the Report after some links of a loaded network go out
// of service, and whether that took any compiling or sampling.
func reportWithout(t *testing.T, net *topology.Network, links []int, options connectivity.Options) (r *connectivity.Report, worked bool) {
	t.Helper()
	options.Progress = func(float64) { worked = true }
	a := connectivity.NewAnalyzer(options)
	if err := a.Load(t.Context(), net, []int{0}); err != nil {
		t.Fatal(err)
	}
	must(a.Report(t.Context()))
	worked = false
	if err := a.Exclude(links); err != nil {
		t.Fatal(err)
	}
	r = must(a.Report(t.Context()))
	return r, worked
}

func TestAPrunedTapeServesThroughAFailureWhileItsErrorIsSmall(t *testing.T) {
	t.Parallel()
	net := nettest.Grid(8, 8, 0.002)
	options := connectivity.Options{MemoryBudget: 4 << 20, TimeBudget: time.Hour, Top: -1}
	for _, test := range []struct {
		out          []int
		wantCompiled bool
	}{
		{out: []int{50}},
		{out: []int{40, 44, 48, 52, 56, 60, 64}, wantCompiled: true},
	} {
		r, compiled := reportWithout(t, net, test.out, options)
		if compiled != test.wantCompiled || r.Method != connectivity.Bounded || *r.Error > 1e-4*r.Disconnection {
			t.Errorf("without %v: compiled is %v, and %s %v has an error of %v", test.out, compiled, r.Method, r.Disconnection, *r.Error)
		}
		near(t, "the farthest figure", farthest(r, exactReport(t, without(net, test.out))), 0, *r.Error)
	}
}

func TestExcludingLinksOfASampledBlockAgreesWithAFreshAnalysis(t *testing.T) {
	t.Parallel()
	for seed := range max(nettest.Scaled(12), 2) {
		net := poorMesh(3*seed + 1)
		out := nettest.Seeded(seed).Perm(len(net.Links))[:2]
		options := sampling(seed)
		options.Samples = 1 << 16
		r, _ := reportWithout(t, net, out, options)
		if r.SamplingError == nil || len(r.Links) != len(net.Links)-len(out) {
			t.Fatalf("seed %d: %d links, and a sampling error of %v", seed, len(r.Links), r.SamplingError)
		}
		near(t, "the farthest figure", farthest(r, exactReport(t, without(net, out))), 0, min(*r.SamplingError, *r.Error+1e-12))
	}
}
