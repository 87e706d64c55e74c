package connectivity_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func TestFollowingChangesEqualsStartingAfresh(t *testing.T) {
	t.Parallel()
	a := connectivity.NewAnalyzer(connectivity.Options{})
	eachSeed(t, 300, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 16, 22)
		nettest.AddHazards(net, random, 2, 1)
		gateways := randomGateways(random, net)
		if err := a.Load(t.Context(), net, gateways); err != nil {
			t.Fatal(err)
		}
		changed := *net
		changed.Links = append([]topology.Link(nil), net.Links...)
		for range min(len(net.Links), 4) {
			if must(a.Disconnection(t.Context())); random.IntN(2) == 0 {
				must(a.Figures(t.Context()))
			}
			link, r := random.IntN(len(net.Links)), nettest.RandomReliability(random)
			changed.Links[link].Reliability = r
			if err := a.SetLink(link, r); err != nil {
				t.Fatal(err)
			}
		}
		changed.Nodes = append([]topology.Node(nil), net.Nodes...)
		for v, node := range net.Nodes {
			r := topology.MeanTimes(1+random.Float64(), random.Float64())
			if err := a.SetRouter(v, r); (err == nil) != (node.Reliability.Down > 0) {
				t.Fatalf("node %d: %v", v, err)
			} else if err == nil {
				changed.Nodes[v].Reliability = r
			}
		}
		want := must(connectivity.Analyze(t.Context(), &changed, gateways, connectivity.Options{}))
		near(t, "disconnection alone", must(a.Disconnection(t.Context())), want.Disconnection, 0)
		if diff := cmp.Diff(want, must(a.Report(t.Context()))); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestAReportSolvesOnlyWhatHasChanged(t *testing.T) {
	t.Parallel()
	eachSeed(t, 100, func(seed int) {
		random, a := nettest.Seeded(seed), connectivity.NewAnalyzer(connectivity.Options{})
		net := nettest.Random(random, 20, 24)
		nettest.AddHazards(net, random, 2, 1)
		for step := range 6 {
			next := *net
			next.Links = slices.Clone(net.Links)
			for i := range next.Links {
				if step == 0 || step%2 == 1 && random.IntN(len(next.Links)) == 0 {
					next.Links[i].Reliability = topology.MeanTimes(1+random.Float64(), random.Float64())
				}
			}
			if step == 3 && len(next.Links) > 0 {
				next.Links = next.Links[1:]
			}
			if net = &next; a.Load(t.Context(), net, []int{0}) != nil {
				t.Fatal("not loaded")
			}
			if diff := cmp.Diff(must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{})), must(a.Report(t.Context()))); diff != "" {
				t.Fatal(diff)
			}
		}
	})

	// A spur is cut from the first wheel, which changes its weights and nothing else.
	a, net := connectivity.NewAnalyzer(connectivity.Options{}), nettest.GluedWheels(20, 6, 0.01)
	for i := range net.Links {
		net.Links[i].Reliability = topology.Unavailability(1 / float64(100+i))
	}
	spurred := *net
	spurred.Nodes = append(slices.Clip(net.Nodes), topology.Node{ID: "spur"})
	spurred.Links = append(slices.Clip(net.Links), topology.Link{ID: "spur", A: 1, B: len(net.Nodes), Reliability: topology.Unavailability(0.1)})
	for _, c := range []struct {
		net    *topology.Network
		solved int
	}{{&spurred, 20}, {&spurred, 0}, {net, 1}} {
		if err := a.Load(t.Context(), c.net, []int{0}); err != nil {
			t.Fatal(err)
		}
		if must(a.Report(t.Context())); a.Solved() != c.solved {
			t.Errorf("solved %d blocks, want %d", a.Solved(), c.solved)
		}
	}
}

func TestReplayDoesNotAllocate(t *testing.T) {
	a, ctx := connectivity.NewAnalyzer(connectivity.Options{}), t.Context()
	if err := a.Load(ctx, nettest.GluedWheels(20, 6, 0.01), []int{0}); err != nil {
		t.Fatal(err)
	}
	link := 0
	allocations := testing.AllocsPerRun(100, func() {
		link += 2
		if err := a.SetLink(link, topology.Unavailability(0.5)); err != nil {
			t.Fatal(err)
		}
		must(a.Figures(ctx))
	})
	if allocations != 0 {
		t.Errorf("%v allocations a replay", allocations)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*topology.Network, *[]int, *connectivity.Options){
		`link "l1": no unavailability`: func(n *topology.Network, _ *[]int, _ *connectivity.Options) {
			n.Links[1].Reliability = topology.Reliability{}
		},
		`link "l0": availability NaN`: func(n *topology.Network, _ *[]int, _ *connectivity.Options) {
			n.Links[0].Reliability = topology.Unavailability(math.NaN())
		},
		`node "n2": availability -1`: func(n *topology.Network, _ *[]int, _ *connectivity.Options) {
			n.Nodes[2].Reliability = topology.Unavailability(2)
		},
		`link "l2": ends`:   func(n *topology.Network, _ *[]int, _ *connectivity.Options) { n.Links[2].B = 3 },
		`link "l0": risk 0`: func(n *topology.Network, _ *[]int, _ *connectivity.Options) { n.Links[0].Risks = []int{0} },
		"gateway 7":         func(_ *topology.Network, g *[]int, _ *connectivity.Options) { *g = []int{7} },
		"no gateway":        func(_ *topology.Network, g *[]int, _ *connectivity.Options) { *g = nil },
		`method "bounded"`:  func(_ *topology.Network, _ *[]int, o *connectivity.Options) { o.Method = connectivity.Bounded },
	} {
		net, gateways, options := nettest.Ring(3, 0.1), []int{0}, connectivity.Options{}
		spoil(net, &gateways, &options)
		if _, err := connectivity.Analyze(t.Context(), net, gateways, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func TestEmptyNetworkHasEmptyLists(t *testing.T) {
	got := string(must(json.Marshal(must(connectivity.Analyze(t.Context(), &topology.Network{}, nil, connectivity.Options{})))))
	if strings.Contains(got, "null") || !strings.Contains(got, `"narrow_places":[]`) {
		t.Error(got)
	}
}

func TestCancellingStopsAWideBlock(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	options := connectivity.Options{Progress: func(float64) { cancel() }}
	if _, err := connectivity.Analyze(ctx, nettest.Torus(30, 30, 0.1), []int{0}, options); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
