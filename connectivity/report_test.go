package connectivity_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func randomGateways(random *rand.Rand, net *topology.Network) []int {
	gateways := []int{random.IntN(len(net.Nodes))}
	for random.IntN(4) == 0 {
		gateways = append(gateways, random.IntN(len(net.Nodes)))
	}
	return gateways
}

func TestReportEqualsEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 3000, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 7, 11)
		checkReport(t, net, randomGateways(random, net), 1+random.IntN(20))
	})
}

func TestReportWithRoutersRisksAndJunctionsEqualsEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 3000, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 6, 8)
		nettest.AddHazards(net, random, 3, 4)
		checkReport(t, net, randomGateways(random, net), 1+random.IntN(20))
	})
}

func TestReportOnDenseNetworksEqualsEnumeration(t *testing.T) {
	t.Parallel()
	shapes := []func() *topology.Network{
		func() *topology.Network { return nettest.Complete(5, 0) },
		func() *topology.Network { return nettest.Wheel(6, 0) },
		func() *topology.Network { return nettest.Tube(2, 4, 0) },
		func() *topology.Network { return nettest.Grid(3, 3, 0) },
	}
	eachSeed(t, 200, func(seed int) {
		random, net := nettest.Seeded(seed), shapes[seed%len(shapes)]()
		for i := range net.Links {
			net.Links[i].Reliability = nettest.RandomReliability(random)
		}
		nettest.AddHazards(net, random, 1, 1)
		checkReport(t, net, randomGateways(random, net), 1+random.IntN(40))
	})
}

func checkReport(t *testing.T, net *topology.Network, gateways []int, top int) {
	t.Helper()
	r, n := must(connectivity.Analyze(t.Context(), net, gateways, connectivity.Options{Top: top})), newNaive(net, gateways)
	if r.Method != connectivity.Exact || *r.Error != 0 || len(r.Warnings) > 0 {
		t.Fatalf("method %s, error %v, warnings %q", r.Method, *r.Error, r.Warnings)
	}
	near(t, "disconnection", r.Disconnection, n.mean(n.anySite), 0)
	near(t, "expected cut off", r.ExpectedCutOff, n.mean(n.count), 0)
	checkOutages(t, r.Outages, n, n.anySite)
	sites := r.Sites
	for v := range net.Nodes {
		if !net.Nodes[v].Junction {
			near(t, "cut off of "+sites[0].ID, sites[0].CutOff, n.mean(node(v)), 0)
			checkOutages(t, sites[0].Outages, n, node(v))
			sites = sites[1:]
		}
	}
	for i, link := range r.Links {
		// A difference has the rounding of what it is the difference of.
		const rounding = 1e-14
		near(t, "importance of "+link.ID, link.Importance, n.difference(n.anySite, i), rounding*r.Disconnection)
		near(t, "impact of "+link.ID, link.Impact, n.difference(n.count, i), rounding*r.ExpectedCutOff)
	}
	order, count, sum := n.smallestCuts(n.sites)
	if r.Asymptotic.Order != order || r.Asymptotic.Cuts != count {
		t.Fatalf("asymptotic = %+v, want order %d and %d cuts", r.Asymptotic, order, count)
	}
	near(t, "asymptotic disconnection", r.Asymptotic.Disconnection, sum, 0)
	checkNarrowPlaces(t, r.NarrowPlaces, n, top)
}

func checkOutages(t *testing.T, got connectivity.Outages, n *naive, m measure) {
	t.Helper()
	want := n.perYear(m)
	if got.OutagesPerYear == nil {
		near(t, "outages a year, which are not given,", 0, want, 0)
		return
	}
	const repairsPerYear = 1e4
	near(t, "outages a year", *got.OutagesPerYear, want, 1e-14*repairsPerYear*n.mean(m))
}

