package bench

import (
	"testing"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/topology"
)

func BenchmarkTargetIslandMoments(b *testing.B) {
	for _, form := range []struct {
		name  string
		build func(links int) *topology.Network
	}{
		{"series-parallel", func(links int) *topology.Network { return nettest.SeriesParallel(nettest.Seeded(1), links, q) }},
		{"ladder", func(links int) *topology.Network { return nettest.Ladder(links/3, q) }},
	} {
		b.Run(form.name, func(b *testing.B) {
			command := reliad(b)
			islands := func(links int) *process {
				net := form.build(links)
				nettest.Shuffle(net, nettest.Seeded(1))
				return command("islands", "--moments", "--json", "--method", "exact", save(b, net))
			}
			c := inTurn(b, islands(10_000).run, islands(100_000).run)
			target.AtMost(b, c[1].seconds/c[0].seconds, mostGrowth, "time-ratio")
			b.ReportMetric(c[1].seconds, "large-s")
			b.ReportMetric(c[1].megabytes, "large-MB")
		})
	}
}
