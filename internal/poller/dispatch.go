package poller

import (
	"context"
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// A dispatcher gives readings their ids, and sends each once a survey has
// announced every device that it names.
type dispatcher struct {
	pool     *pool
	surveyor *surveyor
	events   chan<- Event
	// held are the readings that wait for the next survey, in their order.
	held []result
}

// dispatch sends a result's reading, or holds it for a survey that is due.
func (d *dispatcher) dispatch(ctx context.Context, r result) {
	t := r.target
	if r.reading == nil || t.retired {
		return
	}
	if r.reading.Err == nil && t.agent.ID() != "" {
		t.named = d.admit(t, r.reading.Batches)
	}
	unannounced := slices.ContainsFunc(t.named, func(id string) bool { return !d.surveyor.announced[id] })
	if unannounced {
		d.pool.changed = true
	}
	// A reading must not overtake an earlier one of its device.
	t.held = t.held || unannounced || (d.pool.changed && t.announcedAs != t.agent.ID())
	if t.held {
		d.held = append(d.held, r)
		return
	}
	d.send(ctx, r)
}

// release sends the readings that were held for the survey which has just been made.
func (d *dispatcher) release(ctx context.Context) {
	for _, r := range d.held {
		r.target.held = false
		d.send(ctx, r)
	}
	d.held = nil
}

// admit returns the ids of the devices that a target's tables name by their clues,
// and introduces those that are new. It introduces none while some device has yet
// to be discovered, since that may well be the one.
func (d *dispatcher) admit(t *target, batches []observe.Batch) []string {
	var named []string
	admit := func(end *observe.Endpoint) {
		if !hasClues(end) {
			return
		}
		ids := d.pool.registry.Resolve(t.agent, *end)
		if len(ids) == 1 {
			named = append(named, ids[0])
		}
		if len(ids) == 0 && !d.pool.discovering() {
			if id, ok := d.pool.registry.Introduce(t.agent, *end); ok {
				named = append(named, id)
			}
		}
	}
	for _, batch := range batches {
		for i := range batch.Seen {
			admit(&batch.Seen[i].Near)
			admit(&batch.Seen[i].Far)
		}
	}
	return named
}

func hasClues(end *observe.Endpoint) bool {
	return end.Name != "" || end.Hardware != "" || end.Address != ""
}

// send fills in a reading's ids and sends it. That is done last, because a survey
// for which the reading was held may have changed them.
func (d *dispatcher) send(ctx context.Context, r result) {
	t := r.target
	if !t.reportable() {
		return
	}
	r.reading.Device = t.agent.ID()
	for i := range r.reading.Batches {
		d.fillIn(t, &r.reading.Batches[i])
	}
	send(ctx, d.events, Event{Reading: r.reading})
}

// fillIn puts ids in a batch's rows. A row whose device is unknown or in doubt is
// left out, and the batch is then not complete.
func (d *dispatcher) fillIn(t *target, batch *observe.Batch) {
	kept := batch.Seen[:0]
	for _, row := range batch.Seen {
		row.Near.Device = t.agent.ID()
		if !d.resolve(t, &row.Near) || !d.resolve(t, &row.Far) {
			batch.Complete = false
			continue
		}
		// A device that hears itself has no link.
		if row.Near.Device != row.Far.Device {
			kept = append(kept, row)
		}
	}
	batch.Seen = kept
}

// resolve sets the Device of an endpoint that has clues. It reports false unless
// they fit exactly one device, which a survey has announced.
func (d *dispatcher) resolve(t *target, end *observe.Endpoint) bool {
	if !hasClues(end) {
		return true
	}
	ids := d.pool.registry.Resolve(t.agent, *end)
	if len(ids) != 1 || !d.surveyor.announced[ids[0]] {
		return false
	}
	end.Device = ids[0]
	return true
}
