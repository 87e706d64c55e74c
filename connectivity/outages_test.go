package connectivity_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// A diary is what a simulation saw of one measure.
type diary struct {
	measure
	outages, seconds float64
}

// simulate lets each part fail and be repaired in turn, and returns the seconds
// that passed. Repairs take a time that is uniform, not exponential, since the
// figures should depend on the mean alone.
func (n *naive) simulate(random *rand.Rand, events int, diaries []diary) (now float64) {
	next := make([]float64, len(n.parts))
	for i, part := range n.parts {
		next[i] = random.ExpFloat64() / part.FailureRate
	}
	state := 0
	for range events {
		i := slices.Index(next, slices.Min(next))
		for d := range diaries {
			was, is := diaries[d].measure(n.lost[state]), diaries[d].measure(n.lost[state^1<<i])
			diaries[d].seconds += was * (next[i] - now)
			diaries[d].outages += max(is-was, 0)
		}
		now, state = next[i], state^1<<i
		if part := n.parts[i]; state>>i&1 != 0 {
			next[i] += 2 * random.Float64() * part.Down / part.Up / part.FailureRate
		} else {
			next[i] += random.ExpFloat64() / part.FailureRate
		}
	}
	return now
}

func TestOutagesAgreeWithASimulationOfFailuresAndRepairs(t *testing.T) {
	nettest.Lengthy(t)
	const day, events = 86400, 1_000_000
	for seed, net := range []*topology.Network{nettest.Chain(4, 0), nettest.Ring(6, 0), nettest.Wheel(4, 0), nettest.Grid(2, 4, 0)} {
		random := nettest.Seeded(seed)
		draw := func() topology.Reliability {
			return topology.MeanTimes(day*(10+30*random.Float64()), day*(1+3*random.Float64()))
		}
		for i := range net.Links {
			net.Links[i].Reliability = draw()
		}
		net.Nodes[1].Reliability, net.Nodes[3].Reliability = draw(), draw()
		net.Risks = []topology.Risk{{ID: "duct", Reliability: draw()}}
		net.Links[0].Risks, net.Links[2].Risks = []int{0}, []int{0}
		gateways := []int{0, 3}[:1+seed%2]

		report := must(connectivity.Analyze(t.Context(), net, gateways, connectivity.Options{}))
		n := newNaive(net, gateways)
		diaries, figures := []diary{{measure: n.anySite}}, []connectivity.Outages{report.Outages}
		for v := 1; v < len(net.Nodes); v++ {
			diaries, figures = append(diaries, diary{measure: node(v)}), append(figures, report.Sites[v].Outages)
		}
		years := n.simulate(random, events, diaries) / topology.Year.Seconds()
		for i, d := range diaries {
			// Five standard errors of a count, which is 8% at most here.
			tolerance := 5 / math.Sqrt(d.outages)
			if d.outages < 4000 {
				t.Fatalf("network %d: %v outages are too few to judge by", seed, d.outages)
			}
			near(t, "outages a year", *figures[i].OutagesPerYear, d.outages/years, tolerance*d.outages/years)
			near(t, "the mean outage", *figures[i].MeanOutageSeconds, d.seconds/d.outages, tolerance*d.seconds/d.outages)
		}
	}
}
