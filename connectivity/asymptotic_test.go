package connectivity_test

import (
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

var asymptotic = connectivity.Options{Method: connectivity.Asymptotic}

func TestSmallestCutsOfKnownShapes(t *testing.T) {
	nettest.Lengthy(t)
	t.Parallel()
	var dodecahedron, icosahedron [][2]int
	for i := range 10 {
		dodecahedron = append(dodecahedron, [2]int{i, (i + 1) % 10}, [2]int{i, 10 + i}, [2]int{10 + i, 10 + (i+2)%10})
		icosahedron = append(icosahedron, [2]int{i, (i + 1) % 10}, [2]int{i, (i + 2) % 10}, [2]int{i, 10 + i%2})
	}
	for name, test := range map[string]struct {
		net   *topology.Network
		order int
		cuts  int64
	}{
		"grid":         {nettest.Grid(5, 7, 0.001), 2, 4},
		"wide grid":    {nettest.Grid(40, 40, 0.001), 2, 4},
		"tube":         {nettest.Tube(4, 6, 0.001), 3, 12},
		"torus":        {nettest.Torus(3, 4, 0.001), 4, 12},
		"wide torus":   {nettest.Torus(30, 30, 0.001), 4, 900},
		"dodecahedron": {nettest.New(0.001, dodecahedron...), 3, 20},
		"icosahedron":  {nettest.New(0.001, icosahedron...), 5, 12},
	} {
		r := must(connectivity.Analyze(t.Context(), test.net, []int{0}, asymptotic))
		if r.Method != connectivity.Asymptotic || r.Error != nil || r.Asymptotic.Order != test.order || r.Asymptotic.Cuts != test.cuts {
			t.Errorf("%s: %s, %+v; want order %d and %d cuts", name, r.Method, r.Asymptotic, test.order, test.cuts)
		}
		near(t, name, r.Disconnection, r.Asymptotic.Disconnection, 0)
	}
}

// Blocks are counted on a tape where the budget allows, and by flows elsewhere.
func TestAsymptoticFiguresAreSumsOverSmallestCuts(t *testing.T) {
	t.Parallel()
	eachSeed(t, 40, func(seed int) {
		random, net := nettest.Seeded(seed), nettest.Complete(6, 0)
		for i := range net.Links {
			net.Links[i].Reliability = topology.Unavailability(0.1 * random.Float64())
		}
		nettest.Shuffle(net, random)
		net.Links = net.Links[:12+seed%3]
		options := asymptotic
		options.MemoryBudget = int64(seed % 2 * 4000)
		r, n := must(connectivity.Analyze(t.Context(), net, []int{0}, options)), newNaive(net, []int{0})
		if len(r.Blocks) > 1 {
			return
		}
		for v, site := range r.Sites {
			_, _, sum := n.smallestCuts(1 << v)
			near(t, "cut off", site.CutOff, sum, 0)
		}
		checkPairs(t, must(connectivity.NewPairs(t.Context(), net, options)), fromEachGateway(t, net, asymptotic), 0)
	})
}

func TestAsymptoticFiguresApproachExactOnes(t *testing.T) {
	t.Parallel()
	eachSeed(t, 30, func(seed int) {
		random, net := nettest.Seeded(seed), nettest.Random(nettest.Seeded(seed), 14, 36)
		for i := range net.Links {
			net.Links[i].Reliability = topology.Unavailability(1e-7 * (1 + random.Float64()))
		}
		options := asymptotic
		options.MemoryBudget = 1
		got, want := must(connectivity.Analyze(t.Context(), net, []int{0}, options)), must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{}))
		const share = 1e-4
		near(t, "disconnection", got.Disconnection, want.Disconnection, share*want.Disconnection)
		for v, site := range want.Sites {
			near(t, "cut off", got.Sites[v].CutOff, site.CutOff, share*site.CutOff)
		}
		for i, link := range want.Links {
			// Links outside the smallest cuts matter an order less.
			near(t, "importance", got.Links[i].Importance, link.Importance, share*want.Disconnection/1e-7)
			near(t, "impact", got.Links[i].Impact, link.Impact, share*want.ExpectedCutOff/1e-7)
		}
	})
}

func TestWheelWithAWeakRimIsAsGoodAsItsSpokes(t *testing.T) {
	spokes := []float64{0.006485, 0.00273, 0.004062, 0.019809, 0.01901, 0.009738}
	rim := []float64{0.9867177, 0.99510789, 0.989705, 0.99426881, 0.9819593, 0.9965939}
	net := nettest.Wheel(6, 0)
	for i := range spokes {
		net.Links[2*i].Reliability, net.Links[2*i+1].Reliability = topology.Unavailability(spokes[i]), topology.Unavailability(rim[i])
	}
	r := must(connectivity.Analyze(t.Context(), net, []int{0}, asymptotic))
	near(t, "the spokes' product", 1-r.Disconnection, 0.939604, 1e-6)
	if r.Asymptotic.Order != 3 || r.Blocks[0].Hub != "n0" {
		t.Errorf("%+v and %+v should describe the whole wheel", r.Asymptotic, r.Blocks)
	}
	near(t, "a pair", must(connectivity.NewPairs(t.Context(), net, asymptotic)).At(1, 2), 1-(1-spokes[0])*(1-spokes[1]), 0)
	near(t, "the exact figure", 1-must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{})).Disconnection, 0.940743, 1e-6)
}
