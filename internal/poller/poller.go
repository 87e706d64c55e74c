// Package poller keeps asking a network's devices for their state, and turns
// their answers into surveys and readings.
//
// It holds the schedule, the crawl and the traps. What is read from a device is
// for package source to say, and which device it is for package registry.
//
// Each device has its own goroutines, so that none can delay another. One more,
// Run's, owns all that they have in common: the registry, the survey and the crawl.
package poller

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/store"
)

// Options are what stays the same for as long as a poller lives.
type Options struct {
	Sources []source.Source
	// Known holds the stored records of [registry.Table], by which devices keep their ids.
	Known []store.Record
	// Addresses holds those of [AddressTable].
	Addresses []store.Record
	// Lookup resolves devices' names. The default is the system's resolver.
	Lookup snmp.Lookup
	// Epoch is the moment from which the times of readings are measured. The
	// default is that of New.
	Epoch time.Time
	// Log defaults to [slog.Default].
	Log *slog.Logger
}

// A Poller polls the devices of one configuration. Its methods other than Run
// never block, and may be called from any goroutine.
type Poller struct {
	traps trapListener

	// mu guards commands, which other goroutines leave for Run's.
	mu       sync.Mutex
	commands []func(context.Context)
	wake     chan struct{}

	// The rest belongs to Run.
	pool     *pool
	surveyor *surveyor
}

// New returns a poller that has sent nothing yet.
func New(config Config, options Options) (*Poller, error) {
	for _, s := range options.Sources {
		if (s.Read == nil) == (s.Find == nil) {
			return nil, fmt.Errorf("source %s must have either Read or Find", s.Kind.Name)
		}
	}
	log := cmp.Or(options.Log, slog.Default())
	known, err := registry.New(options.Known)
	if err != nil {
		log.Warn("stored records skipped", "error", err)
	}
	p := &Poller{wake: make(chan struct{}, 1)}
	names := newAddressBook(options.Addresses, options.Lookup, log)
	p.pool = newPool(known, names, options.Sources, cmp.Or(options.Epoch, time.Now()))
	p.surveyor = newSurveyor(p.pool, options.Sources, log)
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
	p.traps.engine.Store(&config.TrapEngine)
	p.enqueue(func(ctx context.Context) { p.pool.configure(ctx, config) })
	return nil
}

// Watch names every node that has a link, each with the ports to poll besides those
// of the latest survey. A node stays remembered while it is named, even with no port.
func (p *Poller) Watch(ports map[string][]string) {
	watched := make(map[string][]string, len(ports))
	for id, names := range ports {
		watched[id] = slices.Clone(names)
	}
	p.enqueue(func(context.Context) {
		p.pool.registry.Watch(watched)
		// A survey that is due will plan the polls itself.
		if !p.pool.changed {
			p.pool.plan(p.surveyor.last.Batches)
		}
	})
}

// Remember gives the links that the monitor knows. The caller must not change them afterwards.
func (p *Poller) Remember(links observe.Known) {
	p.enqueue(func(context.Context) {
		p.surveyor.known = links
		p.pool.changed = true
	})
}

// PollNow asks for a poll of a device that begins after this call. Such polls
// are limited in rate.
func (p *Poller) PollNow(id string) {
	p.enqueue(func(context.Context) {
		t := p.pool.find(id)
		if t != nil {
			signal(t.pollNow)
		}
	})
}

// Forget drops what is remembered of a node that is not configured. It comes
// back if its neighbours still hear it.
func (p *Poller) Forget(id string) {
	p.enqueue(func(context.Context) { p.pool.forget(id) })
}

// enqueue leaves a command for Run's goroutine.
func (p *Poller) enqueue(command func(context.Context)) {
	p.mu.Lock()
	p.commands = append(p.commands, command)
	p.mu.Unlock()
	signal(p.wake)
}

func (p *Poller) runCommands(ctx context.Context) {
	p.mu.Lock()
	commands := p.commands
	p.commands = nil
	p.mu.Unlock()
	for _, command := range commands {
		command(ctx)
	}
}

// signal raises a flag, which is a channel with room for one value.
func signal(flag chan<- struct{}) {
	select {
	case flag <- struct{}{}:
	default:
	}
}
