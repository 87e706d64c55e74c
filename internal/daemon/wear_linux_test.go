package daemon

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/poller"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/store"
)

var wearPeriod = flag.Duration("wear", 4*time.Hour, "virtual time over which to measure writes; a short one overstates a day")

// Each case is run in virtual time through the real loop, core and
// store. With -v -wear 24h, this prints the table in docs/storage.md.
func TestBytesWrittenInADay(t *testing.T) {
	if testing.Short() {
		t.Skip("polls 200 links for hours")
	}
	polls := int(*wearPeriod / wearInterval)
	for _, test := range []struct {
		name     string
		up, down int // polls that one link spends in each state
		limit    float64
	}{
		{"quiet", 1, 0, 5},
		{"flapping at every poll", 1, 1, 50},
		{"failing every 5m20s, too seldom for its alerts to be held", 16, 16, 50},
	} {
		synctest.Test(t, func(t *testing.T) {
			megabytes, failures := measureWear(t, polls, func(poll int) bool { return poll%(test.up+test.down) >= test.up })
			megabytes *= 24 / wearPeriod.Hours()
			t.Logf("%s: %.1f MB, %d failures", test.name, megabytes, failures)
			if want := polls / (test.up + test.down) * min(1, test.down); megabytes > test.limit || failures < want*9/10 {
				t.Errorf("%s: want under %v MB, and about %d failures", test.name, test.limit, want)
			}
		})
	}
}

const (
	wearInterval = 10 * time.Second
	wearSites    = 50
	wearSpokes   = 4 // links from each site to the next ones
)

func measureWear(t *testing.T, polls int, isDown func(poll int) bool) (megabytes float64, failures int) {
	t.Helper()
	before := bytesWritten(t)
	s, err := store.Open(filepath.Join(t.TempDir(), stateFile), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	d := &daemon{log: slog.New(slog.DiscardHandler), clock: clock{time.Now()}, store: s}
	d.options.Sources = source.All()
	d.disk = newDisk(s)
	d.jobs = newMailbox[analysis.Job]()
	d.forecastJobs = newMailbox[analysis.Job]()
	d.board = newBoard()
	d.broker = newBroker(s, d.log)
	c := &config.Config{PollInterval: wearInterval, Gateways: []string{"tower-00"}, Discovery: config.Discovery{Interval: time.Hour}}
	if d.poller, err = poller.New(pollerConfig(c, snmp.Engine{}), poller.Options{Log: d.log}); err != nil { // it has no devices: the readings come from here
		t.Fatal(err)
	}
	d.loop = newLoop(d, c)

	survey, ports := wearNetwork()
	events := make(chan poller.Event, wearSites)
	events <- poller.Event{Survey: survey}
	stopDisk, stopAcks := start(t.Context(), d.disk.run), start(t.Context(), d.broker.discard)
	stopLoop := start(t.Context(), func(ctx context.Context) {
		d.loop.begin(ctx, events)
		d.loop.run(ctx, events)
	})
	flapper := survey.Batches[0].Seen[0]
	for poll := range polls {
		for _, node := range survey.Devices {
			r := &observe.Reading{Device: node.ID, Began: d.clock.now().Mono, Ended: d.clock.now().Mono, Batches: []observe.Batch{{Kind: source.PortKind}}}
			for _, end := range ports[node.ID] {
				state := observe.Up
				if isDown(poll) && (sameEnd(end, flapper.Near) || sameEnd(end, flapper.Far)) {
					state = observe.Down
				}
				r.Batches[0].Seen = append(r.Batches[0].Seen, observe.Observation{Near: observe.Endpoint{Port: end.Port}, State: state})
			}
			events <- poller.Event{Reading: r}
		}
		time.Sleep(wearInterval)
	}
	stopLoop()
	stopDisk()
	stopAcks()
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	for _, evidence := range s.Evidence() {
		failures += int(evidence.Failures)
	}
	return float64(bytesWritten(t)-before) / 1e6, failures
}

func sameEnd(a, b observe.Endpoint) bool { return a.Device == b.Device && a.Port == b.Port }

func wearNetwork() (*observe.Survey, map[string][]observe.Endpoint) {
	survey := &observe.Survey{}
	ports := map[string][]observe.Endpoint{}
	plug := func(site int) observe.Endpoint {
		id := fmt.Sprintf("tower-%02d", site%wearSites)
		end := observe.Endpoint{Device: id, Port: fmt.Sprint("ether", len(ports[id])+1)}
		ports[id] = append(ports[id], end)
		return end
	}
	found := observe.Batch{Kind: source.PairingKind, Complete: true}
	for site := range wearSites {
		for step := range wearSpokes {
			found.Seen = append(found.Seen, observe.Observation{Near: plug(site), Far: plug(site + step + 1)})
		}
		id := found.Seen[site*wearSpokes].Near.Device
		survey.Devices = append(survey.Devices, observe.Device{ID: id, Name: id, Polled: true, Configured: true})
	}
	survey.Batches = []observe.Batch{found}
	return survey, ports
}

// bytesWritten is the kernel's count of what this process has passed to write calls.
func bytesWritten(t *testing.T) (written int64) {
	t.Helper()
	counters, err := os.ReadFile("/proc/self/io")
	if err != nil {
		t.Skip(err)
	}
	var read int64
	if _, err := fmt.Sscanf(string(counters), "rchar: %d\nwchar: %d", &read, &written); err != nil {
		t.Fatal(err)
	}
	return written
}