func checkNarrowPlaces(t *testing.T, places []connectivity.NarrowPlace, n *naive, top int) {
	t.Helper()
	cuts := slices.DeleteFunc(n.minimalCuts(n.sites), func(cut uint) bool { return n.allDown(cut) == 0 })
	slices.SortFunc(cuts, func(a, b uint) int { return cmp.Compare(n.allDown(b), n.allDown(a)) })
	if len(places) != min(top, len(cuts)) {
		t.Fatalf("%d narrow places, want %d of %d: %+v", len(places), top, len(cuts), places)
	}
	unused := slices.Clone(cuts)
	for i, place := range places {
		var state uint
		for _, id := range slices.Concat(place.Links, place.Nodes, place.Risks) {
			state |= 1 << slices.IndexFunc(n.parts, func(p nettest.Part) bool { return p.ID == id })
		}
		at := slices.Index(unused, state)
		if at < 0 {
			t.Fatalf("%+v is not a minimal cut, or is listed twice", place)
		}
		unused = slices.Delete(unused, at, at+1)
		near(t, "probability", place.Probability, n.allDown(state), 0)
		near(t, "probability for its rank", place.Probability, n.allDown(cuts[i]), 1e-9*place.Probability)
		isolates := []string{}
		for v, node := range n.net.Nodes {
			if (n.lost[state]&^n.lost[0]&n.sites)>>v&1 != 0 {
				isolates = append(isolates, node.ID)
			}
		}
		if !slices.Equal(place.Isolates, isolates) {
			t.Fatalf("%+v should isolate %q", place, isolates)
		}
	}
}

func TestSmallProbabilitiesKeepTheirDigits(t *testing.T) {
	r := must(connectivity.Analyze(t.Context(), nettest.New(1e-9, [2]int{0, 1}, [2]int{0, 1}, [2]int{0, 1}), []int{0}, connectivity.Options{}))
	near(t, "disconnection", r.Disconnection, 1e-27, 0)
	near(t, "cut off", r.Sites[1].CutOff, 1e-27, 0)
	near(t, "importance", r.Links[0].Importance, 1e-18, 0)
	near(t, "narrow place", r.NarrowPlaces[0].Probability, 1e-27, 0)
}

func TestThreeRungLadderOfThePapers(t *testing.T) {
	net := nettest.New(0.1, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 2}, [2]int{1, 3}, [2]int{2, 4}, [2]int{3, 4},
		[2]int{3, 5}, [2]int{4, 6}, [2]int{5, 6}, [2]int{5, 7}, [2]int{6, 7})
	r := must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{}))
	near(t, "connection of the ends", 1-r.Sites[7].CutOff, 0.955596003, 1e-9)
}

func TestLargeNetworksOfThePapersForms(t *testing.T) {
	t.Parallel()
	size := nettest.Scaled(30_000)
	for name, test := range map[string]struct {
		net   *topology.Network
		form  topology.Form
		order int
		cuts  int
	}{
		"chain":        {nettest.Chain(size, 1e-9), topology.SeriesParallel, 1, size},
		"ring":         {nettest.Ring(size, 1e-12), topology.SeriesParallel, 2, size * (size - 1) / 2},
		"ladder":       {nettest.Ladder(size/3, 1e-9), topology.SeriesParallel, 2, size/3 + 3},
		"wheel":        {nettest.Wheel(size/2, 1e-9), topology.GluedRadialCircle, 3, size / 2},
		"glued wheels": {nettest.GluedWheels(size/12, 6, 1e-9), topology.GluedRadialCircle, 3, size / 2},
	} {
		t.Run(name, func(t *testing.T) {
			gateway := nettest.Shuffle(test.net, nettest.Seeded(1))[1]
			r := must(connectivity.Analyze(t.Context(), test.net, []int{gateway}, connectivity.Options{}))
			if r.Method != connectivity.Exact || r.Form != test.form || r.Asymptotic.Order != test.order || r.Asymptotic.Cuts != int64(test.cuts) {
				t.Fatalf("%s, %s, %+v; want exact, %s, order %d, %d cuts", r.Method, r.Form, r.Asymptotic, test.form, test.order, test.cuts)
			}
			near(t, "disconnection against its limit", r.Disconnection, r.Asymptotic.Disconnection, 1e-4*r.Disconnection)
			if len(r.NarrowPlaces) != connectivity.DefaultTop || len(r.NarrowPlaces[9].Links) != test.order {
				t.Errorf("narrow places: %d", len(r.NarrowPlaces))
			}
		})
	}
}
