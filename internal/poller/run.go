package poller

import (
	"context"
	"time"
)

// A survey takes time in proportion to the network. Resting for a multiple of that
// time lets a burst of discoveries share one survey.
const (
	restFactor = 20
	maxRest    = time.Second
)

// Run polls until ctx ends. It may be called once.
func (p *Poller) Run(ctx context.Context, events chan<- Event) error {
	defer p.pool.workers.Wait()
	defer p.traps.close()
	p.pool.began = time.Now()
	p.runCommands(ctx)

	readings := &dispatcher{pool: p.pool, surveyor: p.surveyor, events: events}
	var restUntil time.Time
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		if p.pool.changed && !time.Now().Before(restUntil) {
			restUntil = p.survey(ctx, events)
			readings.release(ctx)
		}
		if p.pool.changed {
			timer.Reset(time.Until(restUntil))
		}
		select {
		case r := <-p.pool.results:
			p.pool.update(r)
			readings.dispatch(ctx, r)
			p.saveAddresses(ctx, events)
		case <-p.wake:
			p.runCommands(ctx)
		case <-timer.C:
		case <-ctx.Done():
			return nil
		}
	}
}

// survey makes a survey, polls accordingly, and sends it if it has changed. It
// returns the time before which the next should not be made.
func (p *Poller) survey(ctx context.Context, events chan<- Event) time.Time {
	began := time.Now()
	event, changed := p.surveyor.survey(ctx, began)
	p.pool.plan(p.surveyor.last.Batches)
	p.traps.expect(p.pool.targets, p.pool.config.TrapCommunity)
	restUntil := time.Now().Add(min(restFactor*time.Since(began), maxRest))
	if changed {
		send(ctx, events, event)
	}
	return restUntil
}

// saveAddresses sends the changes to the address book, if there are any.
func (p *Poller) saveAddresses(ctx context.Context, events chan<- Event) {
	records := p.pool.names.takeUnsaved()
	if len(records) > 0 {
		send(ctx, events, Event{Addresses: records})
	}
}

// send gives up when ctx ends.
func send[T Event | result](ctx context.Context, to chan<- T, value T) {
	select {
	case to <- value:
	case <-ctx.Done():
	}
}
