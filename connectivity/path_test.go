package connectivity_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// addTraits gives every link numbers that often tie, also as 0.1+0.2 and 0.3 do.
func addTraits(net *topology.Network, random *rand.Rand) {
	draw := func() float64 { return 0.1 + random.Float64() }
	if most := random.IntN(5); most > 0 {
		draw = func() float64 { return float64(1+random.IntN(most)) / 10 }
	}
	orZero := func() float64 { return draw() * float64(min(random.IntN(8), 1)) }
	for i := range net.Links {
		net.Links[i].Traits = &topology.Traits{Length: orZero(), Capacity: orZero(), Coefficient: draw(), Exponent: draw()}
	}
}

// randomPort returns a small network with traits, and two different nodes. Every
// fourth is dense enough to be too wide for a narrow tape.
func randomPort(seed int) (net *topology.Network, from, to int) {
	random := nettest.Seeded(seed)
	for net == nil || len(net.Nodes) < 2 {
		net = nettest.Random(random, 7, 11)
	}
	if seed%4 == 0 {
		net = nettest.Complete(8, 0.1)
		nettest.Shuffle(net, random)
		net.Links = net.Links[:16+random.IntN(8)]
	}
	addTraits(net, random)
	ends := random.Perm(len(net.Nodes))
	return net, ends[0], ends[1]
}

// usable returns the links that are ever up together with their routers and risks.
func usable(net *topology.Network) (links []int) {
	for i, link := range net.Links {
		up := link.Reliability.Up > 0
		for _, v := range [2]int{link.A, link.B} {
			up = up && (net.Nodes[v].Reliability.Up > 0 || !net.Nodes[v].Reliability.Stated())
		}
		if up && !slices.ContainsFunc(link.Risks, func(r int) bool { return net.Risks[r].Reliability.Up == 0 }) {
			links = append(links, i)
		}
	}
	return links
}

// allPaths returns every path of usable links that meets no node twice.
func allPaths(net *topology.Network, from, to int) (paths [][]int) {
	links := usable(net)
	var walk func(at int, seen uint, path []int)
	walk = func(at int, seen uint, path []int) {
		if at == to {
			paths = append(paths, slices.Clone(path))
			return
		}
		for _, i := range links {
			if a, b := net.Links[i].A, net.Links[i].B; (a == at || b == at) && seen>>(a+b-at)&1 == 0 {
				walk(a+b-at, seen|1<<(a+b-at), append(path, i))
			}
		}
	}
	walk(from, 1<<from, nil)
	return paths
}

// allCuts returns each different set of usable links that leaves a set of nodes with from and without to.
func allCuts(net *topology.Network, from, to int) (cuts [][]int) {
	links := usable(net)
	for side := range uint(1) << len(net.Nodes) {
		if side>>from&1 == 1 && side>>to&1 == 0 {
			cuts = append(cuts, slices.DeleteFunc(slices.Clone(links), func(i int) bool { return side>>net.Links[i].A&1 == side>>net.Links[i].B&1 }))
		}
	}
	slices.SortFunc(cuts, slices.Compare)
	return slices.CompactFunc(cuts, slices.Equal)
}

// lightest returns the least sum of a trait over any of the sets of links.
func lightest(net *topology.Network, sets [][]int, trait func(*topology.Traits) float64) float64 {
	least := math.Inf(1)
	for _, set := range sets {
		sum := 0.0
		for _, i := range set {
			sum += trait(net.Links[i].Traits)
		}
		least = min(least, sum)
	}
	return least
}

func lengthOf(t *topology.Traits) float64   { return t.Length }
func capacityOf(t *topology.Traits) float64 { return t.Capacity }

func linkIndices(net *topology.Network, ids []string) (links []int) {
	for _, id := range ids {
		links = append(links, slices.IndexFunc(net.Links, func(l topology.Link) bool { return l.ID == id }))
	}
	return links
}

// checkRoute follows a route link by link.
func checkRoute(t *testing.T, net *topology.Network, r *connectivity.Route, from, to int, length float64) {
	t.Helper()
	at, links, left := from, linkIndices(net, r.Links), usable(net)
	for n, i := range links {
		link, place := net.Links[i], slices.Index(left, i)
		if place < 0 || link.A != at && link.B != at || r.Nodes[n] != net.Nodes[at].ID {
			t.Fatalf("%+v cannot take %s", r, link.ID)
		}
		at, left = link.A+link.B-at, slices.Delete(left, place, place+1)
	}
	if at != to || r.Nodes[len(links)] != net.Nodes[to].ID {
		t.Fatalf("%+v ends at %s", r, net.Nodes[at].ID)
	}
	near(t, "length", r.Length, length, 0)
	near(t, "length of its links", lightest(net, [][]int{links}, lengthOf), length, 0)
}

