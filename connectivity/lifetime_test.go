package connectivity_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func hazard(life topology.Life, t float64) float64 {
	switch life.Law {
	case topology.Exponential:
		return t / life.Scale
	case topology.Weibull:
		return math.Pow(t/life.Scale, life.Shape)
	case topology.Gompertz:
		return life.Shape * math.Expm1(t/life.Scale)
	}
	return 0
}

func withLives(net *topology.Network, life func(link int) topology.Life) *topology.Network {
	for i := range net.Links {
		net.Links[i].Traits = &topology.Traits{Life: life(i)}
	}
	return net
}

func allOf(net *topology.Network, law topology.Law, scale, shape float64) *topology.Network {
	return withLives(net, func(int) topology.Life { return topology.Life{Law: law, Scale: scale, Shape: shape} })
}

var laws = []topology.Law{topology.Exponential, topology.Weibull, topology.Gompertz}

// randomLives draws from few values, so that tails have ties.
func randomLives(net *topology.Network, random *rand.Rand, laws []topology.Law) *topology.Network {
	return withLives(net, func(int) topology.Life {
		return topology.Life{Law: laws[random.IntN(len(laws))], Scale: float64(1 + random.IntN(3)), Shape: 0.5 * float64(1+random.IntN(4))}
	})
}

func survive(t *testing.T, net *topology.Network, mission connectivity.Mission, seconds ...float64) *connectivity.Lifetime {
	mission.Seconds = seconds
	return must(connectivity.Survive(t.Context(), net, mission, connectivity.Options{}))
}

var fromNode0 = connectivity.Mission{Gateways: []int{0}}

// naiveSurvival returns the chances that the mission holds and has failed, at any time.
func naiveSurvival(net *topology.Network, mission connectivity.Mission) func(t float64) (holds, failed float64) {
	n := newNaive(net, mission.Gateways)
	if mission.Sites != nil {
		n.sites = 1 << mission.Sites[0]
	}
	return func(t float64) (holds, failed float64) {
		parts := slices.Clone(n.parts)
		for i, part := range parts {
			h := t * part.FailureRate
			if part.Link >= 0 {
				life, age := net.Links[i].Traits.Life, 0.0
				if mission.Ages != nil {
					age = mission.Ages[i]
				}
				h = hazard(life, age+t) - hazard(life, age)
			}
			if part.Up > 0 {
				parts[i].Up, parts[i].Down = math.Exp(-h), -math.Expm1(-h)
			}
		}
		for state, lost := range n.lost {
			if chance := nettest.Chance(parts, uint(state), -1); lost&n.sites == 0 {
				holds += chance
			} else {
				failed += chance
			}
		}
		return holds, failed
	}
}

func randomMission(random *rand.Rand, net *topology.Network) connectivity.Mission {
	node := func() int { return random.IntN(len(net.Nodes)) }
	mission := connectivity.Mission{Gateways: []int{node(), node()}[:1+random.IntN(2)]}
	if random.IntN(2) == 0 {
		mission.Sites = []int{node()}
	}
	if random.IntN(3) == 0 {
		mission.Ages = make([]float64, len(net.Links))
		for i := range mission.Ages {
			mission.Ages[i] = float64(random.IntN(3)) / 2
		}
	}
	return mission
}

