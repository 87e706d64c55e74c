package daemon_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/regiontest"
)

// BenchmarkSustainedChange has a link of a wide network fail every second or every ten, and
// mends the one before it in that region. It reports all the follower's CPU as a share of
// one core: in the first minute, when changes are still taken at once, and in the next two.
func BenchmarkSustainedChange(b *testing.B) {
	const side = 50
	for _, period := range []time.Duration{time.Second, 10 * time.Second} {
		b.Run(fmt.Sprint("every-", period), func(b *testing.B) {
			reports := regiontest.Grid(side, 0.001)
			f := follow(b, lab.Binary(b, "cmd/reliad"), reports, 2*side*(side-1), "analysis: {time_budget: 5s}")
			f.awaitForecast()
			random := nettest.Seeded(1)
			shareOver := func(span time.Duration) float64 {
				before := f.cpuTime()
				for range span / period {
					f.operator.send(random.IntN(side), func(r *region.Report) *region.Report {
						return regiontest.Later(r, random.IntN(len(r.Links)))
					})
					time.Sleep(period)
				}
				return (f.cpuTime() - before).Seconds() / span.Seconds()
			}
			for b.Loop() {
				b.ReportMetric(shareOver(time.Minute), "first-share")
				b.ReportMetric(shareOver(2*time.Minute), "later-share")
			}
			b.ReportMetric(f.peakMegabytes(), "peak-MB")
		})
	}
}
