package connectivity_test

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// allTours walks every trail, and returns a bit for each link of those that are tours.
func allTours(net *topology.Network, from, to int) (tours []uint, stops uint) {
	stops = 1<<from | 1<<to
	for v, node := range net.Nodes {
		if !node.Junction {
			stops |= 1 << v
		}
	}
	walked := map[uint]bool{} // the links taken settle where a trail is
	var walk func(at int, links, nodes uint)
	walk = func(at int, links, nodes uint) {
		if walked[links] = true; at == to && nodes&stops == stops {
			tours = append(tours, links)
		}
		for i, link := range net.Links {
			if next := link.A + link.B - at; (link.A == at || link.B == at) && !walked[links|1<<i] {
				walk(next, links|1<<i, nodes|1<<next)
			}
		}
	}
	walk(from, 0, 1<<from)
	return tours, stops
}

// naiveTour goes through every state of a network.
func naiveTour(net *topology.Network, from, to int) (chance, failure, shortest float64) {
	tours, stops := allTours(net, from, to)
	parts, shortest := nettest.Parts(net), math.Inf(1)
	for state := range uint(1) << len(parts) {
		down, stopped := state&(1<<len(net.Links)-1), false
		for n, part := range parts[len(net.Links):] {
			if state>>(len(net.Links)+n)&1 == 0 {
				continue
			}
			stopped = stopped || part.Node >= 0 && stops>>part.Node&1 != 0
			for i, link := range net.Links {
				if link.A == part.Node || link.B == part.Node || slices.Contains(link.Risks, part.Risk) {
					down |= 1 << i
				}
			}
		}
		if !stopped && slices.ContainsFunc(tours, func(links uint) bool { return links&down == 0 }) {
			chance += nettest.Chance(parts, state, -1)
		} else {
			failure += nettest.Chance(parts, state, -1)
		}
	}
	working := usable(net)
	for _, links := range tours {
		set := slices.DeleteFunc(slices.Clone(working), func(i int) bool { return links>>i&1 == 0 })
		if len(set) == bits.OnesCount(links) && chance > 0 {
			shortest = min(shortest, lightest(net, [][]int{set}, lengthOf))
		}
	}
	return chance, failure, shortest
}

func checkTour(t *testing.T, net *topology.Network, from, to int) (exists bool) {
	t.Helper()
	got := must(connectivity.FindTour(t.Context(), net, from, to, connectivity.Options{}))
	chance, failure, shortest := naiveTour(net, from, to)
	near(t, "probability", got.Probability, chance, 0)
	near(t, "failure", got.Failure, failure, 0)
	checkLog(t, "probability", got.Log10Probability, chance)
	checkLog(t, "failure", got.Log10Failure, failure)
	if (got.Shortest == nil) != (chance == 0) || (got.Shortest == nil) != (len(got.Unreached)+len(got.Obstacle) > 0) {
		t.Fatalf("got %+v, with probability %v", got, chance)
	}
	if got.Shortest == nil {
		return false
	}
	checkRoute(t, net, got.Shortest, from, to, shortest)
	for _, node := range net.Nodes {
		if !node.Junction && !slices.Contains(got.Shortest.Nodes, node.ID) {
			t.Fatalf("%+v misses %s", got.Shortest, node.ID)
		}
	}
	return true
}

func TestToursEqualEnumeration(t *testing.T) {
	t.Parallel()
	tried, found := 0, 0
	eachSeed(t, 600, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 7, 11)
		addTraits(net, random)
		if seed%3 == 0 {
			nettest.AddHazards(net, random, 2, 3*(seed%2))
		}
		from := random.IntN(len(net.Nodes))
		for _, to := range []int{from, random.IntN(len(net.Nodes))} {
			if tried++; checkTour(t, net, from, to) {
				found++
			}
		}
	})
	if found < tried/4 {
		t.Errorf("only %d of %d networks had a tour to check", found, tried)
	}
}

func TestToursOfDenseNetworksEqualEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 40, func(seed int) {
		random := nettest.Seeded(seed)
		net := []*topology.Network{nettest.Wheel(6, 0), nettest.Complete(6, 0), nettest.GluedWheels(2, 3, 0), nettest.Grid(3, 3, 0)}[seed%4]
		nettest.Shuffle(net, random)
		net.Links = net.Links[:min(len(net.Links), 13)]
		for i := range net.Links {
			net.Links[i].Reliability = topology.Unavailability(random.Float64() / 2)
		}
		addTraits(net, random)
		nettest.AddHazards(net, random, seed%3/2, 0)
		checkTour(t, net, 0, random.IntN(3))
	})
}

func TestPetersenGraphHasNoClosedTour(t *testing.T) {
	var links [][2]int
	for i := range 5 {
		links = append(links, [2]int{i, (i + 1) % 5}, [2]int{i, 5 + i}, [2]int{5 + i, 5 + (i+2)%5})
	}
	if got := must(connectivity.FindTour(t.Context(), nettest.New(0.1, links...), 0, 0, connectivity.Options{})); got.Probability != 0 || len(got.Obstacle) != len(links) {
		t.Errorf("got %+v", got)
	}
}

func TestToursOfLargeNetworksOfThePapersForms(t *testing.T) {
	t.Parallel()
	tiny := connectivity.Options{MemoryBudget: 1} // these forms are outside the limit
	const wheels = 1000
	one := must(connectivity.FindTour(t.Context(), nettest.Wheel(6, 0.4), 0, 0, tiny))
	glued := must(connectivity.FindTour(t.Context(), nettest.GluedWheels(wheels, 6, 0.4), 0, 0, tiny))
	near(t, "the length over glued wheels", glued.Shortest.Length, 7*wheels, 0)
	near(t, "their probability", glued.Probability, 0, 0)
	near(t, "its logarithm", *glued.Log10Probability, wheels*math.Log10(one.Probability), 0)

	const size = 3000
	ring := must(connectivity.FindTour(t.Context(), nettest.Ring(size, 0.4), 0, 0, tiny))
	near(t, "a ring", *ring.Log10Probability, size*math.Log10(0.6), 0)
	ladder := must(connectivity.FindTour(t.Context(), nettest.Ladder(size, 0.001), 0, 0, tiny))
	near(t, "a ladder, which needs its rails and outer rungs", ladder.Probability, math.Pow(0.999, 2*size), 0)

	wheel := nettest.Wheel(size/10, 0.01)
	fromHub := must(connectivity.FindTour(t.Context(), wheel, 0, 0, tiny))
	rim := nettest.Shuffle(wheel, nettest.Seeded(1))[1]
	fromRim := must(connectivity.FindTour(t.Context(), wheel, rim, rim, tiny))
	near(t, "a wheel from its rim", fromRim.Probability, fromHub.Probability, 0)
	near(t, "its length", fromRim.Shortest.Length, size/10+1, 0)
}

func TestTourOutOfReachIsRefusedWithItsLimit(t *testing.T) {
	t.Parallel()
	for limit, net := range map[string]*topology.Network{
		"more than 8 nodes wide":   nettest.Grid(40, 40, 0.01),
		"limit of 2097152 steps":   nettest.Complete(7, 0.01),
		"144 nodes and 264 links ": nettest.Grid(12, 12, 0.01),
	} {
		options := connectivity.Options{MemoryBudget: 1 << 20}
		if _, err := connectivity.FindTour(t.Context(), net, 0, 0, options); !errors.Is(err, connectivity.ErrTooWide) || !strings.Contains(err.Error(), limit) {
			t.Errorf("got %v, want %q", err, limit)
		}
		// A bridge settles the matter, whatever else there is.
		net.Nodes = append(net.Nodes, topology.Node{ID: "spur"})
		net.Links = append(net.Links, topology.Link{ID: "spur", B: len(net.Nodes) - 1, Reliability: topology.Unavailability(0.1)})
		if got := must(connectivity.FindTour(t.Context(), net, 0, 0, options)); !slices.Equal(got.Obstacle, []string{"spur"}) {
			t.Errorf("got %+v", got)
		}
	}
}
