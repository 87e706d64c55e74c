package daemon_test

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/internal/testkit/target"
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

func startOperator(tb testing.TB, broker *lab.Broker, reports []*region.Report) *operator {
	o := &operator{broker: broker.Subscribe("unused"), tb: tb, reports: reports, reporters: make([]region.Reporter, len(reports))}
	round := func() {
		for i := range reports {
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

// lastRelease is the commit against which a follower's CPU is measured.
const lastRelease = "0397469"

// A fault is a link to cut in a made-up region, and the alert that it raises.
type fault struct {
	name  string
	link  int
	alert model.AlertKind
}

var (
	spurFault = fault{name: "spur", link: regiontest.Spur, alert: alert.SiteCutOff}
	ringFault = fault{name: "ring", link: regiontest.Access, alert: alert.RedundancyLost}
)

// A follower is a real binary that follows made-up regions, on a real Mosquitto.
type follower struct {
	*rig
	process  *lab.Process
	operator *operator
	alerts   *lab.Subscriber
	links    int
	// cuts counts those made so far, each in another region.
	cuts int
}

// startFollower returns once the follower has analysed an operator's regions, and has gone idle.
func startFollower(b *testing.B, binary string, regions int) *follower {
	reports := regiontest.Operator(regions)
	f := follow(b, binary, reports, linksOfOperator(reports), "")
	f.awaitWell(f.links)
	f.awaitIdle()
	return f
}

// linksOfOperator counts half of each region's four border links as its own.
func linksOfOperator(reports []*region.Report) int { return len(reports) * (len(reports[0].Links) - 2) }

// follow starts a follower of regions that have so many links between them.
func follow(b *testing.B, binary string, reports []*region.Report, links int, moreSettings string) *follower {
	broker := lab.Mosquitto(b)
	f := &follower{
		rig:      (&rig{tb: b}).another("test"),
		operator: startOperator(b, broker, reports),
		alerts:   broker.Subscribe(alertsTopic),
		links:    links,
	}
	settings := fmt.Sprintf("name: test\nstate_dir: %s\nsocket: %s\nmqtt: {broker: %q, follow: ['*']}\nstore: {max_size: %dMB}\n%s",
		f.path("state"), f.path("socket"), broker.URL(), max(16, 16*len(reports)/100), moreSettings)
	f.process = lab.Start(b, lab.Command(binary, "run", "--config", lab.WriteFile(b, f.dir, "reliad.yaml", settings)))
	f.process.AwaitOutput("started")
	return f
}

// cutAndRepair makes a fault in the next region, and mends it once its alert has come and
// pause has returned. It returns the time from the region's report to the alert at a subscriber.
func (f *follower) cutAndRepair(fault fault, pause func()) time.Duration {
	o := f.operator
	i := f.cuts * 7 % len(o.reports)
	f.cuts++
	began := time.Now()
	o.send(i, func(r *region.Report) *region.Report { return regiontest.Later(r, fault.link) })
	if a := awaitAlert(f.tb, f.alerts, fault.alert); a.Cause[0] != o.reports[i].Links[fault.link].ID {
		f.tb.Fatalf("cut a link in %s, and heard %+v", regiontest.Name(i), a)
	}
	delay := time.Since(began)
	pause()
	o.send(i, func(r *region.Report) *region.Report { return regiontest.Later(r) })
	pause()
	return delay
}

func noPause() {}

// awaitIdle waits until the follower has used next to no CPU for a while: until it
// has analysed the latest view, drawn the intervals, published and collected its garbage.
func (f *follower) awaitIdle() {
	const nextToNothing = time.Millisecond
	last := -nextToNothing
	lab.AtLeisure(f.tb, "the follower to go idle", func() bool {
		before := last
		last = f.cpuTime()
		return last-before < nextToNothing
	})
}

// cost returns the CPU time for some cuts and their repairs, and for all the work that they leave behind.
func (f *follower) cost(fault fault, cuts int, settled bool) time.Duration {
	pause := noPause
	if settled {
		pause = f.awaitIdle
	}
	f.awaitIdle()
	before := f.cpuTime()
	for range cuts {
		f.cutAndRepair(fault, pause)
	}
	f.awaitIdle()
	spent := f.cpuTime() - before
	if f.awaitWell(f.links).Now.DisconnectionInterval == nil {
		f.tb.Fatal("the follower went idle without drawing the intervals")
	}
	return spent
}

// cpuTime reads the clock that clock_getcpuclockid(3) gives for the process.
func (f *follower) cpuTime() time.Duration {
	const scheduled = 2
	clock := int32(^f.process.Pid()<<3 | scheduled)
	var spent unix.Timespec
	if err := unix.ClockGettime(clock, &spent); err != nil {
		f.tb.Fatal(err)
	}
	return time.Duration(spent.Nano())
}

func (f *follower) peakMegabytes() float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", f.process.Pid()))
	peak := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(text)
	if peak == nil {
		f.tb.Fatalf("no peak in %q: %v", text, err)
	}
	kibibytes, _ := strconv.ParseFloat(string(peak[1]), 64)
	return kibibytes * 1024 / 1e6
}

func milliseconds(total time.Duration, count int) float64 {
	return total.Seconds() * 1000 / float64(count)
}

// BenchmarkTargetFollowerCut compares the CPU that a follower of 100 regions spends on one
// cut and its repair with the last release's. The two binaries take turns at the same cuts,
// which come back to back, or each after the follower has settled.
func BenchmarkTargetFollowerCut(b *testing.B) {
	const regions = 100
	release := startFollower(b, lab.BinaryOf(b, lastRelease), regions)
	present := startFollower(b, lab.Binary(b, "cmd/reliad"), regions)
	for _, f := range []*follower{release, present} {
		f.await("the intervals", func(s *snapshot.Status) bool { return s.LongRun.DisconnectionInterval != nil })
		f.cost(spurFault, 1, true) // the first failure after a start costs the release more than later ones
	}

	paces := []struct {
		name    string
		cuts    int
		settled bool
	}{
		{name: "back-to-back", cuts: 20},
		{name: "settled", cuts: 5, settled: true},
	}
	for _, fault := range []fault{spurFault, ringFault} {
		for _, pace := range paces {
			b.Run(fault.name+"/"+pace.name, func(b *testing.B) {
				release.tb = b
				present.tb = b
				var then, now time.Duration
				for b.Loop() {
					then += release.cost(fault, pace.cuts, pace.settled)
					now += present.cost(fault, pace.cuts, pace.settled)
				}
				b.ReportMetric(milliseconds(then, b.N*pace.cuts), "release-cpu-ms/cut")
				b.ReportMetric(milliseconds(now, b.N*pace.cuts), "cpu-ms/cut")
				target.AtMost(b, now.Seconds()/then.Seconds(), 1.0/3, "share-of-release")
			})
		}
	}
}

// BenchmarkFollower cuts off a site in 20 regions in turn, with no pause for the analysis,
// and times each report's way to site_cut_off at a subscriber. The peak of resident memory
// includes the start, and reading the status. Of 89 regions come 9,968 links.
func BenchmarkFollower(b *testing.B) {
	for _, regions := range []int{89, 300} {
		b.Run(fmt.Sprint("regions=", regions), func(b *testing.B) { benchmarkFollower(b, regions) })
	}
}

func benchmarkFollower(b *testing.B, regions int) {
	f := startFollower(b, lab.Binary(b, "cmd/reliad"), regions)
	var worst, total time.Duration
	before := f.cpuTime()
	for b.Loop() {
		for range 20 {
			delay := f.cutAndRepair(spurFault, noPause)
			worst = max(worst, delay)
			total += delay
		}
	}
	f.awaitIdle()
	b.ReportMetric(milliseconds(f.cpuTime()-before, f.cuts), "cpu-ms/cut")
	f.awaitWell(f.links)
	b.ReportMetric(milliseconds(total, f.cuts), "mean-ms")
	b.ReportMetric(milliseconds(worst, 1), "worst-ms")
	b.ReportMetric(f.peakMegabytes(), "peak-MB")
	if state, err := os.Stat(f.path("state/reliad.db")); err == nil {
		b.ReportMetric(float64(state.Size())/1e6, "state-MB")
	}
}
