package poller

import (
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/internal/testkit/sim"
	"github.com/reliad/reliad/store"
)

const ring = "a:to-b=b:to-a a:to-c=c:to-a b:to-c=c:to-b"

func TestFollowsALinkThatLLDPHasForgotten(t *testing.T) {
	network := simulate(t, sim.Options{}, "a-b", "b-c", "c-a")
	r := start(t, configFor(network, "a", "b", "c"))
	r.awaitLinks(ring)
	r.Watch(map[string][]string{"a": {"to-b"}, "b": {"to-a"}})

	network.Cut("a", "b")
	r.awaitLinks("a:to-c=c:to-a b:to-c=c:to-b")
	r.awaitReadings("a", r.now(), 2, portIs("to-b", observe.Down))
	network.Mend("a", "b")
	r.awaitLinks(ring)
	r.awaitReadings("b", r.now(), 1, portIs("to-a", observe.Up))

	r.stop()
	for _, s := range r.surveys {
		if strings.Contains(nodesOf(s), "?") || len(s.Devices) != 3 {
			t.Errorf("a survey had nodes %s", nodesOf(s))
		}
	}
	if r.log.Len() > 0 {
		t.Errorf("logged %s", &r.log)
	}
}

func TestNewAndMovedCablesAppearLongBeforeTheNextDiscovery(t *testing.T) {
	network := simulate(t, sim.Options{}, "a-b", "b-c")
	r := start(t, configFor(network, "a", "b", "c"))
	r.awaitLinks("a:to-b=b:to-a b:to-c=c:to-b")
	network.Plug(sim.Cable{A: "a", B: "c"})
	r.awaitLinks(ring)

	network.Unplug("a", "b")
	network.Plug(sim.Cable{A: "a", APort: "to-b", B: "c", BPort: "spare"})
	r.awaitLinks("a:to-b=c:spare a:to-c=c:to-a b:to-c=c:to-b")
	r.stop()
	for _, s := range r.surveys {
		if len(s.Devices) != 3 {
			t.Errorf("moving a cable made nodes %s", nodesOf(s))
		}
	}
}

func TestConfiguredLinks(t *testing.T) {
	network := simulate(t, sim.Options{}, "a-b", "b-c", "c-a")
	config := configFor(network, "a", "b", "c")
	config.Devices[2].Name = "core"
	declare := func(a, aPort, b, bPort string) observe.Observation {
		return observe.Observation{Near: observe.Endpoint{Name: a, Port: aPort}, Far: observe.Endpoint{Name: b, Port: bPort}}
	}
	config.Links = []observe.Observation{
		declare("b", "TO-A", "a", ""),       // LLDP sees it too
		declare("a", "to-c", "hill", "wg0"), // overrules LLDP
		declare("c", "wg9", "hill", "wg1"),  // by sysName, on a port that is not there
	}
	r := start(t, config)
	r.awaitLinks("a:to-c=hill:wg0 b:to-a=a:to-b b:to-c=core:to-b core:wg9=hill:wg1")
	r.awaitNodes("a b core hill?")
	r.awaitReadings("a", r.now(), 1, portIs("to-c", observe.Up))
	r.awaitReadings("core", r.now(), 1, portIs("wg9", observe.Unknown))
}

func TestBadAgentsDelayNobody(t *testing.T) {
	network := simulate(t, sim.Options{}, "a-b", "a-mute", "a-stuck")
	network.Device("mute").Silence(true)
	network.Device("stuck").Misbehave(func(request, _ *gosnmp.SnmpPacket) bool { return request.PDUType == gosnmp.GetRequest })
	config := configFor(network, "mute", "stuck", "a", "b")
	config.Devices[0].SNMP.Timeout = time.Hour
	config.Devices[1].SNMP.Timeout = time.Hour
	config.Devices[1].Name = "stuck"
	r := start(t, config)

	// Stopping must not wait out those timeouts either.
	r.awaitReadings("a", r.now(), 10, portIs("to-b", observe.Up))
	r.awaitReadings("stuck", r.now(), 3, answered)
}

func TestSteadyPollIsOneRequest(t *testing.T) {
	network := simulate(t, sim.Options{}, "h-a", "h-b", "h-c", "h-d", "h-e", "h-f", "h-g", "h-i")
	config := configFor(network, "h")
	config.Devices[0].SNMP.Timeout = time.Minute
	r := start(t, config)
	r.awaitReadings("h", 0, 3, func(r *observe.Reading) bool { return len(batchOf(r, source.PortKind).Seen) == 8 })

	since := r.now()
	before := network.Device("h").Requests()
	r.awaitReadings("h", since, 10, answered)
	r.stop()
	// A poll may be under way at each end of the count.
	polls := r.count("h", since, answered)
	requests := network.Device("h").Requests() - before
	if requests > polls+2 {
		t.Errorf("%d polls took %d requests", polls, requests)
	}
}

