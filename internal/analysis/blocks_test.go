package analysis

import (
	"fmt"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/topology"
)

// A following is the core and the analysis of a follower of made-up regions.
type following struct {
	*world.World
	*worker
	tb      testing.TB
	reports []*region.Report
}

func newFollowing(tb testing.TB, regions int) *following {
	f := &following{world.NewFleet(tb, 1, "a-b").Add("centre", nil, region.Everyone).Start(), &worker{}, tb, regiontest.Operator(regions)}
	for i := range f.reports {
		f.hear(i)
	}
	f.fail(0)
	return f
}

func (f *following) hear(i int) {
	payload, err := f.reports[i].Encode(regiontest.Name(i))
	if err != nil {
		f.tb.Fatal(err)
	}
	f.Core.Hear(region.ReadReport(regiontest.Name(i), payload))
}

// fail breaks an access ring in a region, and returns the most blocks that either report then solved.
func (f *following) fail(i int) int {
	f.reports[i] = regiontest.Later(f.reports[i], regiontest.Access)
	f.hear(i)
	f.load(f.tb.Context(), &Job{View: f.View()})
	if f.now.report == nil || f.now.report.Method != connectivity.Exact {
		f.tb.Fatalf("no exact report: %v", f.now.err)
	}
	return max(f.now.analyzer.Solved(), f.longRun.analyzer.Solved())
}

func (f *following) blocks() (count int) {
	for _, b := range f.longRun.report.Blocks {
		if b.Form != topology.Bridge {
			count++
		}
	}
	return count
}

// A region's report moves the estimates in its ten access rings, and in the core between two gateways.
func TestARegionsReportRecomputesOnlyItsBlocks(t *testing.T) {
	f := newFollowing(t, 10)
	if solved := f.fail(3); solved != 11 || f.blocks() != 101 {
		t.Errorf("solved %d of %d blocks", solved, f.blocks())
	}
}

// BenchmarkFollowersReports times the way from a region's report of a failure to
// both reports on the whole, without their intervals. Bridges are not counted as blocks.
func BenchmarkFollowersReports(b *testing.B) {
	for _, regions := range []int{100, 300} {
		b.Run(fmt.Sprint("regions=", regions), func(b *testing.B) {
			f, most := newFollowing(b, regions), 0
			for i := 0; b.Loop(); i++ {
				most = max(most, f.fail(1+i%(regions-1)))
			}
			b.ReportMetric(float64(most), "blocks-solved")
			b.ReportMetric(float64(f.blocks()), "blocks")
		})
	}
}
