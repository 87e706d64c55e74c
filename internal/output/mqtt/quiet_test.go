package mqtt

import (
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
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
		w, retained, reporter := world.New(b, 1, pairs...).Start(), ledger{}, region.Reporter{Name: "north"}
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

func published(b *testing.B, w *world.World, retained ledger, reporter *region.Reporter) []message {
	s := w.Snapshot()
	var err error
	if s.Now, err = connectivity.Analyze(b.Context(), s.Network, s.Gateways, connectivity.Options{}); err != nil {
		b.Fatal(err)
	}
	s.LongRun = s.Now
	for i := range s.Sites {
		s.Sites[i].CutOff, s.Sites[i].LongRunCutOff = &s.Now.Sites[i].CutOff, &s.Now.Sites[i].CutOff
	}
	state, err := retained.update(topicsOf(&s.Status))
	if err != nil {
		b.Fatal(err)
	}
	d, err := reporter.Next(w.State().Own, w.Now().Wall)
	if err != nil {
		b.Fatal(err)
	}
	return append(state, messagesOf(d)...)
}
