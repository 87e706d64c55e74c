package bench

import (
	"fmt"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/topology"
)

func largestBlock(net *topology.Network, gateways []int) (links []int) {
	for _, block := range net.Blocks(gateways) {
		if len(block.Links) > len(links) {
			links = block.Links
		}
	}
	return links
}

// viewOf returns what the daemon's core makes of a network, with node 0 as its gateway.
func viewOf(b *testing.B, net *topology.Network) *model.View {
	pairs := make([]string, len(net.Links))
	for i, link := range net.Links {
		pairs[i] = fmt.Sprintf("n%d-n%d", link.A, link.B)
	}
	w := world.New(b, 1, pairs...)
	w.Vantage = nil
	w.Settings.Gateways = []string{"n0"}
	return w.Start().View()
}

// later returns the view a minute on, when every estimate has moved, with one link's verdict changed.
func later(v *model.View, changed int, verdict observe.State) *model.View {
	next := *v
	next.Links = make([]*model.Link, len(v.Links))
	for i, link := range v.Links {
		next.Links[i] = new(*link)
		next.Links[i].Evidence.UpSeconds += time.Minute.Seconds()
	}
	link := next.Links[changed]
	link.Verdict = verdict
	if verdict == observe.Down {
		link.Evidence.Faults++
	} else {
		link.Evidence.Repairs++
	}
	return &next
}

// BenchmarkTargetLinkDownKdl fails each link of the largest block in turn, and mends it.
// It times the way from the daemon's view to the whole report on the links in service.
func BenchmarkTargetLinkDownKdl(b *testing.B) {
	view := viewOf(b, shuffled(published(b, "ordered/Kdl.txt")))
	reporter := analysis.NewReporter(analysis.Budget{})
	must(reporter.Now(b.Context(), view))

	var report *connectivity.Report
	timeReport := func(r *analysis.Reporter, v *model.View) float64 {
		return timed(func() { report = must(r.Now(b.Context(), v)) }).seconds
	}
	const failuresPerCold = 10
	var failures, repairs, cold []float64
	for b.Loop() {
		for i, link := range largestBlock(view.Network(), view.Gateways) {
			view = later(view, link, observe.Down)
			failures = append(failures, timeReport(reporter, view))
			if len(report.Links) != len(view.Links)-1 || report.Method != connectivity.Exact || len(report.NarrowPlaces) == 0 {
				b.Fatalf("with one link down, a %s report has %d links", report.Method, len(report.Links))
			}
			if i%failuresPerCold == 0 {
				replayed := report
				cold = append(cold, timeReport(analysis.NewReporter(analysis.Budget{}), view))
				checkBound(b, *replayed, report.Disconnection)
			}

			view = later(view, link, observe.Up)
			repairs = append(repairs, timeReport(reporter, view))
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
