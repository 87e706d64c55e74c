package mqtt

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

// A quietRegion is what a daemon of 100 devices publishes in its first three hours, in virtual time, by the
// rules that a session follows. The first hour includes what is sent on connecting. TCP and TLS are not counted.
type quietRegion struct {
	bytes, reports [3]int
	lastReport     []byte
}

func runQuietRegion(tb testing.TB, betweenForecasts time.Duration) (q quietRegion) {
	shape := regiontest.Operator(3)[0]
	var pairs []string
	for _, l := range shape.Links {
		pairs = append(pairs, shape.Nodes[l.Ends[0].Node].ID+"-"+shape.Nodes[l.Ends[1].Node].ID)
	}
	w := world.New(tb, 1, pairs...).Start()
	retained := newRetainedState(nil)
	reporter := region.Reporter{Name: "north"}
	began := w.Now().Wall.Add(-time.Second) // as in the daemon, the first forecast has seen a poll
	var reports model.Reports
	for elapsed := time.Duration(0); elapsed < 3*time.Hour; elapsed += world.Interval {
		if elapsed%betweenForecasts == 0 {
			reports = quietReports(tb, w.View(), forecast.Period{Since: began, Until: w.Now().Wall})
			w.Core.SetReports(reports)
		}
		for _, m := range published(tb, w, reports, retained, &reporter) {
			const framing = 8 // the header, the topic's length and the packet's id
			q.bytes[elapsed/time.Hour] += framing + len(base+m.topic) + len(m.payload)
			if m.topic == networkTopic {
				q.reports[elapsed/time.Hour]++
				q.lastReport = m.payload
			}
		}
		w.Run(world.Interval)
	}
	return q
}

// quietReports returns those of a network whose links have all been up for a period.
func quietReports(tb testing.TB, v *model.View, period forecast.Period) model.Reports {
	report, err := connectivity.Analyze(tb.Context(), v.Network(), v.Gateways, connectivity.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	up := forecast.Timeline{{Start: period.Since.UnixMilli(), End: period.Until.UnixMilli(), State: store.Up}}
	in := &forecast.Input{Network: v.Network(), Gateways: v.Gateways}
	in.Links, in.Sites = analysis.Subjects(v)
	in.Record = forecast.Study(in.Network, v.Gateways, slices.Repeat([]forecast.Timeline{up}, len(v.Links)), period, v.HalfLife)
	made, err := forecast.Make(tb.Context(), in, connectivity.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return model.Reports{Of: v.Stamp(), LongRun: report, Now: report, Forecast: made, ForecastOf: v.Stamp()}
}

func TestNewForecastsSendNoMoreReportsFromAQuietRegion(t *testing.T) {
	nettest.Lengthy(t)
	q := runQuietRegion(t, 20*time.Minute)
	if q.reports != [3]int{1, 1, 1} || !bytes.Contains(q.lastReport, []byte(`"experience"`)) {
		t.Errorf("it sent %v reports by the hour, and the last begins %.500s", q.reports, q.lastReport)
	}
}

func BenchmarkQuietRegion(b *testing.B) {
	for b.Loop() {
		q := runQuietRegion(b, time.Hour)
		b.ReportMetric(float64(len(q.lastReport))/1000, "kB/report")
		b.ReportMetric(float64(q.bytes[0])/1000, "kB/first-hour")
		b.ReportMetric(float64(max(q.bytes[1], q.bytes[2]))/1000, "kB/later-hour")
	}
}

func published(tb testing.TB, w *world.World, reports model.Reports, retained *retainedState, reporter *region.Reporter) []message {
	state := messagesFor(tb, retained, &snapshot.Source{View: w.View(), Reports: reports})
	d, err := reporter.Next(w.State().Own, w.Now().Wall)
	if err != nil {
		tb.Fatal(err)
	}
	return append(state, messagesOf(d)...)
}
