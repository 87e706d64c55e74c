package bench

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/sim"
	"github.com/reliad/reliad/internal/testkit/target"
)

func BenchmarkTargetSizeOnARMv7(b *testing.B) {
	for b.Loop() {
		const binary = "bin/armv7/reliad"
		if output, err := exec.CommandContext(b.Context(), "make", "-C", "..", binary).CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, output)
		}
		path := filepath.Join("..", binary)
		compressed := must(exec.CommandContext(b.Context(), lab.Need(b, "xz"), "--stdout", path).Output())
		target.AtMost(b, float64(must(os.Stat(path)).Size())/1e6, 12, "MB")
		target.AtMost(b, float64(len(compressed))/1e6, 3.5, "xz-MB")
	}
	b.ReportMetric(0, "ns/op")
}

// Polls and discoveries come five times as often as by default. The time measured
// holds one discovery of each device, so a poll carries its share of all the daemon's work.
func BenchmarkTargetFootprint(b *testing.B) {
	const interval, rounds = 2 * time.Second, 30
	for b.Loop() {
		var cpu, resident [2]float64
		for i, sites := range []int{50, 500} {
			w := watch(b, mesh(sites), interval, rounds*interval)
			time.Sleep(rounds * interval / 2) // discoveries begin again after this
			before, samples := w.usage(), make([]float64, rounds)
			for round := range samples {
				time.Sleep(interval)
				samples[round] = w.megabytes("VmRSS")
			}
			cpu[i], resident[i] = w.usage().msAPollSince(before), median(samples)
			b.ReportMetric(cpu[i], fmt.Sprint("CPU-ms/poll-at-", sites))
			b.ReportMetric(resident[i], fmt.Sprint("MB-at-", sites))
			b.ReportMetric(w.megabytes("RssFile"), fmt.Sprint("mapped-files-MB-at-", sites))
			b.ReportMetric(w.megabytes("VmHWM"), fmt.Sprint("peak-MB-at-", sites))
			w.stop()
		}
		target.AtMost(b, resident[0], 22, "MB-at-50")
		target.AtMost(b, resident[1]/resident[0], 10, "memory-ratio")
		target.AtMost(b, 10*cpu[1]/cpu[0], 10, "time-ratio")
	}
	b.ReportMetric(0, "ns/op")
}

// Every two seconds a link fails and an older fault is mended, and now and then
// a router loses power.
func BenchmarkTargetMemoryOver100000Polls(b *testing.B) {
	const polls, faultEvery = 100_000, 2 * time.Second
	for b.Loop() {
		cables, random := mesh(50), nettest.Seeded(2)
		w := watch(b, cables, 100*time.Millisecond, time.Minute)
		var resident []float64
		var mends []func()
		before := w.usage()
		for w.usage().polls-before.polls < polls {
			if c := cables[random.IntN(len(cables))]; random.IntN(10) == 0 {
				w.routers.Device(c.A).PowerOff()
				mends = append(mends, w.routers.Device(c.A).PowerOn)
			} else {
				w.routers.Cut(c.A, c.B)
				mends = append(mends, func() { w.routers.Mend(c.A, c.B) })
			}
			if len(mends) > 2 {
				mends[0]()
				mends = mends[1:]
			}
			time.Sleep(faultEvery)
			resident = append(resident, w.megabytes("VmRSS"))
		}
		var failures int64
		for _, l := range must(w.client.Status(b.Context())).Links {
			failures += l.Failures
		}
		// The first quarter is left out: the heap is still finding its size.
		quarter := len(resident) / 4
		early, late := median(resident[quarter:2*quarter]), median(resident[3*quarter:])
		target.AtMost(b, late/early, 1.1, "late/early")
		b.ReportMetric(late, "late-MB")
		b.ReportMetric(w.megabytes("VmHWM"), "peak-MB")
		b.ReportMetric(w.usage().msAPollSince(before), "CPU-ms/poll")
		b.ReportMetric(float64(failures), "failures")
		w.stop()
	}
	b.ReportMetric(0, "ns/op")
}

// mesh has twice as many links as sites.
func mesh(sites int) []sim.Cable {
	return growMesh(sites, func(site int) int {
		if site >= sites-3 {
			return 3 // for those that the first two sites could not have
		}
		return 2
	})
}

