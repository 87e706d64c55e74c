package bench

import (
	"runtime"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func BenchmarkTargetTenTimesTheLinks(b *testing.B) {
	glued := func(links int) *topology.Network { return nettest.GluedWheels(links/12, 6, q) }
	for _, form := range []struct {
		name  string
		build func(links int) *topology.Network
		flags []string
	}{
		{"glued-wheels", glued, nil},
		{"one-wheel", func(links int) *topology.Network { return nettest.Wheel(links/2, q) }, nil},
		{"ladder", func(links int) *topology.Network { return nettest.Ladder(links/3, q) }, nil},
		{"chain", func(links int) *topology.Network { return nettest.Chain(links, q) }, nil},
		{"glued-wheels-routers-fail", glued, []string{"--node-unavailability", "0.0001"}},
	} {
		b.Run(form.name, func(b *testing.B) {
			command := reliad(b)
			analyze := func(links int) *process {
				net := form.build(links)
				nettest.Shuffle(net, nettest.Seeded(1))
				return command(append([]string{"analyze", "--json", "--method", "exact", save(b, net)}, form.flags...)...)
			}
			c := inTurn(b, analyze(10_000).run, analyze(100_000).run)
			b.ReportMetric(c[1].seconds/c[0].seconds, "time-ratio")
			b.ReportMetric(c[1].megabytes/c[0].megabytes, "memory-ratio")
			b.ReportMetric(c[1].seconds, "large-s")
			b.ReportMetric(c[1].megabytes, "large-MB")
		})
	}
}

func BenchmarkTargetKdlWithRoutersFailing(b *testing.B) {
	file, command := save(b, shuffled(published(b, "real/Kdl.graphml"))), reliad(b)
	c := inTurn(b, command("analyze", "--json", file).run, command("analyze", "--json", "--node-unavailability", "0.0001", file).run)
	b.ReportMetric(c[1].seconds/c[0].seconds, "with/without")
}

// The matrix is already in memory, every link has its own unavailability, and the pairs include solving the blocks.
func BenchmarkTargetAllPairsOfGluedWheels(b *testing.B) {
	net, random := nettest.GluedWheels(833, 6, q), nettest.Seeded(1)
	nettest.Shuffle(net, random)
	for i := range net.Links {
		net.Links[i].Reliability = topology.Unavailability(2 * q * random.Float64())
	}
	n := len(net.Nodes)
	matrix := make([]float64, n*n)
	fill := repeated(3, func() {
		for i := range matrix {
			matrix[i] = q
		}
	})
	pairs := repeated(3, func() { must(connectivity.NewPairs(b.Context(), net, connectivity.Options{})).Matrix(matrix) })
	c := inTurn(b, fill, pairs, func(b *testing.B) cost {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		return pairs(b)
	})
	b.ReportMetric(c[0].seconds*1e3, "fill-ms")
	b.ReportMetric(c[1].seconds/c[0].seconds, "pairs/fill")
	b.ReportMetric(c[2].seconds/c[0].seconds, "one-core/fill")
}
