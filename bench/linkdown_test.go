package bench

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/topology"
)

func largestBlock(net *topology.Network) (links []int) {
	for _, block := range net.Blocks([]int{0}) {
		if len(block.Links) > len(links) {
			links = block.Links
		}
	}
	return links
}

// simulatedCore returns the daemon's core, polling a network out of band, with node 0 as its gateway.
func simulatedCore(b *testing.B, net *topology.Network) *world.World {
	pairs := make([]string, len(net.Links))
	for i, link := range net.Links {
		pairs[i] = fmt.Sprintf("n%d-n%d", link.A, link.B)
	}
	w := world.New(b, 1, pairs...)
	w.Vantage = nil
	w.Settings.Gateways = []string{"n0"}
	return w.Start()
}

// BenchmarkTargetLinkDownKdl fails each link of the largest block in turn, and mends it.
// It times the way from the daemon's view to the whole report on the links in service.
func BenchmarkTargetLinkDownKdl(b *testing.B) {
	net := shuffled(published(b, "ordered/Kdl.txt"))
	w := simulatedCore(b, net)
	reporter := analysis.NewReporter(analysis.Budget{})
	must(reporter.Now(b.Context(), w.View()))

	var report *connectivity.Report
	timeReport := func(r *analysis.Reporter, v *model.View) float64 {
		runtime.GC() // so that no side pays for the simulation's garbage
		return timed(func() { report = must(r.Now(b.Context(), v)) }).seconds
	}
	const failuresPerCold = 10
	var failures, repairs, cold []float64
	for b.Loop() {
		for i, link := range largestBlock(net) {
			w.Cables[link].Cut = true
			w.Run(world.Interval)
			failures = append(failures, timeReport(reporter, w.View()))
			if len(report.Links) != len(net.Links)-1 || report.Method != connectivity.Exact || len(report.NarrowPlaces) == 0 {
				b.Fatalf("with one link down, a %s report has %d links", report.Method, len(report.Links))
			}
			if i%failuresPerCold == 0 {
				replayed := report
				cold = append(cold, timeReport(analysis.NewReporter(analysis.Budget{}), w.View()))
				checkBound(b, *replayed, report.Disconnection)
			}

			w.Cables[link].Cut = false
			w.Run(world.Interval)
			repairs = append(repairs, timeReport(reporter, w.View()))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(mean(cold)*1e3, "cold-ms")
	b.ReportMetric(mean(failures)*1e3, "failure-ms")
	b.ReportMetric(mean(repairs)*1e3, "repair-ms")
	target.AtMost(b, mean(failures)/mean(cold), 0.125, "share-of-cold")
}

func mean(list []float64) float64 {
	sum := 0.0
	for _, x := range list {
		sum += x
	}
	return sum / float64(len(list))
}
