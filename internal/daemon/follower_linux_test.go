package daemon_test

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/regiontest"
)

// An operator speaks for the daemons of many regions.
type operator struct {
	broker *lab.Subscriber
	tb     testing.TB

	mu        sync.Mutex
	reports   []*region.Report
	reporters []region.Reporter
}

// send publishes what is due from a region, after a change if there is one.
func (o *operator) send(i int, change func(*region.Report) *region.Report) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if change != nil {
		o.reports[i] = change(o.reports[i])
	}
	d, err := o.reporters[i].Next(o.reports[i], time.Now())
	if err != nil {
		o.tb.Error(err)
	}
	if d.Report != nil {
		o.broker.Retain("reliad/"+regiontest.Name(i)+"/network", string(d.Report))
	}
	if d.Heartbeat != nil {
		o.broker.Publish("reliad/"+regiontest.Name(i)+"/heartbeat", string(d.Heartbeat))
	}
}

func startOperator(tb testing.TB, broker *lab.Broker, regions int) *operator {
	o := &operator{broker: broker.Subscribe("unused"), tb: tb, reports: regiontest.Operator(regions), reporters: make([]region.Reporter, regions)}
	round := func() {
		for i := range regions {
			o.send(i, nil)
		}
	}
	round()
	var beating sync.WaitGroup
	beating.Go(func() {
		for {
			select {
			case <-time.After(time.Second):
				round()
			case <-tb.Context().Done():
				return
			}
		}
	})
	tb.Cleanup(beating.Wait)
	return o
}

// BenchmarkFollower runs the real binary as a follower of regions of 100 devices,
// on a real Mosquitto. Each operation cuts off a site in 20 regions in turn, with
// no pause for the analysis, and times each report's way to site_cut_off at a
// subscriber. The peak of resident memory includes the start, and reading the status.
func BenchmarkFollower(b *testing.B) {
	for _, regions := range []int{100, 300} {
		b.Run(fmt.Sprint("regions=", regions), func(b *testing.B) { benchmarkFollower(b, regions) })
	}
}

func benchmarkFollower(b *testing.B, regions int) {
	broker := lab.Mosquitto(b)
	o, alerts, r := startOperator(b, broker, regions), broker.Subscribe(alertsTopic), (&rig{tb: b}).another("test")
	file := lab.WriteFile(b, r.dir, "reliad.yaml", fmt.Sprintf("name: test\nstate_dir: %s\nsocket: %s\nmqtt: {broker: %q, follow: ['*']}\nstore: {max_size: %dMB}",
		r.path("state"), r.path("socket"), broker.URL(), 16*regions/100))
	follower := lab.Start(b, lab.Command(lab.Binary(b, "cmd/reliad"), "run", "--config", file))
	follower.AwaitOutput("started")
	links := regions * (len(o.reports[0].Links) - 2) // half of a region's four border links are its own
	r.awaitWell(links)

	var worst, total time.Duration
	cuts, before := 0, cpuTime(b, follower.Pid())
	for b.Loop() {
		for range 20 {
			i, began := cuts*7%regions, time.Now()
			o.send(i, func(r *region.Report) *region.Report { return regiontest.Later(r, regiontest.Spur) })
			if a := awaitAlert(b, alerts, alert.SiteCutOff); a.Cause[0] != o.reports[i].Links[regiontest.Spur].ID {
				b.Fatalf("cut a link in %s, and heard %+v", regiontest.Name(i), a)
			}
			worst, total, cuts = max(worst, time.Since(began)), total+time.Since(began), cuts+1
			o.send(i, func(r *region.Report) *region.Report { return regiontest.Later(r) })
		}
	}
	b.ReportMetric((cpuTime(b, follower.Pid())-before).Seconds()*1000/float64(cuts), "cpu-ms/cut")
	r.awaitWell(links)
	b.ReportMetric(total.Seconds()*1000/float64(cuts), "mean-ms")
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
	b.ReportMetric(peakMegabytes(b, follower.Pid()), "peak-MB")
	if state, err := os.Stat(r.path("state/reliad.db")); err == nil {
		b.ReportMetric(float64(state.Size())/1e6, "state-MB")
	}
}

func cpuTime(tb testing.TB, pid int) time.Duration {
	const user, system, tick = 13, 14, 10 * time.Millisecond
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		tb.Fatal(err)
	}
	fields := strings.Fields(string(text))
	inUser, _ := strconv.Atoi(fields[user])
	inSystem, _ := strconv.Atoi(fields[system])
	return time.Duration(inUser+inSystem) * tick
}

func peakMegabytes(tb testing.TB, pid int) float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	peak := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(text)
	if peak == nil {
		tb.Fatalf("no peak in %q: %v", text, err)
	}
	kibibytes, _ := strconv.ParseFloat(string(peak[1]), 64)
	return kibibytes * 1024 / 1e6
}
