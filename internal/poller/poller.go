// Package poller keeps asking a network's devices for their state, and turns
// their answers into surveys and readings.
//
// Each device has its own goroutines, so that none can delay another. One more,
// Run's, owns all that they have in common: ids, the pairing and the crawl.
package poller

import (
	"context"
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/collector"
)

// backlog is how many results may wait while a survey is made.
const backlog = 256

// A Poller polls the devices of one configuration. Its methods other than Run
// never block, and may be called from any goroutine.
type Poller struct {
	log     *slog.Logger
	traps   trapListener
	results chan result

	mu     sync.Mutex
	orders []func(context.Context)
	wake   chan struct{}

	// The rest belongs to Run.
	config  Config
	epoch   time.Time
	workers sync.WaitGroup
	started int
	// targets begins with the configured devices, in order.
	targets  []*target
	roster   roster
	watched  map[string][]string
	survey   *Survey
	warnings map[warning]bool
	// outdated says that the survey must be made again.
	outdated bool
}

// New returns a poller that gives devices the ids they had in known.
func New(config Config, known []Identity, log *slog.Logger) (*Poller, error) {
	p := &Poller{log: log, results: make(chan result, backlog), wake: make(chan struct{}, 1), roster: newRoster(known)}
	if err := p.Reconfigure(config); err != nil {
		return nil, err
	}
	return p, nil
}

// Close frees the trap socket of a poller that will not be run.
func (p *Poller) Close() error {
	p.traps.close()
	return nil
}

// Reconfigure applies a new configuration, or returns an error and keeps the old.
func (p *Poller) Reconfigure(config Config) error {
	if err := config.validate(); err != nil {
		return err
	}
	if err := p.traps.listen(config.TrapListen); err != nil {
		return err
	}
	p.order(func(ctx context.Context) { p.configure(ctx, config) })
	return nil
}

// Watch names, by node, the ports to poll besides those of the latest survey.
func (p *Poller) Watch(ports map[string][]string) {
	watched := make(map[string][]string, len(ports))
	for id, names := range ports {
		watched[id] = slices.Clone(names)
	}
	p.order(func(context.Context) {
		if p.watched = watched; p.survey != nil && !p.outdated {
			p.plan()
		}
	})
}

// PollNow asks for a poll of a device that begins after this call. Such polls
// are limited in rate.
func (p *Poller) PollNow(id string) {
	p.order(func(context.Context) {
		if t := p.holder(id); t != nil {
			signal(t.pollNow)
		}
	})
}

// Forget drops what is remembered of a node that is not configured. It comes
// back if its neighbours still hear it.
func (p *Poller) Forget(id string) {
	p.order(func(context.Context) {
		if t := p.holder(id); t != nil && t.configured {
			return
		} else if t != nil {
			p.retire(t)
		}
		delete(p.roster.known, id)
		p.outdated = true
	})
}

