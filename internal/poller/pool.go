package poller

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
)

const (
	// backlog is how many results may wait while a survey is made.
	backlog = 256
	// startGap staggers the first polls, which cannot wait for their turn in the interval.
	startGap = 2 * time.Millisecond
	// firstDiscoveryWait is how long a survey holds back what a device that has not
	// yet been discovered might explain.
	firstDiscoveryWait = 10 * time.Second
)

// A pool is the set of targets. It starts and stops their goroutines, and takes in
// their results. Only Run's goroutine may use it.
type pool struct {
	registry *registry.Registry
	names    *addressBook
	sources  []source.Source
	// epoch is what the times of readings are measured from.
	epoch   time.Time
	results chan result
	workers sync.WaitGroup

	config Config
	// began is when the first poll interval began.
	began time.Time
	// targets begins with the configured devices, in order.
	targets []*target
	// polled holds those that the last survey listed, by their ids.
	polled map[string]*target
	// started counts the targets that there have ever been.
	started int
	// changed says that the survey must be made again.
	changed bool
}

func newPool(known *registry.Registry, names *addressBook, sources []source.Source, epoch time.Time) *pool {
	return &pool{registry: known, names: names, sources: sources, epoch: epoch, results: make(chan result, backlog)}
}

// configure keeps the targets whose settings stay the same, and replaces the rest.
func (p *pool) configure(ctx context.Context, config Config) {
	old := p.targets
	p.targets = nil
	p.config = config
	p.names.keepOnly(config.Devices)
	p.changed = true

	var added []*registry.Agent
	keepOrStart := func(d Device, configured bool) {
		if d.Sources == nil {
			d.Sources = config.Sources
		}
		at := slices.IndexFunc(old, func(t *target) bool {
			return t.agent.Configured == configured && reflect.DeepEqual(t.device, d)
		})
		if at >= 0 {
			p.targets = append(p.targets, old[at])
			old = slices.Delete(old, at, at+1)
			return
		}
		delay := time.Duration(len(added)) * startGap
		added = append(added, p.start(ctx, d, configured, delay).agent)
	}
	for _, d := range config.Devices {
		keepOrStart(d, true)
	}
	for _, address := range p.registry.CrawledAddresses() {
		if p.crawlable(address) {
			keepOrStart(Device{Address: address, SNMP: config.SNMP}, false)
		}
	}
	for _, t := range old {
		p.retire(t)
	}
	p.registry.Add(added...)
}

// start begins to poll a device whose address and settings are valid.
func (p *pool) start(ctx context.Context, d Device, configured bool, delay time.Duration) *target {
	t := newTarget(d, p.started)
	t.agent.Configured = configured
	t.schedule.Store(p.schedule(t, nil))
	w, err := newWorker(t, p.names.optionsFor(&d), p.sources, p.epoch, p.results)
	if err != nil {
		panic("poller: a device was not validated: " + err.Error())
	}
	p.started++
	p.targets = append(p.targets, t)

	ctx, t.stop = context.WithCancel(ctx)
	p.workers.Go(func() { w.pollLoop(ctx, delay) })
	p.workers.Go(func() { w.discoverLoop(ctx, delay+firstDiscoveryWait) })
	return t
}

// retire stops polling a target. Results that it has already sent are ignored.
func (p *pool) retire(t *target) {
	t.stop()
	t.retired = true
	p.registry.Release(t.agent)
	p.targets = slices.DeleteFunc(p.targets, func(other *target) bool { return other == t })
	p.changed = true
}

// find returns the target that is polled under an id, or nil.
func (p *pool) find(id string) *target {
	for _, t := range p.targets {
		if id != "" && t.agent.ID() == id {
			return t
		}
	}
	return nil
}

// forget stops polling a device and drops its identity, unless it is configured.
func (p *pool) forget(id string) {
	t := p.find(id)
	if t != nil {
		if t.agent.Configured {
			return
		}
		p.retire(t)
	}
	p.registry.Forget(id)
	p.changed = true
}

