package connectivity_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// poorMesh returns one or two dense blocks in a chain, with a spur. Some meshes have failing routers, risks and junctions.
func poorMesh(seed int) *topology.Network {
	random := nettest.Seeded(seed)
	var ends [][2]int
	last := 0
	for range 1 + random.IntN(2) {
		nodes := 8 + random.IntN(2)
		for a := range nodes {
			for b := range a {
				if b == a-1 || random.IntN(6) > 0 {
					ends = append(ends, [2]int{last + a, last + b})
				}
			}
		}
		last += nodes - 1
	}
	net := nettest.New(0, append(ends, [2]int{3, last + 1})...)
	worst := []float64{0.2, 0.6, 0.95}[seed%3]
	draw := func(worst float64) topology.Reliability {
		r := topology.Unavailability(worst * random.Float64())
		r.FailureRate = r.Down / (3600 * (1 + random.Float64()))
		return r
	}
	for i := range net.Links {
		net.Links[i].ID = strconv.Itoa(seed) + "/" + strconv.Itoa(i)
		net.Links[i].Reliability = draw(worst)
	}
	net.Links[random.IntN(len(ends))].Reliability = topology.Unavailability(float64(seed / 3 % 2))
	if seed%2 == 0 {
		for range 3 {
			net.Nodes[random.IntN(last)].Reliability = draw(worst / 4)
		}
		net.Risks = []topology.Risk{{ID: "mast", Reliability: draw(worst / 2)}}
		for range 5 {
			net.Links[random.IntN(12)].Risks = []int{0}
		}
		net.Nodes[1+random.IntN(last)].Junction = true
	}
	return net
}

// sampling leaves no room for the tape of a dense block, and perhaps some for a window.
func sampling(seed int) connectivity.Options {
	return connectivity.Options{MemoryBudget: 1 << (seed % 15), TimeBudget: time.Hour, Top: -1}
}

func exactReport(t *testing.T, net *topology.Network) *connectivity.Report {
	return must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{Method: connectivity.Exact, Top: -1}))
}

// farthest returns the largest difference in Disconnection or a CutOff.
func farthest(x, y *connectivity.Report) float64 {
	distance := math.Abs(x.Disconnection - y.Disconnection)
	for v := range x.Sites {
		distance = max(distance, math.Abs(x.Sites[v].CutOff-y.Sites[v].CutOff))
	}
	return distance
}

func TestSamplingErrorHoldsForAllFiguresAtOnce(t *testing.T) {
	t.Parallel()
	networks := nettest.Scaled(300)
	sampled, missed := 0, 0
	for seed := range networks {
		net, options := poorMesh(seed), sampling(seed)
		options.Samples = 64 << (seed % 9) // the fewest leave most events unseen
		r := must(connectivity.Analyze(t.Context(), net, []int{0}, options))
		distance := farthest(r, exactReport(t, net))
		if distance > *r.Error+1e-12 {
			t.Errorf("seed %d: a figure is off by %v, and the proven error is %v", seed, distance, *r.Error)
		}
		if r.SamplingError == nil {
			continue
		}
		sampled++
		if distance > *r.SamplingError {
			missed++
		}
	}
	if sampled < networks*3/4 || float64(missed) > 0.02*float64(sampled) {
		t.Errorf("of %d networks, %d were sampled, and %d of those missed", networks, sampled, missed)
	}
}

func TestSampledReportIsCloseToTheExactOne(t *testing.T) {
	t.Parallel()
	for seed := range max(nettest.Scaled(12), 2) {
		net := poorMesh(3*seed + 1)
		exact := exactReport(t, net)
		r := must(connectivity.Analyze(t.Context(), net, []int{0}, sampling(seed)))
		if r.Method != connectivity.Bounded || r.SamplingError == nil || *r.SamplingError > 0.005 {
			t.Fatalf("seed %d: method %s, sampling error %v", seed, r.Method, r.SamplingError)
		}
		near(t, "the farthest figure", farthest(r, exact), 0, *r.SamplingError)
		for i, link := range exact.Links {
			near(t, "importance", r.Links[i].Importance, link.Importance, 0.05*link.Importance+0.003)
			near(t, "impact", r.Links[i].Impact, link.Impact, 0.1*link.Impact+0.03)
		}
		rate := *exact.OutagesPerYear
		near(t, "outages", *r.OutagesPerYear, rate, 0.15*rate)
		for v, site := range exact.Sites {
			near(t, "a site's outages", *r.Sites[v].OutagesPerYear, *site.OutagesPerYear, 0.15*rate)
		}
	}
}

