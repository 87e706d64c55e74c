package connectivity_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// naiveIslands returns the chance of each number of islands, from 0 up.
func naiveIslands(net *topology.Network) []float64 {
	parts, chances := nettest.Parts(net), make([]float64, len(net.Nodes)+1)
	for state := range uint(1) << len(parts) {
		count, seen := 0, make([]bool, len(net.Nodes))
		for v, island := range nettest.Islands(net, parts, state) {
			switch {
			case net.Nodes[v].Junction:
			case island < 0:
				count++
			case !seen[island]:
				count, seen[island] = count+1, true
			}
		}
		chances[count] += nettest.Chance(parts, state, -1)
	}
	return chances
}

// moments takes the variance over pairs of counts, which loses no digits.
func moments(chances []float64) (mean, variance float64) {
	for k, chance := range chances {
		mean += float64(k) * chance
		for j, other := range chances[:k] {
			variance += float64((k-j)*(k-j)) * chance * other
		}
	}
	return mean, variance
}

func TestIslandsEqualBruteForce(t *testing.T) {
	eachSeed(t, 1500, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 8, 10)
		if seed%2 == 1 {
			net = nettest.Random(random, 7, 7)
			nettest.AddHazards(net, random, 3, 3)
		}
		want, got := naiveIslands(net), must(connectivity.CountIslands(t.Context(), net, connectivity.Options{}))
		mean, variance := moments(want)
		near(t, "mean", got.Mean, mean, 0)
		near(t, "variance", got.Variance, variance, 1e-27)
		distribution := must(got.Distribution(t.Context()))
		if len(distribution) != got.Sites || got.Method != connectivity.Exact || got.Error != 0 {
			t.Fatalf("got %+v with %d chances", got, len(distribution))
		}
		for k, chance := range distribution {
			near(t, "a chance", chance, want[k+1], 0)
		}
		fewest := slices.IndexFunc(want, func(chance float64) bool { return chance > 0 })
		near(t, "fewest", float64(got.Fewest), float64(fewest), 0)
		near(t, "its logarithm", *got.Log10Fewest, math.Log10(want[fewest]), 1e-14)
	})
}

// In a chain each link that is down adds an island. In a ring the first does not.
func TestIslandsOfLongChainsAndRings(t *testing.T) {
	nettest.Lengthy(t)
	const links, q = 20_000, 0.2
	down := distuv.Binomial{N: links, P: q}
	for first, net := range []*topology.Network{nettest.Ring(links, q), nettest.Chain(links, q)} {
		got := must(connectivity.CountIslands(t.Context(), net, connectivity.Options{}))
		near(t, "mean", got.Mean, down.Mean()+float64(first), 0)
		near(t, "variance", got.Variance, down.Variance(), 0)
		whole := links*math.Log10(1-q) + float64(1-first)*math.Log10(1+links*q/(1-q))
		near(t, "the logarithm of the chance of one island", *got.Log10Fewest, whole, 0)
		for k, chance := range must(got.Distribution(t.Context())) {
			want := down.Prob(float64(k + 1 - first))
			near(t, "a chance", chance, want, 1e-9*want+1e-300)
		}
	}
}

// star returns a star whose hub can fail, which makes it one part with a very busy node.
func star(spokes int, q, hub float64) *topology.Network {
	ends := make([][2]int, spokes)
	for i := range ends {
		ends[i] = [2]int{i, spokes}
	}
	net := nettest.New(q, ends...)
	net.Nodes[spokes].Reliability = topology.Unavailability(hub)
	return net
}

func TestIslandsOfAStarWhoseHubFails(t *testing.T) {
	const spokes, q, hub = 500, 0.1, 0.25
	net := star(spokes, q, hub)
	got := must(connectivity.CountIslands(t.Context(), net, connectivity.Options{Method: connectivity.Exact}))
	near(t, "mean", got.Mean, 1+spokes*(hub+(1-hub)*q), 0)
}

func TestOneIslandIsAWholeNetwork(t *testing.T) {
	for _, net := range []*topology.Network{nettest.Grid(6, 6, 0.2), nettest.GluedWheels(9, 6, 0.1), nettest.Torus(4, 4, 0.3)} {
		islands := must(connectivity.CountIslands(t.Context(), net, connectivity.Options{}))
		report := must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{Top: -1}))
		near(t, "more than one island", floats.Sum(must(islands.Distribution(t.Context()))[1:]), report.Disconnection, 0)
	}
}

