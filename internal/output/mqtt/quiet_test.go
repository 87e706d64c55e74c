package mqtt

import (
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/internal/testkit/world"
)

// BenchmarkQuietRegion counts all that a daemon of 100 devices publishes in its
// first three hours, in virtual time, by the rules that a session follows. The
// first hour includes what is sent on connecting. TCP and TLS are not counted.
func BenchmarkQuietRegion(b *testing.B) {
	shape := regiontest.Operator(3)[0]
	var pairs []string
	for _, l := range shape.Links {
		pairs = append(pairs, shape.Nodes[l.Ends[0].Node].ID+"-"+shape.Nodes[l.Ends[1].Node].ID)
	}
	for b.Loop() {
		w, retained, reporter := world.New(b, 1, pairs...).Start(), newRetainedState(nil), region.Reporter{Name: "north"}
		var hours [3]int
		report := 0
		for elapsed := time.Duration(0); elapsed < 3*time.Hour; elapsed += world.Interval {
			messages := published(b, w, retained, &reporter)
			for _, m := range messages {
				const framing = 8 // the header, the topic's length and the packet's id
				hours[elapsed/time.Hour] += framing + len(base+m.topic) + len(m.payload)
				if m.topic == networkTopic {
					report = len(m.payload)
				}
			}
			w.Run(world.Interval)
		}
		b.ReportMetric(float64(report)/1000, "kB/report")
		b.ReportMetric(float64(hours[0])/1000, "kB/first-hour")
		b.ReportMetric(float64(max(hours[1], hours[2]))/1000, "kB/later-hour")
	}
}

func published(b *testing.B, w *world.World, retained *retainedState, reporter *region.Reporter) []message {
	v := w.View()
	report, err := connectivity.Analyze(b.Context(), v.Network(), v.Gateways, connectivity.Options{})
	if err != nil {
		b.Fatal(err)
	}
	state := messagesFor(b, retained, &snapshot.Source{View: v, Reports: model.Reports{Of: v.Stamp(), LongRun: report, Now: report}})
	d, err := reporter.Next(w.State().Own, w.Now().Wall)
	if err != nil {
		b.Fatal(err)
	}
	return append(state, messagesOf(d)...)
}