func checkLog(t *testing.T, what string, log10 *float64, chance float64) {
	t.Helper()
	if (log10 == nil) != (chance == 0) {
		t.Fatalf("%s is %v, with logarithm %v", what, chance, log10)
	}
	if log10 != nil {
		near(t, "logarithm of "+what, *log10, math.Log10(chance), 1e-13)
	}
}

func TestPathChancesEqualEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 400, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 7, 9)
		if len(net.Nodes) < 2 {
			return
		}
		nettest.AddHazards(net, random, seed%3, seed%2*2)
		ends, top := random.Perm(len(net.Nodes)), 1+random.IntN(6)
		p := must(connectivity.AnalyzePath(t.Context(), net, ends[0], ends[1], connectivity.Options{Top: top}))
		n := newNaive(net, ends[:1])
		n.sites = 1 << ends[1]
		apart, joined := n.mean(n.anySite), n.mean(func(lost uint) float64 { return 1 - n.anySite(lost) })
		near(t, "disconnection", p.Disconnection, apart, 0)
		near(t, "connection", p.Connection, joined, 0)
		checkLog(t, "disconnection", p.Log10Disconnection, apart)
		checkLog(t, "connection", p.Log10Connection, joined)
		order, count, sum := n.smallestCuts(n.sites)
		if p.Asymptotic.Order != order || p.Asymptotic.Cuts != count {
			t.Fatalf("%+v, want %d cuts of size %d", p.Asymptotic, count, order)
		}
		near(t, "sum over the smallest cuts", p.Asymptotic.Disconnection, sum, 0)
		checkNarrowPlaces(t, p.NarrowPlaces, n, top)
		if p.OutagesPerYear != nil {
			checkOutages(t, p.Outages, n, n.anySite)
		}
	})
}

// Where every router can fail, most cuts mix links and routers.
func TestNarrowPlacesBetweenTwoNodesEqualEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 40, func(seed int) {
		random, net := nettest.Seeded(seed), nettest.Complete(6, 0)
		nettest.Shuffle(net, random)
		net.Links = net.Links[:13-seed%2*3]
		for i := range net.Links {
			net.Links[i].Reliability = nettest.RandomReliability(random)
		}
		for v := range seed % 2 * 4 {
			net.Nodes[2+v].Reliability = nettest.RandomReliability(random)
		}
		n, top := newNaive(net, []int{0}), 1+random.IntN(40)
		n.sites = 1 << 1
		checkNarrowPlaces(t, must(connectivity.AnalyzePath(t.Context(), net, 0, 1, connectivity.Options{Top: top})).NarrowPlaces, n, top)
	})
}

func TestNarrowPlacesAcrossALargeWheel(t *testing.T) {
	nettest.Lengthy(t)
	t.Parallel()
	net := nettest.Wheel(3000, 0.01)
	sizes := func() (sizes []int) {
		for _, place := range must(connectivity.AnalyzePath(t.Context(), net, 1, 1500, connectivity.Options{Top: 7})).NarrowPlaces {
			sizes = append(sizes, len(place.Links)+len(place.Nodes))
		}
		return sizes
	}
	// Either end alone, or with one neighbour on the rim, or with two.
	if got, want := sizes(), []int{3, 3, 4, 4, 4, 4, 5}; !slices.Equal(got, want) {
		t.Errorf("sizes %v, want %v", got, want)
	}
	for v := range net.Nodes {
		net.Nodes[v].Reliability = topology.Unavailability(0.001)
	}
	if got, want := sizes(), []int{1, 1, 3, 3, 3, 3, 3}; !slices.Equal(got, want) {
		t.Errorf("with routers failing: sizes %v, want %v", got, want)
	}
}

func TestShortestWayAndBottleneckEqualEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 300, func(seed int) {
		net, from, to := randomPort(seed)
		if seed%4 == 1 {
			nettest.AddHazards(net, nettest.Seeded(seed), 3, 2)
		}
		// With no memory for tapes, a wide block takes a flow.
		p := must(connectivity.AnalyzePath(t.Context(), net, from, to, connectivity.Options{Top: -1, MemoryBudget: 1}))
		paths, cuts := allPaths(net, from, to), allCuts(net, from, to)
		if (p.Shortest == nil) != (paths == nil) {
			t.Fatalf("shortest is %+v, of %d paths", p.Shortest, len(paths))
		}
		if paths != nil {
			checkRoute(t, net, p.Shortest, from, to, lightest(net, paths, lengthOf))
		}
		cut := linkIndices(net, p.MinCut.Links)
		near(t, "capacity", p.MinCut.Capacity, lightest(net, cuts, capacityOf), 0)
		near(t, "capacity of its links", lightest(net, [][]int{cut}, capacityOf), p.MinCut.Capacity, 0)
		inside := func(other []int) bool {
			return !slices.ContainsFunc(other, func(i int) bool { return !slices.Contains(cut, i) })
		}
		if cuts = slices.DeleteFunc(cuts, func(other []int) bool { return !inside(other) }); len(cuts) != 1 || len(cuts[0]) != len(cut) {
			t.Fatalf("%v is not a minimal cut: it holds %v", cut, cuts)
		}
	})
}