func TestLifetimeEqualsBruteForce(t *testing.T) {
	eachSeed(t, 300, func(seed int) {
		random := nettest.Seeded(seed)
		net := randomLives(nettest.Random(random, 6, 7), random, laws)
		if seed%2 == 1 {
			nettest.AddHazards(net, random, 1, 1)
			for v := range net.Nodes {
				net.Nodes[v].Reliability.FailureRate = 0.2 * math.Ceil(net.Nodes[v].Reliability.Down)
			}
			for r := range net.Risks {
				net.Risks[r].Reliability.FailureRate = 0.3 * math.Ceil(net.Risks[r].Reliability.Down)
			}
		}
		mission := randomMission(random, net)
		want, got := naiveSurvival(net, mission), survive(t, net, mission, 0, 1e-3, 0.4, 3)
		for _, at := range got.Survival {
			holds, failed := want(at.Seconds)
			near(t, "survival", at.Probability, holds, 0)
			near(t, "failure", at.Failure, failed, 0)
		}
		for _, at := range got.Curve {
			holds, _ := want(at.Seconds)
			near(t, "the curve", at.Probability, holds, 0)
		}
		atStart, _ := want(0)
		if atEnd, _ := want(1e9); atEnd == atStart {
			if lasts := got.MeanSeconds == nil; lasts != (atStart == 1) || !lasts && *got.MeanSeconds != 0 || got.Early != nil || got.Late != nil {
				t.Fatalf("survival is always %v, but got %+v", atStart, got)
			}
			return
		}
		half, _ := want(*got.MedianSeconds)
		near(t, "survival at the median", half, 0.5, 0)
		mean := 0.0
		for x := -32.0; x < 10; x++ {
			mean += quad.Fixed(func(x float64) float64 {
				holds, _ := want(math.Exp(x))
				return holds * math.Exp(x)
			}, x, x+1, 6+int(max(0, 24-3*math.Abs(x))), nil, 0)
		}
		near(t, "mean", *got.MeanSeconds, mean, 1e-9*mean)
	})
}

// Exact figures, which equal brute force, must approach each tail.
func TestTailsAreTheLimitsOfSurvival(t *testing.T) {
	nettest.Lengthy(t)
	forms := map[string]int{}
	eachSeed(t, 400, func(seed int) {
		random := nettest.Seeded(seed)
		net := randomLives(nettest.Random(random, 6, 10), random, [][]topology.Law{laws, laws[:1], laws[1:2], laws[2:]}[seed%4])
		mission := randomMission(random, net)
		got := survive(t, net, mission)
		if got.Early == nil {
			return
		}
		early := survive(t, net, mission, 1e-20).Survival[0]
		near(t, "the early tail", *early.Log10Failure, got.Early.Log10Coefficient-20*got.Early.Exponent, 1e-8)

		c, d := *got.Late.Coefficient, got.Late.Exponent
		logAt := func(seconds float64) float64 {
			return *survive(t, net, mission, seconds).Survival[0].Log10Probability * math.Ln10
		}
		switch forms[got.Late.Regime+" "+string(got.Late.Law)]++; got.Late.Law {
		case topology.Exponential:
			near(t, "the late tail", logAt(1e4), math.Log(c)-d*1e4, 1e-7)
		case topology.Weibull:
			near(t, "the late tail", logAt(1e24)/math.Pow(1e24, d), -c, 1e-9)
		case topology.Gompertz:
			near(t, "the late tail", logAt(200)/math.Exp(200*d), -c, 1e-9)
		}
	})
	if len(forms) != 3 {
		t.Errorf("the late tails were %v", forms)
	}
}

func TestLifetimesWithClosedForms(t *testing.T) {
	nettest.Lengthy(t)
	const year = 31557600
	for name, c := range map[string]struct {
		net          *topology.Network
		mean, median float64
	}{
		"long chain":   {allOf(nettest.Chain(2000, 0), topology.Exponential, year, 0), year / 2000.0, year * math.Ln2 / 2000},
		"pair":         {allOf(nettest.Ring(2, 0), topology.Exponential, year, 0), 1.5 * year, -year * math.Log(1-math.Sqrt(0.5))},
		"heavy tail":   {allOf(nettest.Chain(1, 0), topology.Weibull, 1, 0.05), math.Gamma(21), math.Pow(math.Ln2, 20)},
		"sudden death": {allOf(nettest.Chain(1, 0), topology.Weibull, year, 5000), year * math.Gamma(1.0002), year * math.Pow(math.Ln2, 0.0002)},
		// The mean is e times the exponential integral E1(1).
		"gompertz": {allOf(nettest.Chain(1, 0), topology.Gompertz, 1e-3, 1), 0.596347362323194e-3, 1e-3 * math.Log1p(math.Ln2)},
	} {
		got := survive(t, c.net, fromNode0)
		near(t, name+": mean", *got.MeanSeconds, c.mean, 1e-9*c.mean)
		near(t, name+": median", *got.MedianSeconds, c.median, 0)
	}
}