// growMesh grows a network as operators do: sites come at random places, and each is cabled to the nearest that are there.
func growMesh(sites int, linksOf func(site int) int) []sim.Cable {
	random := nettest.Seeded(1)
	var cables []sim.Cable
	var places [][2]float64
	for site := range sites {
		x, y := random.Float64(), random.Float64()
		distance := func(to int) float64 { return math.Hypot(places[to][0]-x, places[to][1]-y) }
		others := random.Perm(site)
		for range min(linksOf(site), site) {
			nearest := slices.MinFunc(others, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
			others = slices.DeleteFunc(others, func(other int) bool { return other == nearest })
			cables = append(cables, sim.Cable{A: fmt.Sprint("site", site), B: fmt.Sprint("site", nearest)})
		}
		places = append(places, [2]float64{x, y})
	}
	return cables
}

// A watcher is the real binary, polling simulated routers and publishing to Mosquitto.
type watcher struct {
	b       *testing.B
	routers *sim.Network
	daemon  *lab.Process
	client  *status.Client
	polls   atomic.Int64
}

// watch returns once the daemon has found every link and analysed the network.
func watch(b *testing.B, cables []sim.Cable, poll, discovery time.Duration) *watcher {
	routers, dir := must(sim.Start(cables, sim.Options{})), lab.Dir(b)
	b.Cleanup(routers.Close)
	config := fmt.Sprintf("poll_interval: %v\ndiscovery: {interval: %v}\nstate_dir: state\nsocket: reliad.sock\nmqtt: {broker: %q}\ndevices:\n",
		poll, discovery, lab.Mosquitto(b).URL())
	w := &watcher{b: b, routers: routers, client: status.NewClient(filepath.Join(dir, "reliad.sock"))}
	for _, name := range routers.Names() {
		config += "  - " + routers.Device(name).Addr() + "\n"
		routers.Device(name).Misbehave(w.count)
	}
	w.daemon = lab.Start(b, lab.Command(lab.Binary(b, "cmd/reliad"), "run", "--config", lab.WriteFile(b, dir, "reliad.yaml", config)))
	lab.Eventually(b, "the whole network", func() bool {
		time.Sleep(time.Second) // each question costs the daemon time and memory
		s, err := w.client.Status(b.Context())
		return err == nil && len(s.Links) == len(cables) && s.MQTT.Connected && s.LongRun != nil && !s.Analyzing &&
			!slices.ContainsFunc(s.Links, func(l snapshot.Link) bool { return l.State != model.LinkUp })
	})
	return w
}

// count notes a poll that is answered: the one request that asks for the uptime and a port's state.
func (w *watcher) count(request, _ *gosnmp.SnmpPacket) bool {
	asks := func(oid string) bool {
		return slices.ContainsFunc(request.Variables, func(v gosnmp.SnmpPDU) bool { return strings.HasPrefix(v.Name, oid) })
	}
	if asks(".1.3.6.1.2.1.1.3.0") && asks(".1.3.6.1.2.1.2.2.1.8.") {
		w.polls.Add(1)
	}
	return true
}

func (w *watcher) stop() {
	if code := w.daemon.Stop(syscall.SIGTERM); code != 0 {
		w.b.Fatalf("the daemon ended with code %d", code)
	}
}

func (w *watcher) proc(file string) string {
	return string(must(os.ReadFile(fmt.Sprintf("/proc/%d/%s", w.daemon.Pid(), file))))
}

// megabytes returns a field of the process's status, such as VmRSS.
func (w *watcher) megabytes(field string) float64 {
	_, rest, _ := strings.Cut(w.proc("status"), field+":")
	return must(strconv.ParseFloat(strings.Fields(rest)[0], 64)) * 1024 / 1e6
}

// A usage is what a daemon has done so far.
type usage struct {
	cpu   time.Duration
	polls int
}

func (w *watcher) usage() (u usage) {
	const tick = 10 * time.Millisecond
	_, rest, _ := strings.Cut(w.proc("stat"), ") ")
	for _, ticks := range strings.Fields(rest)[11:13] { // in user and in kernel mode
		u.cpu += time.Duration(must(strconv.Atoi(ticks))) * tick
	}
	u.polls = int(w.polls.Load())
	return u
}

func (u usage) msAPollSince(before usage) float64 {
	return 1000 * (u.cpu - before.cpu).Seconds() / float64(u.polls-before.polls)
}