func TestLengthsAndCapacitiesOfAllPairsEqualEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 200, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 8, 8+seed%8)
		addTraits(net, random)
		nettest.AddHazards(net, random, 1, 1)
		options := connectivity.Options{MemoryBudget: int64(seed % 2)} // so that rows are kept, or not
		lengths, capacities := must(connectivity.NewLengths(t.Context(), net, options)), must(connectivity.NewCapacities(t.Context(), net, options))
		n := len(net.Nodes)
		row, matrix := make([]float64, n), make([]float64, n*n)
		check := func(p *connectivity.Pairs, a, b int, want float64) {
			p.Matrix(matrix)
			if p.Row(a, row); row[b] != want || p.At(a, b) != want || matrix[a*n+b] != want {
				near(t, "matrix", matrix[a*n+b], min(want, math.MaxFloat64), 0)
				near(t, "row", row[b], min(want, math.MaxFloat64), 0)
				near(t, "pair", p.At(a, b), min(want, math.MaxFloat64), 0)
			}
		}
		for a := range row {
			for b := range row {
				check(lengths, a, b, lightest(net, allPaths(net, a, b), lengthOf))
				if a != b {
					check(capacities, a, b, lightest(net, allCuts(net, a, b), capacityOf))
				}
			}
			check(capacities, a, a, 0)
		}
	})
}

func TestPathGivesTinyChancesAsLogarithms(t *testing.T) {
	t.Parallel()
	const links = 2000
	chain := must(connectivity.AnalyzePath(t.Context(), nettest.Chain(links, 0.4), 0, links, connectivity.Options{}))
	near(t, "a chain's connection", chain.Connection, 0, 0)
	near(t, "its logarithm", *chain.Log10Connection, links*math.Log10(0.6), 0)
	ring := must(connectivity.AnalyzePath(t.Context(), nettest.Ring(2*links, 0.4), 0, links, connectivity.Options{}))
	near(t, "a ring's", *ring.Log10Connection, links*math.Log10(0.6)+math.Log10(2), 0)

	for _, method := range []connectivity.Method{connectivity.Auto, connectivity.Asymptotic} {
		bundle := nettest.New(0.001, slices.Repeat([][2]int{{0, 1}}, links)...)
		p := must(connectivity.AnalyzePath(t.Context(), bundle, 0, 1, connectivity.Options{Method: method}))
		for _, log := range []*float64{p.Log10Disconnection, p.Asymptotic.Log10Disconnection, p.NarrowPlaces[0].Log10Probability} {
			near(t, "a bundle's disconnection", *log, -3*links, 0)
		}
	}
}

func TestWideBlockOffThePathIsNotSolved(t *testing.T) {
	net := nettest.Grid(30, 30, 0.01)
	net.Nodes = append(net.Nodes, topology.Node{ID: "spur"})
	net.Links = append(net.Links, topology.Link{ID: "spur", A: 900, B: 5, Reliability: topology.Unavailability(0.25)})
	p := must(connectivity.AnalyzePath(t.Context(), net, 900, 5, connectivity.Options{Method: connectivity.Exact, MemoryBudget: 1}))
	near(t, "disconnection", p.Disconnection, 0.25, 0)
}

func TestBadQuestionsAboutTwoNodesAreNamed(t *testing.T) {
	with := func(traits topology.Traits) *topology.Network {
		net := nettest.Chain(2, 0.1)
		net.Links[1].Traits = &traits
		return net
	}
	ctx, plain, none := t.Context(), nettest.Chain(2, 0.1), connectivity.Options{}
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"not both among":             failure(connectivity.AnalyzePath(ctx, plain, 0, 3, none)),
		"two different nodes":        failure(connectivity.AnalyzePath(ctx, plain, 1, 1, none)),
		`"l1": capacity -1`:          failure(connectivity.AnalyzePath(ctx, with(topology.Traits{Capacity: -1}), 0, 1, none)),
		`"l1": length NaN`:           failure(connectivity.FindTour(ctx, with(topology.Traits{Length: math.NaN()}), 0, 0, none)),
		"use a larger unit":          failure(connectivity.NewLengths(ctx, with(topology.Traits{Length: 1e308}), none)),
		`regime "mild"`:              failure(connectivity.FindLimit(ctx, plain, 0, 1, "mild", none)),
		"exponent to be more than 0": failure(connectivity.FindLimit(ctx, with(topology.Traits{Coefficient: 1}), 0, 1, connectivity.Weak, none)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