func TestLifetimeKeepsWhatAFloatCannot(t *testing.T) {
	const links = 1000
	ring := survive(t, allOf(nettest.Ring(links, 0), topology.Exponential, 1, 0), fromNode0, 5)
	near(t, "a ring's survival", *ring.Survival[0].Log10Probability, (-5*(links-1)+math.Log(links-(links-1)*math.Exp(-5)))/math.Ln10, 0)
	near(t, "its spanning trees", *ring.Late.Coefficient, links, 0)
	near(t, "its cuts", *ring.Early.Coefficient, links*(links-1)/2, 0)

	bundle := survive(t, allOf(nettest.New(0, slices.Repeat([][2]int{{0, 1}}, 100)...), topology.Exponential, 1e9, 0), fromNode0, 1)
	near(t, "a bundle's failure", *bundle.Survival[0].Log10Failure, -900, 1e-7)
	if near(t, "its coefficient", bundle.Early.Log10Coefficient, -900, 0); bundle.Early.Coefficient != nil {
		t.Errorf("1e-900 is given as %v", *bundle.Early.Coefficient)
	}
}

func TestBoundedLifetimeHoldsItsBounds(t *testing.T) {
	nettest.Lengthy(t)
	for seed, sites := range [][]int{nil, {48}, nil} {
		if nettest.Hurried() && seed > 0 {
			break
		}
		net := randomLives(nettest.Grid(7, 7, 0), nettest.Seeded(seed), laws)
		mission := connectivity.Mission{Gateways: []int{0}, Sites: sites, Seconds: []float64{1e-4, 0.01, 0.3}}
		exact := survive(t, net, mission, mission.Seconds...)
		got := must(connectivity.Survive(t.Context(), net, mission, connectivity.Options{MemoryBudget: []int64{1 << 20, 1 << 20, 1}[seed]}))
		if got.Method != connectivity.Bounded || got.Late != nil || len(got.Warnings) != 1 {
			t.Fatalf("got %+v", got)
		}
		for i, at := range got.Survival {
			near(t, "survival", at.Probability, exact.Survival[i].Probability, at.Error)
		}
		near(t, "an early error", got.Survival[0].Error, 0, 0.01)
		near(t, "mean", *got.MeanSeconds, *exact.MeanSeconds, (got.MeanRange[1]-got.MeanRange[0])/2)
		near(t, "median", *got.MedianSeconds, *exact.MedianSeconds, (got.MedianRange[1]-got.MedianRange[0])/2)
		near(t, "early exponent", got.Early.Exponent, exact.Early.Exponent, 0)
		near(t, "early coefficient", *got.Early.Coefficient, *exact.Early.Coefficient, 0)
	}
}

func TestLifetimeIgnoresBlocksOffTheWay(t *testing.T) {
	net := nettest.Complete(40, 0)
	net.Nodes = append(net.Nodes, topology.Node{ID: "spur"})
	net.Links = append(net.Links, topology.Link{ID: "spur", B: 40, Reliability: topology.Unavailability(0)})
	got := survive(t, allOf(net, topology.Exponential, 7, 0), connectivity.Mission{Gateways: []int{0}, Sites: []int{40}})
	if near(t, "mean", *got.MeanSeconds, 7, 1e-8); got.Method != connectivity.Exact {
		t.Errorf("the method is %s", got.Method)
	}
}

func TestLifetimeRefusesBadInput(t *testing.T) {
	if _, err := connectivity.Survive(t.Context(), nettest.Ring(3, 0.1), fromNode0, connectivity.Options{}); !errors.Is(err, connectivity.ErrNoLife) {
		t.Errorf("links without lives gave %v", err)
	}
	good := allOf(nettest.Ring(3, 0), topology.Weibull, 1, 2)
	for _, m := range []connectivity.Mission{
		{}, {Gateways: []int{0}, Sites: []int{3}}, {Gateways: []int{0}, Seconds: []float64{math.NaN()}},
		{Gateways: []int{0}, Ages: []float64{1}}, {Gateways: []int{0}, Ages: []float64{1, 1, -1}},
	} {
		if _, err := connectivity.Survive(t.Context(), good, m, connectivity.Options{}); err == nil {
			t.Errorf("%+v was accepted", m)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := connectivity.Survive(ctx, good, fromNode0, connectivity.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave %v", err)
	}
}