// discovering reports whether some device has yet to be discovered or to fail.
func (p *pool) discovering() bool {
	return slices.ContainsFunc(p.targets, func(t *target) bool { return t.pending })
}

// awaitsTables reports whether some device's tables may yet show links.
func (p *pool) awaitsTables() bool {
	return slices.ContainsFunc(p.targets, func(t *target) bool { return t.tablesUnread && t.agent.ID() != "" })
}

// update notes what a result says of its target.
func (p *pool) update(r result) {
	t := r.target
	if t.retired {
		return
	}
	if r.reading != nil {
		p.noteReading(t, r.reading)
		p.names.note(t, r.name)
	}
	discoveryEnded := r.reading == nil
	if t.pending && (discoveryEnded || t.agent.Silent) {
		t.pending = false
		p.changed = true
	}
	if r.profile != nil {
		p.noteProfile(t, r.profile)
	}
}

// noteProfile takes in a discovery. It keeps even a profile that is as before, so that the
// target and its worker share one copy.
func (p *pool) noteProfile(t *target, profile *source.Profile) {
	last := t.profile
	t.profile = profile
	t.inventory = profile.Inventory
	if reflect.DeepEqual(profile, last) {
		return
	}
	if last == nil {
		t.tablesUnread = len(profile.Tables) > 0
	} else {
		signal(t.pollNow) // a neighbour that has come or gone is told with the next reading
	}
	t.revision++
	p.changed = true
	p.identify(t)
}

// noteReading notes whether a device answers, and which of its ports are down.
func (p *pool) noteReading(t *target, reading *observe.Reading) {
	silent := reading.Err != nil
	if t.agent.Silent != silent {
		t.agent.Silent = silent
		p.changed = true
	}
	if silent {
		return
	}
	wasDown := t.down
	t.down = nil
	for _, batch := range reading.Batches {
		if batch.Kind.Layer != observe.PortLayer {
			continue
		}
		for i := range batch.Seen {
			row := &batch.Seen[i]
			if row.State != observe.Up && row.State != observe.Unknown {
				t.down = append(t.down, row.Near.Port)
			} else if slices.Contains(wasDown, row.Near.Port) {
				p.changed = true // its neighbours may have been left out
			}
		}
	}
}

// identify has the registry decide which device a target is, from its inventory.
func (p *pool) identify(t *target) {
	answer := answerOf(t.inventory)
	answer.RouterIDs = t.profile.RouterIDs
	if t.profile.BridgeMAC != "" {
		answer.PortMACs = append(answer.PortMACs, t.profile.BridgeMAC)
	}
	answer.IsSite = t.advertisedAsSite || relays(t.inventory)
	superseded := p.registry.Identify(t.agent, answer)
	at := slices.IndexFunc(p.targets, func(other *target) bool { return other.agent == superseded })
	if at >= 0 {
		p.retire(p.targets[at])
	}
}

// identifyUnassigned tries again for the targets that answer but stand for no
// device. Whatever kept them from it may have changed.
func (p *pool) identifyUnassigned() {
	for _, t := range slices.Clone(p.targets) {
		answering := t.inventory != nil && !t.agent.Silent
		if answering && !t.retired && t.agent.ID() == "" {
			p.identify(t)
		}
	}
}

// answerOf picks from an inventory what the registry knows a device by.
func answerOf(inventory *collector.Inventory) registry.Answer {
	const ethernet = 6 // an ifType
	answer := registry.Answer{Name: inventory.Name, Chassis: inventory.Chassis, Addresses: inventory.Addresses}
	for _, port := range inventory.Interfaces {
		if port.MAC == "" {
			continue
		}
		answer.PortMACs = append(answer.PortMACs, port.MAC)
		if port.Type == ethernet && answer.EthernetMAC == "" {
			answer.EthernetMAC = port.MAC
		}
	}
	return answer
}
