package bench

import (
	"testing"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/topology"
)

// tenTimes reports how much more a command costs on a network of ten times the size.
func tenTimes(b *testing.B, size int, build func(size int) *topology.Network, args ...string) {
	command := reliad(b)
	at := func(size int) *process {
		net, random := build(size), nettest.Seeded(1)
		nettest.Shuffle(net, random)
		for i := range net.Links {
			draw := func() float64 { return float64(1 + random.IntN(3)) }
			net.Links[i].Traits = &topology.Traits{Length: draw(), Capacity: draw(), Cost: 1, Coefficient: draw(), Exponent: draw()}
		}
		return command(append(args, "--json", save(b, net))...)
	}
	c := inTurn(b, at(size).run, at(10*size).run)
	target.AtMost(b, c[1].seconds/c[0].seconds, mostGrowth, "time-ratio")
	b.ReportMetric(c[1].seconds, "large-s")
	b.ReportMetric(c[1].megabytes, "large-MB")
}

func BenchmarkTargetPathOnTenTimesTheLinks(b *testing.B) {
	seriesParallel := func(links int) *topology.Network { return nettest.SeriesParallel(nettest.Seeded(1), links, q) }
	b.Run("series-parallel", func(b *testing.B) {
		tenTimes(b, 10_000, seriesParallel, "path", "--from", "n0", "--to", "n1")
	})
	b.Run("strong-regime", func(b *testing.B) {
		tenTimes(b, 10_000, seriesParallel, "path", "--from", "n0", "--to", "n1", "--regime", "strong")
	})
	b.Run("ladder-of-bridges", func(b *testing.B) {
		tenTimes(b, 10_000, func(links int) *topology.Network { return nettest.Bridges(links/3, q) }, "path", "--from", "n0", "--to", "n1")
	})
}

func BenchmarkTargetTourOfTenTimesTheWheels(b *testing.B) {
	tenTimes(b, 100, func(wheels int) *topology.Network { return nettest.GluedWheels(wheels, 6, q) }, "tour")
}
