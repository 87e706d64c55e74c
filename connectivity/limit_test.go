package connectivity_test

import (
	"math"
	"slices"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

var allRegimes = []connectivity.Regime{connectivity.Weak, connectivity.Strong, connectivity.WeakExp, connectivity.StrongExp}

// naiveLimit applies a regime's definition to every path or cut.
type naiveLimit struct {
	net          *topology.Network
	sets         [][]int
	cuts, summed bool
}

func newNaiveLimit(net *topology.Network, from, to int, regime connectivity.Regime) naiveLimit {
	n := naiveLimit{net: net, cuts: regime == connectivity.Strong || regime == connectivity.StrongExp}
	if n.summed = regime == connectivity.Weak || regime == connectivity.Strong; n.cuts {
		n.sets = allCuts(net, from, to)
	} else {
		n.sets = allPaths(net, from, to)
	}
	return n
}

// exponent returns a set's, with that of one link, which may be -1, changed.
func (n naiveLimit) exponent(set []int, link int, changed float64) (total float64) {
	for _, i := range set {
		d := n.net.Links[i].Traits.Exponent
		if i == link {
			d = changed
		}
		if n.summed {
			total += d
		} else {
			total = max(total, d)
		}
	}
	return total
}

func (n naiveLimit) least(link int, changed float64) float64 {
	least := math.Inf(1)
	for _, set := range n.sets {
		least = min(least, n.exponent(set, link, changed))
	}
	return least
}

func same(x, y float64) bool { return math.Abs(x-y) < 1e-9 }

func (n naiveLimit) solve() (exponent, coefficient float64, narrow, invariant []int) {
	exponent = n.least(-1, 0)
	for _, set := range n.sets {
		if !same(n.exponent(set, -1, 0), exponent) {
			continue
		}
		product, sum, top := 1.0, 0.0, []int{}
		for _, i := range set {
			traits := n.net.Links[i].Traits
			if product *= traits.Coefficient; traits.Exponent == exponent {
				sum, top = sum+traits.Coefficient, append(top, i)
			}
		}
		switch {
		case n.summed:
			coefficient, narrow = coefficient+product, append(narrow, set...)
		case same(sum, coefficient):
			narrow = append(narrow, top...)
		case narrow == nil || sum < coefficient:
			coefficient, narrow = sum, top
		}
	}
	// Removing a link and merging its ends are the two extremes of its exponent.
	for i := range n.net.Links {
		if same(n.least(i, 0), n.least(i, math.Inf(1))) {
			invariant = append(invariant, i)
		}
	}
	slices.Sort(narrow)
	return exponent, coefficient, slices.Compact(narrow), invariant
}

func TestLimitsEqualTheirDefinitions(t *testing.T) {
	t.Parallel()
	eachSeed(t, 400, func(seed int) {
		net, from, to := randomPort(seed)
		for _, regime := range allRegimes {
			got := must(connectivity.FindLimit(t.Context(), net, from, to, regime, connectivity.Options{}))
			if allPaths(net, from, to) == nil {
				if got.Coefficient != 0 || got.Log10Coefficient != nil || len(got.Narrow) > 0 {
					t.Fatalf("with no path, got %+v", got)
				}
				return
			}
			exponent, coefficient, narrow, invariant := newNaiveLimit(net, from, to, regime).solve()
			near(t, string(regime)+" exponent", got.Exponent, exponent, 0)
			near(t, string(regime)+" coefficient", got.Coefficient, coefficient, 0)
			if !slices.Equal(linkIndices(net, got.Narrow), narrow) || !slices.Equal(linkIndices(net, got.Invariant), invariant) {
				t.Fatalf("%s: narrow %v and invariant %v, want %v and %v", regime, linkIndices(net, got.Narrow), linkIndices(net, got.Invariant), narrow, invariant)
			}
		}
	})
}

// limitError returns how far, as a share, the exact figure at h is from the limit's.
func limitError(t *testing.T, net *topology.Network, from, to int, l *connectivity.Limit, h float64) float64 {
	weak, summed := l.Regime == connectivity.Weak || l.Regime == connectivity.WeakExp, l.Regime == connectivity.Weak || l.Regime == connectivity.Strong
	net = &topology.Network{Nodes: net.Nodes, Links: slices.Clone(net.Links)}
	for i := range net.Links {
		link := &net.Links[i]
		chance := math.Exp(-link.Traits.Coefficient * math.Pow(h, -link.Traits.Exponent))
		if summed {
			chance = link.Traits.Coefficient * math.Pow(h, link.Traits.Exponent)
		}
		if link.Reliability = topology.Unavailability(chance); weak {
			link.Reliability = topology.Availability(chance)
		}
	}
	p := must(connectivity.AnalyzePath(t.Context(), net, from, to, connectivity.Options{Top: -1}))
	log := *p.Log10Disconnection * math.Ln10
	if weak {
		log = *p.Log10Connection * math.Ln10
	}
	if summed {
		return math.Abs(math.Expm1(log - math.Log(l.Coefficient) - l.Exponent*math.Log(h)))
	}
	return math.Abs(log/(-l.Coefficient*math.Pow(h, -l.Exponent)) - 1)
}

func TestExactChancesApproachTheirLimits(t *testing.T) {
	t.Parallel()
	eachSeed(t, 60, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 9, 16)
		for i := range net.Links {
			net.Links[i].Reliability = topology.Unavailability(0.5)
			net.Links[i].Traits = &topology.Traits{Coefficient: 0.5 + random.Float64()/2, Exponent: float64(1 + 7*random.IntN(2))}
		}
		if len(net.Nodes) < 2 || allPaths(net, 0, 1) == nil {
			return
		}
		for _, regime := range allRegimes {
			l := must(connectivity.FindLimit(t.Context(), net, 0, 1, regime, connectivity.Options{}))
			// The error falls as 1/x. The last x is as far as a link's own exp(-c x) fits a float64.
			for _, x := range []float64{40, 160, 640} {
				h := 1 / (x * x)
				if regime == connectivity.WeakExp || regime == connectivity.StrongExp {
					h = math.Pow(x, -1/l.Exponent)
				}
				if off := limitError(t, net, 0, 1, l, h); !(off < 30/x) {
					t.Fatalf("%+v is off by %v at h = %v", l, off, h)
				}
			}
		}
	})
}