func TestManyNewDevicesShareTheirSurveys(t *testing.T) {
	const n = 200
	var cables []string
	for i := range n {
		cables = append(cables, fmt.Sprintf("r%d-r%d", i, (i+1)%n))
	}
	network := simulate(t, sim.Options{}, cables...)
	config := configFor(network, network.Names()...)
	config.PollInterval = 2 * time.Second
	r := start(t, config)
	r.await("every link", func() bool { return len(slices.Collect(linksIn(r.survey().Batches))) == n })
	r.stop()
	if len(r.surveys) > n/2 {
		t.Errorf("%d devices took %d surveys", n, len(r.surveys))
	}
}

func TestPollsAreSpreadOverTheInterval(t *testing.T) {
	s := &schedule{began: time.Now()}
	for _, n := range []int{12, 27, 50, 500} {
		var offsets []time.Duration
		for i := range n {
			offsets = append(offsets, s.next(s.began, time.Minute, newTarget(Device{}, i).phase).Sub(s.began))
		}
		slices.Sort(offsets)
		for i := groupSize; i < n; i++ {
			gap := offsets[i] - offsets[i-groupSize]
			if gap < groupSize*time.Minute/time.Duration(3*(n+groupSize)) || offsets[i] > time.Minute {
				t.Fatalf("of %d devices, more than a batch are polled from %v to %v", n, offsets[i-groupSize], offsets[i])
			}
		}
	}
}

func TestUnscheduledPollsAreLimitedInRate(t *testing.T) {
	began := time.Now()
	a := agenda{regular: began.Add(time.Hour)}
	polls := 0
	for now := began; now.Sub(began) < time.Minute; now = now.Add(time.Millisecond) {
		a.asked = now
		if !a.due().After(now) {
			a.begin(now)
			polls++
		}
	}
	want := burst + float64(time.Minute/refill)
	if math.Abs(float64(polls)-want) > 1 {
		t.Errorf("a minute of requests gave %d polls, want %v", polls, want)
	}
}

func TestPollNow(t *testing.T) {
	network := simulate(t, sim.Options{}, "a-b")
	config := configFor(network, "a")
	config.PollInterval = 24 * time.Hour
	r := start(t, config)
	r.awaitReadings("a", 0, 1, portIs("to-b", observe.Up))
	network.Cut("a", "b")
	r.PollNow("nobody")
	r.PollNow("a")
	r.awaitReadings("a", 0, 1, portIs("to-b", observe.Down))
}

func TestReconfigure(t *testing.T) {
	network := simulate(t, sim.Options{}, "a-b", "b-c")
	slow := configFor(network, "a", "b")
	slow.PollInterval = 24 * time.Hour
	r := start(t, slow)
	r.awaitNodes("a b c?")

	if err := r.Reconfigure(Config{}); err == nil {
		t.Error("an empty configuration was taken")
	}
	config := configFor(network, "a", "c")
	config.Devices[1].Name = "hill"
	if err := r.Reconfigure(config); err != nil {
		t.Fatal(err)
	}
	r.awaitNodes("a b? hill")
	r.awaitReadings("a", r.now(), 6, answered)
	got := r.renames()
	if !slices.Equal(got, []string{"c>hill"}) {
		t.Errorf("renamed %v", got)
	}
}

func TestBadConfigurations(t *testing.T) {
	for want, devices := range map[string][]Device{
		"not a number":         {{Address: "localhost:snmp"}},
		"listed twice":         {{Address: "localhost"}, {Address: "localhost"}},
		"unknown SNMP version": {{Address: "localhost", SNMP: collector.Settings{Version: "4"}}},
	} {
		_, err := New(Config{Devices: devices, PollInterval: time.Second, DiscoveryInterval: time.Second}, Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSurveySaysWhenDiscoveryEnds(t *testing.T) {
	t.Parallel()
	network := simulate(t, sim.Options{}, "a-b")
	network.Device("a").Silence(true)
	r := start(t, configFor(network, "a"))
	r.await("the end of discovery", func() bool { return len(r.surveys) > 0 && !r.survey().Discovering })
	r.stop()
	if !r.surveys[0].Discovering {
		t.Error("the first survey did not wait for the device")
	}
	batches := r.survey().Batches
	if !batches[0].Kind.Declared || !batches[0].Complete {
		t.Errorf("the first batch is %+v", batches[0])
	}
}

func TestUnreadableRecordsAreLogged(t *testing.T) {
	var log strings.Builder
	known := []store.Record{{Table: registry.Table, Key: "a", Value: []byte("{")}}
	p, err := New(configOf(), Options{Known: known, Log: slog.New(slog.NewTextHandler(&log, nil))})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if !strings.Contains(log.String(), `msg="stored records skipped" error=`) {
		t.Errorf("logged %q", &log)
	}
}
