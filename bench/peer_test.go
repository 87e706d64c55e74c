package bench

import (
	"fmt"
	"math"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/topology"
)

// Exact disconnections from a separate solver, good to twelve digits.
const (
	kdlExact  = 0.5848094052621353
	gridExact = 0.00044928000357
)

// checkBound fails unless the report is as close to the truth as it claims.
func checkBound(b *testing.B, r connectivity.Report, exact float64) {
	if math.Abs(r.Disconnection-exact) > *r.Error+1e-11*exact {
		b.Fatalf("disconnection %v with error %v, but it is %v", r.Disconnection, *r.Error, exact)
	}
}

func BenchmarkTargetAnalyzeKdl(b *testing.B) {
	ordered := published(b, "ordered/Kdl.txt")
	theirs, command := peer(b, ordered), reliad(b)
	ours := command("analyze", "--json", save(b, shuffled(ordered)))
	fromGraphML := command("analyze", "--json", "--unavailability", "0.01", published(b, "real/Kdl.graphml"))
	c := inTurn(b, theirs.run, ours.run, fromGraphML.run)
	checkBound(b, ours.report(b), kdlExact)
	b.ReportMetric(c[0].seconds*1e3, "peer-ms")
	target.AtMost(b, c[1].seconds/c[0].seconds, 1.0/3, "time/peer")
	target.AtMost(b, c[2].seconds/c[0].seconds, 1.0/3, "graphml-time/peer")
	target.AtMost(b, max(c[1].megabytes, c[2].megabytes), 48, "MB")
}

// replayer changes one link's estimate at a time.
func replayer(b *testing.B, net *topology.Network, link int, replay func(*connectivity.Analyzer)) func() {
	a := connectivity.NewAnalyzer(connectivity.Options{})
	if err := a.Load(b.Context(), net, []int{0}); err != nil {
		b.Fatal(err)
	}
	estimates, turn := [2]topology.Reliability{net.Links[link].Reliability, topology.Unavailability(2 * q)}, 0
	return func() {
		turn = 1 - turn
		if err := a.SetLink(link, estimates[turn]); err != nil {
			b.Fatal(err)
		}
		replay(a)
	}
}

// repeated measures the mean of so many runs of quick work.
func repeated(times int, work func()) func(*testing.B) cost {
	return func(*testing.B) cost {
		total := timed(func() {
			for range times {
				work()
			}
		})
		return cost{seconds: total.seconds / float64(times)}
	}
}

func BenchmarkTargetReplayKdl(b *testing.B) {
	ordered := published(b, "ordered/Kdl.txt")
	theirs, net, ctx := peer(b, ordered), shuffled(ordered), b.Context()
	// The worst change is one in the largest block.
	replay := replayer(b, net, largestBlock(net, []int{0})[0], func(a *connectivity.Analyzer) { must(a.Figures(ctx)) })
	c := inTurn(b, theirs.run, repeated(50, replay))
	b.ReportMetric(c[1].seconds*1e3, "replay-ms")
	target.AtLeast(b, c[0].seconds/c[1].seconds, 100, "peer/replay")
	target.AtMost(b, testing.AllocsPerRun(10, replay), 0, "allocs/replay")
}

func BenchmarkTargetPairsKdl(b *testing.B) {
	ordered := published(b, "ordered/Kdl.txt")
	c := inTurn(b, peer(b, ordered).run, reliad(b)("pairs", "--json", save(b, shuffled(ordered))).onOneCore().run)
	target.AtMost(b, c[1].seconds/c[0].seconds, 6, "time/peer")
	b.ReportMetric(c[1].megabytes, "MB")
}

func BenchmarkTargetGrid12(b *testing.B) {
	ordered := published(b, "ordered/grid-12.txt")
	theirs, ours := peer(b, ordered), reliad(b)("analyze", "--json", save(b, shuffled(ordered)))
	c := inTurn(b, theirs.run, ours.run)
	r := ours.report(b)
	checkBound(b, r, gridExact)
	target.AtLeast(b, -math.Log10(*r.Error), 9, "error-decimals")
	target.AtMost(b, c[1].seconds/c[0].seconds, 1, "time/peer")
	target.AtMost(b, c[1].megabytes/c[0].megabytes, 0.5, "memory/peer")
}

func BenchmarkTargetWideMeshes(b *testing.B) {
	for _, mesh := range []struct {
		file  string
		exact float64 // 0 where it is not known
	}{
		{"awmn.json", 0},
		{"freifunk-aachen.csv", 0},
		{"freifunk-altdorf.csv", 0.9711667160760011},
		{"freifunk-leipzig.csv", 0.36103727962990845},
	} {
		b.Run(mesh.file, func(b *testing.B) {
			ours := reliad(b)("analyze", "--json", save(b, shuffled(published(b, "wide/"+mesh.file))))
			c, r := inTurn(b, ours.run)[0], ours.report(b)
			if mesh.exact > 0 {
				checkBound(b, r, mesh.exact)
			}
			target.AtLeast(b, -math.Log10(*r.Error), 5, "error-decimals")
			b.ReportMetric(c.seconds, "s")
			target.AtMost(b, c.megabytes, connectivity.DefaultMemoryBudget/1e6+beyondBudget, "MB")
		})
	}
}

// BenchmarkTargetGrid30 holds the proven error where links are good enough for a pruned tape to beat sampling.
func BenchmarkTargetGrid30(b *testing.B) {
	for _, grid := range []struct{ down, mostError float64 }{{0.01, 3e-6}, {0.02, 2e-4}} {
		b.Run(fmt.Sprint("at-", grid.down), func(b *testing.B) {
			ours := reliad(b)("analyze", "--json", csvOf(nettest.Grid(30, 30, grid.down))(b))
			for b.Loop() {
				ours.run(b)
			}
			target.AtMost(b, *ours.report(b).Error*1e6, grid.mostError*1e6, "error-millionths")
		})
	}
}