// Example 4.1 of "Asymptotic Analysis of Reliability in Recursively Defined Networks".
func TestInvarianceOfTheBridgeElement(t *testing.T) {
	t.Parallel()
	net := nettest.Bridges(1, 0.1)
	for code := range 1 << 10 { // every order of five exponents from 1 to 4, ties included
		var d [6]int
		for i := range net.Links {
			d[i+1] = 1 + code>>(2*i)&3
			net.Links[i].Traits = &topology.Traits{Coefficient: 1, Exponent: float64(d[i+1])}
		}
		for regime, want := range map[connectivity.Regime]bool{
			connectivity.Weak: d[4] >= d[3] && d[2] >= d[1] || d[3] >= d[4] && d[1] >= d[2],
			connectivity.WeakExp: d[3] >= d[1] && d[1] > d[2] || d[3] >= d[1] && d[1] == d[2] || d[4] >= d[1] && d[1] == d[2] || d[4] >= d[2] && d[2] > d[1] ||
				d[1] >= d[3] && d[3] > d[4] || d[1] >= d[3] && d[3] == d[4] || d[2] >= d[3] && d[3] == d[4] || d[2] >= d[4] && d[4] > d[3],
		} {
			if l := must(connectivity.FindLimit(t.Context(), net, 0, 1, regime, connectivity.Options{})); slices.Contains(l.Invariant, "l4") != want {
				t.Errorf("%s with exponents %v: the bridge element's invariance is not %v", regime, d[1:], want)
			}
		}
	}
}

func TestLimitsOfAWideGrid(t *testing.T) {
	t.Parallel()
	const side = 30
	net := nettest.Grid(side, side, 0.01)
	weak := must(connectivity.FindLimit(t.Context(), net, 0, side*side-1, connectivity.Weak, connectivity.Options{}))
	near(t, "the length of a staircase", weak.Exponent, 2*(side-1), 0)
	near(t, "58 choose 29 staircases", weak.Coefficient, 30067266499541040, 0)
	strong := must(connectivity.FindLimit(t.Context(), net, 0, side*side-1, connectivity.Strong, connectivity.Options{}))
	if strong.Exponent != 2 || strong.Coefficient != 2 || len(strong.Narrow) != 4 || len(strong.Invariant) != len(net.Links)-4 {
		t.Errorf("got %v h^%v with narrow links %q; want the two corners", strong.Coefficient, strong.Exponent, strong.Narrow)
	}
}

func TestCoefficientBeyondAFloatIsGivenAsALogarithm(t *testing.T) {
	const stages = 1500
	var doubled [][2]int
	for v := range stages {
		doubled = append(doubled, [2]int{v, v + 1}, [2]int{v, v + 1})
	}
	l := must(connectivity.FindLimit(t.Context(), nettest.New(0.1, doubled...), 0, stages, connectivity.Weak, connectivity.Options{}))
	near(t, "coefficient", l.Coefficient, math.MaxFloat64, 0)
	near(t, "its logarithm", *l.Log10Coefficient, stages*math.Log10(2), 0)
}