func TestSampledFiguresDependOnlyOnTheNetwork(t *testing.T) {
	options := sampling(0)
	options.Samples = 100_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := must(connectivity.Analyze(t.Context(), poorMesh(4), []int{0}, options))
	runtime.GOMAXPROCS(4)
	second := must(connectivity.Analyze(t.Context(), poorMesh(4), []int{0}, options))
	if first.SamplingError == nil || !reflect.DeepEqual(first, second) {
		t.Errorf("%+v on one core, and %+v on four", first, second)
	}
}

func TestLinksWithOneIDAreSampledIndependently(t *testing.T) {
	net := nettest.Complete(8, 0.6)
	for i := range net.Links {
		net.Links[i].ID = ""
	}
	options := sampling(0)
	options.Samples = 30_000
	r := must(connectivity.Analyze(t.Context(), net, []int{0}, options))
	near(t, "the farthest figure", farthest(r, exactReport(t, net)), 0, *r.SamplingError)
}

// certainBeliefs leave no doubt about a network's figures.
type certainBeliefs struct{ net *topology.Network }

func (b certainBeliefs) DrawLink(link int, _ rand.Source) topology.Reliability {
	return b.net.Links[link].Reliability
}

func (b certainBeliefs) DrawRouter(node int, _ rand.Source) topology.Reliability {
	return b.net.Nodes[node].Reliability
}

func TestIntervalsOfASampledBlockAreNarrowAndHoldTheTruth(t *testing.T) {
	if nettest.Hurried() {
		t.Skip("the draws have a time limit")
	}
	net, options := nettest.Complete(8, 0.6), sampling(0)
	options.Samples = 4096
	a := connectivity.NewAnalyzer(options)
	if err := a.Load(t.Context(), net, []int{0}); err != nil {
		t.Fatal(err)
	}
	r := must(a.Report(t.Context()))
	must(a.DrawIntervals(t.Context(), certainBeliefs{net}, time.Hour))
	a.AddIntervals(r)
	for v, site := range exactReport(t, net).Sites {
		low, high := r.Sites[v].CutOffInterval[0], r.Sites[v].CutOffInterval[1]
		if site.CutOff < low || site.CutOff > high || high-low > 0.02 {
			t.Errorf("site %d: %v to %v, and the truth is %v", v, low, high, site.CutOff)
		}
	}
}

func TestPathOverPoorLinksIsSampled(t *testing.T) {
	net, options := nettest.Grid(6, 6, 0.3), sampling(0)
	options.Samples = 30_000
	exact := must(connectivity.AnalyzePath(t.Context(), net, 7, 35, connectivity.Options{}))
	p := must(connectivity.AnalyzePath(t.Context(), net, 7, 35, options))
	near(t, "disconnection", p.Disconnection, exact.Disconnection, *p.SamplingError)
	near(t, "connection", p.Connection, exact.Connection, *p.SamplingError)
}

// BenchmarkTargetSamplingGrid holds each site's figure against a plain simulation.
func TestLargeGridOfPoorLinksIsSampledByDefault(t *testing.T) {
	if nettest.Hurried() {
		t.Skip("half a million states of 1,740 links")
	}
	t.Parallel()
	r := must(connectivity.Analyze(t.Context(), nettest.Grid(30, 30, 0.2), []int{31}, connectivity.Options{Top: -1}))
	near(t, "sampling error", *r.SamplingError, 0, 0.005)
	near(t, "sites cut off", r.ExpectedCutOff, 9.2, 0.1)
}
