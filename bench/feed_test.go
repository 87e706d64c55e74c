package bench

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/sim"
	"github.com/reliad/reliad/internal/testkit/target"
)

// The whole daemon is measured, with its store, its analyses and what it publishes. The analyses take a
// share of the time however seldom the feed is read, so a reading costs more at a longer interval.
func BenchmarkTargetFeed(b *testing.B) {
	for b.Loop() {
		var cpu, peak [2]float64
		for i, nodes := range []int{2000, 20_000} {
			links := growMesh(nodes, func(site int) int { return 2 + site%2 })
			interval := time.Duration(nodes) * time.Second / 2000
			cpu[i], peak[i] = watchFeed(b, &mapServer{nodes: nodes, links: links, random: nettest.Seeded(2)}, interval)
			b.Logf("%d nodes: %.3f s of CPU a reading, and %.0f MB", nodes, cpu[i], peak[i]) // a miss would hide a metric
		}
		target.AtMost(b, cpu[0], 0.25, "CPU-s/reading-at-2000")
		target.AtMost(b, peak[0], 96, "peak-MB-at-2000")
		target.AtMost(b, cpu[1]/cpu[0], 13, "time-ratio")
		target.AtMost(b, peak[1]/peak[0], 13, "memory-ratio")
	}
	b.ReportMetric(0, "ns/op")
}

// watchFeed returns the seconds of CPU that a reading takes once the first analyses are done, and the most megabytes that were ever resident.
func watchFeed(b *testing.B, feed *mapServer, interval time.Duration) (cpu, peak float64) {
	const warmUp, measured = 2 * time.Minute, 2 * time.Minute
	server := httptest.NewServer(feed)
	defer server.Close()
	dir := lab.Dir(b)
	config := fmt.Sprintf("state_dir: state\nsocket: reliad.sock\nmqtt: {broker: %q}\nfeeds: [{url: %q, interval: %v}]\ngateways: [site0]\nstore: {max_size: 128MB}\n",
		lab.Mosquitto(b).URL(), server.URL, interval)
	w := &watcher{b: b, client: status.NewClient(filepath.Join(dir, "reliad.sock"))}
	w.daemon = lab.Start(b, lab.Command(lab.Binary(b, "cmd/reliad"), "run", "--config", lab.WriteFile(b, dir, "reliad.yaml", config)))
	defer w.stop()

	time.Sleep(warmUp)
	before, servedBefore := w.usage(), feed.served()
	time.Sleep(measured)
	cpu = (w.usage().cpu - before.cpu).Seconds() / float64(feed.served()-servedBefore)
	peak = w.megabytes("VmHWM")

	var failures int64
	for _, l := range must(w.client.Status(b.Context())).Links {
		failures += l.Failures
	}
	if changes := int64(feed.served() * len(feed.links) / 100); failures < changes/10 {
		b.Fatalf("only %d failures were seen in %d changes", failures, changes)
	}
	return cpu, peak
}

// A mapServer gives a NetJSON graph in which 1% of the links differ from those of its last.
type mapServer struct {
	nodes  int
	links  []sim.Cable
	random *rand.Rand

	mu       sync.Mutex
	requests int
}

func (s *mapServer) served() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.requests
}

func (s *mapServer) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	// Half a percent is missing, and as many that were missing last time have come back.
	listed := slices.Clone(s.links)
	if s.requests > 0 {
		s.random.Shuffle(len(listed), func(i, j int) { listed[i], listed[j] = listed[j], listed[i] })
		listed = listed[len(listed)/200:]
	}
	s.requests++

	document := bytes.NewBufferString(`{"type": "NetworkGraph", "protocol": "olsr", "version": "0.9", "metric": "etx", "nodes": [`)
	for node := range s.nodes {
		fmt.Fprintf(document, `{"id": "site%d"},`, node)
	}
	document.Truncate(document.Len() - 1)
	document.WriteString(`], "links": [`)
	for _, link := range listed {
		fmt.Fprintf(document, `{"source": %q, "target": %q, "cost": %.3f},`, link.A, link.B, 1+s.random.Float64())
	}
	document.Truncate(document.Len() - 1)
	document.WriteString("]}")
	_, _ = document.WriteTo(w) // a reading that fails shows in the count of failures
}
