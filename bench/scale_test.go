package bench

import (
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/nettest"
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

// Both sides use one core and a matrix that is already in memory. The pairs
// include solving the blocks.
func BenchmarkTargetAllPairsOfGluedWheels(b *testing.B) {
	net := nettest.GluedWheels(833, 6, q)
	nettest.Shuffle(net, nettest.Seeded(1))
	n := len(net.Nodes)
	matrix := make([]float64, n*n)
	fill := repeated(1, func() {
		for i := range matrix {
			matrix[i] = q
		}
	})
	c := inTurn(b, fill, repeated(1, func() {
		pairs := must(connectivity.NewPairs(b.Context(), net, connectivity.Options{}))
		for a := range n {
			pairs.Row(a, matrix[a*n:][:n])
		}
	}))
	b.ReportMetric(c[1].seconds/c[0].seconds, "pairs/fill")
	b.ReportMetric(c[1].seconds*1e9/float64(n*n), "ns/pair")
}
