package poller

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/internal/testkit/sim"
	"github.com/reliad/reliad/store"
)

var public = collector.Settings{Community: "public", Timeout: time.Second}

func simulate(tb testing.TB, options sim.Options, cables ...string) *sim.Network {
	tb.Helper()
	network, err := sim.Start(sim.Cables(cables...), options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(network.Close)
	return network
}

func serve(t *testing.T, recording string) *sim.Agent {
	t.Helper()
	agent, err := sim.ServeRecording(strings.NewReader(recording))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(agent.Close)
	return agent
}

// configFor polls some of a network's devices quickly, by address alone.
func configFor(network *sim.Network, names ...string) Config {
	c := Config{SNMP: public, PollInterval: 50 * time.Millisecond, DiscoveryInterval: time.Hour}
	for _, name := range names {
		c.Devices = append(c.Devices, Device{Address: network.Device(name).Addr(), SNMP: public})
	}
	return c
}

// A run is a running poller, and all that it has said.
type run struct {
	*Poller
	t       testing.TB
	stop    func()
	epoch   time.Time
	sources []source.Source

	mu       sync.Mutex
	surveys  []*observe.Survey
	readings []*observe.Reading
	log      strings.Builder
	// stored is the registry's table, by key.
	stored map[string]store.Record
	// addresses are all the changes to the address table.
	addresses []store.Record
}

func (r *run) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(p)
}

// now returns the time as readings give it.
func (r *run) now() time.Duration { return time.Since(r.epoch) }

func start(tb testing.TB, config Config) *run {
	tb.Helper()
	return startWith(tb, config, source.All(), nil)
}

func startWith(tb testing.TB, config Config, sources []source.Source, known []store.Record) *run {
	tb.Helper()
	return startWithOptions(tb, config, Options{Sources: sources, Known: known})
}

func startWithOptions(tb testing.TB, config Config, options Options) *run {
	tb.Helper()
	r := &run{t: tb, epoch: time.Now(), sources: options.Sources, stored: map[string]store.Record{}}
	r.store(options.Known)
	options.Epoch = r.epoch
	options.Log = slog.New(slog.NewTextHandler(r, nil))
	var err error
	if r.Poller, err = New(config, options); err != nil {
		tb.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	events := make(chan Event)
	var running sync.WaitGroup
	running.Go(func() {
		defer close(events)
		if err := r.Run(ctx, events); err != nil {
			tb.Error(err)
		}
	})
	running.Go(func() {
		for e := range events {
			r.record(e)
		}
	})
	r.stop = func() {
		cancel()
		running.Wait()
	}
	tb.Cleanup(r.stop)
	return r
}

func (r *run) record(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if e.Survey != nil {
		r.surveys = append(r.surveys, e.Survey)
		r.store(e.Records)
		return
	}
	if e.Reading == nil {
		r.addresses = append(r.addresses, e.Addresses...)
		return
	}
	r.readings = append(r.readings, e.Reading)
	named := []string{e.Reading.Device}
	for row := range linksIn(e.Reading.Batches) {
		named = append(named, row.Near.Device)
		if hasClues(&row.Far) {
			named = append(named, row.Far.Device)
		}
	}
	for _, id := range named {
		if !slices.ContainsFunc(r.survey().Devices, func(n observe.Device) bool { return n.ID == id }) {
			r.t.Errorf("a reading of %q came before its survey", id)
		}
	}
}

func (r *run) store(records []store.Record) {
	for _, record := range records {
		if record.Value == nil {
			delete(r.stored, record.Key)
		} else {
			r.stored[record.Key] = record
		}
	}
}

// survey returns the latest. The lock must be held, or the run stopped.
func (r *run) survey() *observe.Survey {
	if len(r.surveys) == 0 {
		return &observe.Survey{}
	}
	return r.surveys[len(r.surveys)-1]
}

// await waits for a condition, which it tests with the lock held.
func (r *run) await(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(2 * time.Millisecond) {
		r.mu.Lock()
		ok := holds()
		state := ""
		if !ok && time.Now().After(deadline) {
			state = fmt.Sprintf("nodes %s\nlinks %s\n%s", nodesOf(r.survey()), linksOf(r.survey()), &r.log)
		}
		r.mu.Unlock()
		if ok {
			return
		} else if state != "" {
			r.t.Fatalf("timed out waiting for %s\n%s", what, state)
		}
	}
}

// nodesOf lists the ids in order. One that is not polled ends in a question mark.
func nodesOf(s *observe.Survey) string {
	var ids []string
	for _, n := range s.Devices {
		if !n.Polled {
			n.ID += "?"
		}
		ids = append(ids, n.ID)
	}
	slices.Sort(ids)
	return strings.Join(ids, " ")
}

func linksOf(s *observe.Survey) string {
	var links []string
	for l := range linksIn(s.Batches) {
		links = append(links, l.Near.Device+":"+l.Near.Port+"="+l.Far.Device+":"+l.Far.Port)
	}
	slices.Sort(links)
	return strings.Join(links, " ")
}

func (r *run) awaitNodes(want string) {
	r.t.Helper()
	r.await("nodes "+want, func() bool { return nodesOf(r.survey()) == want })
}

func (r *run) awaitLinks(want string) {
	r.t.Helper()
	r.await("links "+want, func() bool { return linksOf(r.survey()) == want })
}

// awaitReadings waits for n readings of a device that fit, begun after since.
func (r *run) awaitReadings(id string, since time.Duration, n int, fits func(*observe.Reading) bool) {
	r.t.Helper()
	r.await("a reading of "+id, func() bool { return r.count(id, since, fits) >= n })
}

func (r *run) count(id string, since time.Duration, fits func(*observe.Reading) bool) (n int) {
	for _, reading := range r.readings {
		if reading.Device == id && reading.Began > since && fits(reading) {
			n++
		}
	}
	return n
}

func answered(r *observe.Reading) bool   { return r.Err == nil }
func unanswered(r *observe.Reading) bool { return r.Err != nil }

// batchOf returns a reading's batch of one kind, which has no Kind if there is none.
func batchOf(r *observe.Reading, kind *observe.Kind) observe.Batch {
	for _, batch := range r.Batches {
		if batch.Kind == kind {
			return batch
		}
	}
	return observe.Batch{}
}

func portIs(name string, state observe.State) func(*observe.Reading) bool {
	return func(r *observe.Reading) bool {
		return slices.ContainsFunc(batchOf(r, source.PortKind).Seen, func(o observe.Observation) bool {
			return o.Near.Port == name && o.State == state
		})
	}
}

// renames lists, as FROM>TO, the renamings of nodes that were not going by an address.
func (r *run) renames() (renames []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range r.surveys {
		for _, rename := range s.Renamed {
			if !strings.HasPrefix(rename.From, "127.") {
				renames = append(renames, rename.From+">"+rename.To)
			}
		}
	}
	return renames
}