func TestBoundedIslandsHoldTheirBounds(t *testing.T) {
	for _, q := range []float64{0.001, 0.05, 0.3} {
		net := nettest.Grid(7, 7, q)
		exact := must(connectivity.CountIslands(t.Context(), net, connectivity.Options{}))
		got := must(connectivity.CountIslands(t.Context(), net, connectivity.Options{MemoryBudget: 1 << 20}))
		if got.Method != connectivity.Bounded || got.Error <= 0 || got.Error > q || got.Log10Fewest != nil {
			t.Fatalf("q = %v: got %+v", q, got)
		}
		near(t, "mean", got.Mean, exact.Mean, got.MeanError)
		near(t, "distance", floats.Distance(must(got.Distribution(t.Context())), must(exact.Distribution(t.Context())), 1)/2, 0, got.Error)
	}
	_, err := connectivity.CountIslands(t.Context(), nettest.Grid(7, 7, 0.1), connectivity.Options{MemoryBudget: 1 << 20, Method: connectivity.Exact})
	if !errors.Is(err, connectivity.ErrTooWide) {
		t.Errorf("the exact method gave %v", err)
	}
}

func TestAHugeDistributionIsRefused(t *testing.T) {
	nettest.Lengthy(t)
	islands := must(connectivity.CountIslands(t.Context(), star(150_000, 0.5, 0.5), connectivity.Options{}))
	if _, err := islands.Distribution(t.Context()); !errors.Is(err, connectivity.ErrTooManySteps) {
		t.Errorf("got %v", err)
	}
}

// grown builds the network in which link i+1 goes in series if inSeries says so.
func grown(links int, q float64, inSeries func(i int) bool) *topology.Network {
	ends, last := [][2]int{{0, 1}}, 1
	for i := range links - 1 {
		if inSeries(i) {
			ends, last = append(ends, [2]int{last, last + 1}), last+1
		} else {
			ends = append(ends, [2]int{0, last})
		}
	}
	return nettest.New(q, ends...)
}

func TestGrowthEqualsBruteForce(t *testing.T) {
	eachSeed(t, 60, func(seed int) {
		random := nettest.Seeded(seed)
		links, series, q := 1+seed%7, nettest.RandomReliability(random).Down, nettest.RandomReliability(random).Down
		want := make([]float64, links+2)
		for shape := range 1 << (links - 1) {
			chance := 1.0
			net := grown(links, q, func(i int) bool {
				chance *= [...]float64{1 - series, series}[shape>>i&1]
				return shape>>i&1 == 1
			})
			floats.AddScaled(want[:len(net.Nodes)+1], chance, naiveIslands(net))
		}
		got := must(connectivity.Grow(links, series, topology.Unavailability(q)))
		mean, variance := moments(want)
		near(t, "mean", got.Mean, mean, 0)
		near(t, "variance", got.Variance, variance, 1e-27)
		for k, chance := range want[1:] {
			near(t, "a chance", got.Distribution[k], chance, 1e-300)
		}
	})
}

func TestGrowthMatchesSimulation(t *testing.T) {
	nettest.Lengthy(t)
	const links, runs = 200, 2000
	for seed, model := range [][2]float64{{0.5, 0.5}, {0.8, 0.1}, {0.3, 0.7}} {
		random, series, q := nettest.Seeded(seed), model[0], model[1]
		counts := make([]float64, runs)
		for run := range counts {
			net := grown(links, q, func(int) bool { return random.Float64() < series })
			net.Links = slices.DeleteFunc(net.Links, func(topology.Link) bool { return random.Float64() < q })
			counts[run] = float64(nettest.Pieces(net))
		}
		mean, variance := stat.MeanVariance(counts, nil)
		got := must(connectivity.Grow(links, series, topology.Unavailability(q)))
		const sigmas = 4
		near(t, "mean", got.Mean, mean, sigmas*math.Sqrt(variance/runs))
		near(t, "variance", got.Variance, variance, sigmas*variance*math.Sqrt(2.0/runs))
		near(t, "An", got.MeanPerLink*links, mean, 2+sigmas*math.Sqrt(variance/runs))
		near(t, "Bn", got.VariancePerLink*links, variance, 1+sigmas*variance*math.Sqrt(2.0/runs))
	}
}

func TestGrowthTendsToItsLimits(t *testing.T) {
	nettest.Lengthy(t)
	for _, model := range [][2]float64{{0.5, 0.5}, {0.9, 0.05}, {0.2, 0.8}, {1, 0.3}, {0, 0.3}, {0, 1}, {1, 0}} {
		const links = 1_000_000_000
		got := must(connectivity.Grow(links, model[0], topology.Unavailability(model[1])))
		near(t, "A", got.Mean/links, got.MeanPerLink, 1e-8)
		near(t, "B", got.Variance/links, got.VariancePerLink, 1e-8)
	}
	// The distance from the normal limit falls as 1/sqrt(n).
	for _, links := range []float64{100, 1000, 10_000} {
		got := must(connectivity.Grow(int(links), 0.6, topology.Unavailability(0.3)))
		normal := distuv.Normal{Mu: got.MeanPerLink * links, Sigma: math.Sqrt(got.VariancePerLink * links)}
		for k, upTo := range floats.CumSum(got.Distribution, got.Distribution) {
			near(t, "the distribution function", upTo, normal.CDF(float64(k)+1.5), 2/math.Sqrt(links))
		}
	}
}
