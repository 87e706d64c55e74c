package daemon_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
)

// BenchmarkAlertLatency times a cut's way to a subscriber of a real Mosquitto,
// with 50 devices of which 10 are silent. Each cut is a site's only link, so its
// far end cannot answer, which is the slowest case. The alert is on disk first.
// worst/allowed is the longest time over one poll interval plus 250 ms.
func BenchmarkAlertLatency(b *testing.B) {
	const (
		interval                = time.Second
		backbone, leaves, mutes = 10, 30, 10
	)
	var pairs []string
	for i := range backbone {
		pairs = append(pairs, fmt.Sprintf("r%d-r%d", i, (i+1)%backbone))
	}
	for i := range leaves + mutes {
		pairs = append(pairs, fmt.Sprintf("r%d-s%d", i%backbone, i))
	}
	r, broker := newRig(b, pairs...), lab.Mosquitto(b)
	subscriber := broker.Subscribe(alertsTopic)
	r.interval, r.timeout = interval.String(), "2s"
	// Each link is cut many times, which must not count as flapping.
	r.configure(brokerSetting(broker) + "\nalerts: {flap_window: 1s}")
	r.start()
	r.awaitWell(len(pairs))
	for i := range mutes {
		r.Device(fmt.Sprint("s", leaves+i)).Silence(true)
	}
	r.await("the silence", func(s *snapshot.Status) bool { return len(s.Alerts) == mutes })

	random := rand.New(rand.NewPCG(1, 1))
	var times []time.Duration
	for i := 0; b.Loop(); i++ {
		hub, leaf := fmt.Sprint("r", i%leaves%backbone), fmt.Sprint("s", i%leaves)
		b.StopTimer()
		time.Sleep(time.Duration(random.Int64N(int64(interval)))) // so that cuts fall anywhere between polls
		b.StartTimer()
		began := time.Now()
		r.Cut(hub, leaf)
		if a := awaitAlert(b, subscriber, alert.LinkDown); a.Subject != id(hub, leaf) {
			b.Fatalf("cut %s, and heard %+v", leaf, a)
		}
		times = append(times, time.Since(began))
		r.Mend(hub, leaf)
	}
	worst := slices.Max(times)
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
	b.ReportMetric(float64(worst)/float64(interval+250*time.Millisecond), "worst/allowed")
}
