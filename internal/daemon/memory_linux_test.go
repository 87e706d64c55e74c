package daemon_test

import (
	"fmt"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/internal/testkit/target"
)

// BenchmarkTargetDaemonMemory has a follower analyse a network, make its forecast, and
// go through a link's failure and repair. The peak includes the start, and reading the status.
func BenchmarkTargetDaemonMemory(b *testing.B) {
	grids := []struct {
		side int
		down float64
	}{{12, 0.01}, {30, 0.001}, {30, 0.01}, {30, 0.2}, {50, 0.001}, {70, 0.001}, {70, 0.2}}
	for _, grid := range grids {
		b.Run(fmt.Sprintf("grid-%d-at-%g", grid.side, grid.down), func(b *testing.B) {
			benchmarkDaemonMemory(b, regiontest.Grid(grid.side, grid.down), 2*grid.side*(grid.side-1))
		})
	}
	for _, regions := range []int{50, 89} {
		b.Run(fmt.Sprint(regions, "-regions"), func(b *testing.B) {
			reports := regiontest.Operator(regions)
			benchmarkDaemonMemory(b, reports, linksOfOperator(reports))
		})
	}
}

// awaitForecast waits for the reports and a forecast, and then for the follower to go idle.
func (f *follower) awaitForecast() {
	lab.AtLeisure(f.tb, "the reports and the forecast", func() bool {
		s, err := f.Status(f.tb.Context())
		return err == nil && len(s.Links) == f.links && !s.Analyzing && s.Now != nil && s.Forecast != nil
	})
	f.awaitIdle()
}

func benchmarkDaemonMemory(b *testing.B, reports []*region.Report, links int) {
	peak := 0.0
	for b.Loop() {
		// The time budget is cut only to keep the run short: memory is filled within it.
		f := follow(b, lab.Binary(b, "cmd/reliad"), reports, links, "analysis: {time_budget: 5s}")
		f.awaitForecast()
		f.cuts = 1 // away from the gateway
		f.cutAndRepair(fault{link: regiontest.Access, alert: alert.LinkDown}, f.awaitForecast)
		peak = max(peak, f.peakMegabytes())
	}
	const beyondBudget = 32
	target.AtMost(b, peak, connectivity.DefaultMemoryBudget/1e6+beyondBudget, "MB")
}