func (p *Poller) order(f func(context.Context)) {
	p.mu.Lock()
	p.orders = append(p.orders, f)
	p.mu.Unlock()
	signal(p.wake)
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (p *Poller) obey(ctx context.Context) {
	p.mu.Lock()
	orders := p.orders
	p.orders = nil
	p.mu.Unlock()
	for _, order := range orders {
		order(ctx)
	}
}

// Run polls until ctx ends. It may be called once.
func (p *Poller) Run(ctx context.Context, events chan<- Event) error {
	defer p.workers.Wait()
	defer p.traps.close()
	p.epoch = time.Now()
	p.obey(ctx)

	// A survey takes time in proportion to the network. Resting for a multiple of
	// that lets a burst of discoveries share one.
	const rest = 20
	var restUntil time.Time
	timer := time.NewTimer(0)
	defer timer.Stop()
	// held are the readings of nodes that no survey has announced yet.
	var held []result
	for {
		if now := time.Now(); p.outdated && !now.Before(restUntil) {
			survey := p.refresh(ctx)
			restUntil = time.Now().Add(min(rest*time.Since(now), time.Second))
			send(ctx, events, Event{Survey: survey})
			for _, r := range held {
				send(ctx, events, r.event())
			}
			held = nil
		}
		if p.outdated {
			timer.Reset(time.Until(restUntil))
		}
		select {
		case r := <-p.results:
			if p.take(r); p.outdated && r.target.announced != r.target.id {
				held = append(held, r)
			} else {
				send(ctx, events, r.event())
			}
		case <-p.wake:
			p.obey(ctx)
		case <-timer.C:
		case <-ctx.Done():
			return nil
		}
	}
}

func send(ctx context.Context, events chan<- Event, e Event) {
	if e == (Event{}) {
		return
	}
	select {
	case events <- e:
	case <-ctx.Done():
	}
}

// take notes what a result says of its target.
func (p *Poller) take(r result) {
	t := r.target
	if t.retired {
		return
	}
	if r.reading != nil && t.silent != (r.reading.Err != nil) {
		t.silent, p.outdated = !t.silent, true
	}
	if r.reading != nil && !t.silent {
		was := t.down
		t.down = nil
		for _, port := range r.reading.Ports {
			if port.State != collector.Up && port.State != collector.Unknown {
				t.down = append(t.down, port.Name)
			} else if slices.Contains(was, port.Name) {
				p.outdated = true // its neighbours may have been left out
			}
		}
	}
	if t.pending && (t.silent || r.reading == nil) {
		t.pending, p.outdated = false, true
	}
	if r.inventory != nil && !reflect.DeepEqual(r.inventory, t.inventory) {
		t.inventory, p.outdated = r.inventory, true
		p.identify(t)
	}
}

// event returns the result's reading, if there is one to pass on.
func (r result) event() Event {
	t := r.target
	// A first answer has no ports yet, and the device is about to get its name.
	if r.reading == nil || t.retired || t.id == "" || t.id != t.announced || t.pending && t.provisional() {
		return Event{}
	}
	r.reading.Device = t.id
	return Event{Reading: r.reading}
}

// configure keeps the targets whose settings stay the same, and replaces the rest.
func (p *Poller) configure(ctx context.Context, config Config) {
	old := p.targets
	p.config, p.targets, p.outdated = config, nil, true
	var added []*target
	claim := func(d Device, configured bool) {
		at := slices.IndexFunc(old, func(t *target) bool { return t.configured == configured && reflect.DeepEqual(t.device, d) })
		if at >= 0 {
			p.targets, old = append(p.targets, old[at]), slices.Delete(old, at, at+1)
		} else {
			added = append(added, p.start(ctx, d, configured, time.Duration(len(added))*startGap))
		}
	}
	for _, d := range config.Devices {
		claim(d, true)
	}
	for _, id := range slices.Sorted(maps.Keys(p.roster.known)) {
		if known := p.roster.known[id]; known.Crawled && p.crawlable(known.Address) {
			claim(Device{Address: known.Address, SNMP: config.SNMP}, false)
		}
	}
	for _, t := range old {
		p.retire(t)
	}
	p.recall(added)
}

// holder returns the target that is polled under an id, or nil.
func (p *Poller) holder(id string) *target {
	for _, t := range p.targets {
		if t.id == id && id != "" {
			return t
		}
	}
	return nil
}

const (
	// startGap staggers the first polls, which cannot wait for their turn in the interval.
	startGap = 2 * time.Millisecond
	// patience is how long a survey holds back what a device that has not yet
	// been discovered might explain.
	patience = 10 * time.Second
)

// start begins to poll a device whose address and settings are valid.
func (p *Poller) start(ctx context.Context, d Device, configured bool, delay time.Duration) *target {
	client, err := collector.NewClient(d.Address, d.SNMP)
	if err != nil {
		panic("poller: a device was not validated: " + err.Error())
	}
	t := newTarget(d, client, p.started, p.results)
	t.configured, t.pending = configured, true
	t.schedule.Store(p.schedule(t, nil))
	p.started++
	p.targets = append(p.targets, t)

	ctx, t.stop = context.WithCancel(ctx)
	p.workers.Go(func() { t.pollLoop(ctx, delay) })
	p.workers.Go(func() { t.discoverLoop(ctx, delay+patience) })
	return t
}

func (p *Poller) retire(t *target) {
	t.stop()
	t.retired, p.outdated = true, true
	p.targets = slices.DeleteFunc(p.targets, func(other *target) bool { return other == t })
}
