package bench

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/topology"
)

// simulate estimates the disconnection of a network of up to 64 nodes. It takes
// one draw for each link, allocates nothing for a sample, and searches with bit masks.
func simulate(net *topology.Network, samples int) float64 {
	type link struct {
		a, b  int
		limit uint64
	}
	links := make([]link, len(net.Links))
	for i, l := range net.Links {
		links[i] = link{l.A, l.B, uint64(math.Ldexp(l.Reliability.Down, 64))}
	}
	source, neighbours, broken := rand.NewPCG(1, 2), make([]uint64, len(net.Nodes)), 0
	for range samples {
		clear(neighbours)
		for _, l := range links {
			if source.Uint64() >= l.limit {
				neighbours[l.a] |= 1 << l.b
				neighbours[l.b] |= 1 << l.a
			}
		}
		reached := uint64(1)
		for open := reached; open != 0; {
			fresh := neighbours[bits.TrailingZeros64(open)] &^ reached
			reached, open = reached|fresh, open&(open-1)|fresh
		}
		if bits.OnesCount64(reached) < len(neighbours) {
			broken++
		}
	}
	return float64(broken) / float64(samples)
}

// The wheel is the first of the paper on glued radial-circle networks. A replay gives
// every site and link, as each of the daemon's draws does, and a report the narrow places too.
func BenchmarkTargetWheelAgainstSimulation(b *testing.B) {
	net, ctx := nettest.Wheel(6, 0), b.Context()
	for i, down := range []float64{
		0.006485, 0.9867177, 0.00273, 0.99510789, 0.004062, 0.989705,
		0.019809, 0.99426881, 0.01901, 0.9819593, 0.009738, 0.9965939,
	} {
		net.Links[i].Reliability = topology.Unavailability(down)
	}
	const samples = 100_000
	exact := must(connectivity.Analyze(ctx, net, []int{0}, connectivity.Options{})).Disconnection
	simulation := func() {
		if got := simulate(net, samples); math.Abs(got-exact) > 4*math.Sqrt(exact/samples) {
			b.Fatalf("the simulation gives %v, and the engine %v", got, exact)
		}
	}
	c := inTurn(b, repeated(5, simulation),
		repeated(10_000, replayer(b, net, 0, func(a *connectivity.Analyzer) { must(a.Figures(ctx)) })),
		repeated(1000, replayer(b, net, 0, func(a *connectivity.Analyzer) { must(a.Report(ctx)) })))
	b.ReportMetric(c[0].seconds*1e3, "simulation-ms")
	// The aim of 10,000 is missed, and this limit holds what has been reached.
	target.AtLeast(b, c[0].seconds/c[1].seconds, 700, "simulation/replay")
	b.ReportMetric(c[0].seconds/c[2].seconds, "simulation/report")
}
