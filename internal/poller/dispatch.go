package poller

import (
	"cmp"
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
		d.admit(t, r.reading.Batches)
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

// admit notes which devices a target's tables name, and where the crawl might find them.
func (d *dispatcher) admit(t *target, batches []observe.Batch) {
	var leads []lead
	t.named = t.named[:0]
	for _, batch := range batches {
		if batch.Kind.KnownLinksOnly || batch.Kind.Layer == observe.PortLayer {
			continue
		}
		for _, row := range batch.Seen {
			if offLink(batch.Kind, &row) {
				continue
			}
			d.recognise(t, &batch, &row)
			if d.pool.config.ruledOut(&row) {
				continue
			}
			for _, end := range []*observe.Endpoint{&row.Near, &row.Far} {
				if hasClues(end) {
					leads = d.admitEnd(t, &row, end, leads)
				}
			}
		}
	}
	if !slices.Equal(leads, t.leads) {
		t.leads = leads
		d.pool.changed = true
	}
}

// recognise fills in the ids of a row's devices where they are known, and has the registry remember their clues.
func (d *dispatcher) recognise(t *target, batch *observe.Batch, row *observe.Observation) {
	d.resolve(t, row)
	isPolled := d.pool.polled[row.Far.Device] != nil
	if batch.Kind.Layer == observe.RoutingLayer && !isPolled && !hasClues(&row.Near) && aloneOnItsPort(row, batch.Seen) {
		row.Far.Device = cmp.Or(d.heardAs(t, row), d.declaredAs(t, row), row.Far.Device)
	}
	for _, end := range []*observe.Endpoint{&row.Near, &row.Far} {
		if hasClues(end) && d.pool.registry.Recognise(end.Device, end) {
			d.pool.changed = true
		}
	}
}

// heardAs returns the id of the LLDP or CDP neighbour that a routing neighbour is, or "".
func (d *dispatcher) heardAs(t *target, row *observe.Observation) string {
	n := sameNeighbor(t.inventory, row)
	if n == nil {
		return ""
	}
	ids := d.pool.registry.Resolve(t.agent, observe.Endpoint{Name: n.Name, Hardware: n.Chassis})
	// A polled device that has neither the router id nor the address is in front of the router.
	if len(ids) != 1 || d.pool.polled[ids[0]] != nil {
		return ""
	}
	return ids[0]
}

// declaredAs returns the id that the operator gives to whatever is on a routing neighbour's port, if that is not polled.
func (d *dispatcher) declaredAs(t *target, row *observe.Observation) string {
	if len(d.pool.config.Links) == 0 || d.surveyor.last == nil {
		return ""
	}
	var ids []string
	for _, batch := range d.surveyor.last.Batches {
		for i := 0; i < len(batch.Seen) && batch.Kind.Declared; i++ {
			ends := [2]*observe.Endpoint{&batch.Seen[i].Near, &batch.Seen[i].Far}
			for side, end := range ends {
				if end.Device == t.agent.ID() && isOnPort(&row.Near, end.Port) {
					ids = append(ids, ends[1-side].Device)
				}
			}
		}
	}
	if len(ids) != 1 || d.pool.polled[ids[0]] != nil {
		return ""
	}
	if !d.pool.registry.Remembers(ids[0]) {
		d.pool.registry.NoteDevice(ids[0], "", nil)
	}
	return ids[0]
}

// admitEnd introduces a row's device if it is new, and adds its lead if it has one. It introduces
// none while some device has yet to be discovered, since that may well be the one.
func (d *dispatcher) admitEnd(t *target, row *observe.Observation, end *observe.Endpoint, leads []lead) []lead {
	isSite := !row.Optional || matches(d.pool.config.Include, row)
	isNew := end.Device == "" && row.State == observe.Up && len(d.pool.registry.Resolve(t.agent, *end)) == 0
	if isNew && isSite && !d.pool.discovering() {
		end.Device, _ = d.pool.registry.Introduce(t.agent, *end)
	}
	if end.Device != "" {
		t.named = append(t.named, end.Device)
		t.everNamed = true
	}
	if row.State != observe.Up || !needsAddress(d.pool.polled[end.Device]) {
		return leads
	}
	if l := d.pool.config.leadTo(end); l != (lead{}) && len(leads) < maxCandidates {
		leads = append(leads, l)
	}
	return leads
}

// send fills in a reading's ids and sends it. That is done last, because a survey
// for which the reading was held may have changed them.
func (d *dispatcher) send(ctx context.Context, r result) {
	t := r.target
	if t.reportable() {
		r.reading.Device = t.agent.ID()
		for i := range r.reading.Batches {
			d.fillIn(t, &r.reading.Batches[i])
		}
		send(ctx, d.events, Event{Reading: r.reading})
	}
	if t.tablesUnread && (r.reading.Err != nil || (r.hadProfile && !d.surveyor.heldBack)) {
		t.tablesUnread = false
		d.pool.changed = true
	}
}

// fillIn puts ids and ports in a batch's rows. A row whose device is in doubt, or has yet to be
// announced, is left out, and the batch is then not complete.
func (d *dispatcher) fillIn(t *target, batch *observe.Batch) {
	if batch.Kind.Layer == observe.PortLayer {
		for i := range batch.Seen {
			batch.Seen[i].Near.Device = t.agent.ID()
		}
		return
	}
	kept := batch.Seen[:0]
	for i := range batch.Seen {
		row := &batch.Seen[i]
		if offLink(batch.Kind, row) {
			continue
		}
		inDoubt := d.resolve(t, row)
		row.Relayed = hasClues(&row.Near)
		row.Ignored = d.pool.config.ruledOut(row)
		announced := func(end *observe.Endpoint) bool { return !hasClues(end) || d.surveyor.announced[end.Device] }
		mayBeNoSite := row.Optional || row.Ignored || batch.Kind.KnownLinksOnly || row.State != observe.Up
		switch {
		case announced(&row.Near) && announced(&row.Far):
			if row.Near.Device != row.Far.Device { // a device that hears itself has no link
				kept = append(kept, *row)
			}
		case inDoubt || !mayBeNoSite:
			batch.Complete = false
		}
	}
	batch.Seen = kept
}

// resolve sets the Device of each end of a row that fits exactly one, and finds the port there
// if that device is polled. It reports whether some end fits several.
func (d *dispatcher) resolve(t *target, row *observe.Observation) (inDoubt bool) {
	if !hasClues(&row.Near) {
		row.Near.Device = t.agent.ID()
	}
	for _, end := range []*observe.Endpoint{&row.Near, &row.Far} {
		if !hasClues(end) {
			continue
		}
		ids := d.pool.registry.Resolve(t.agent, *end)
		inDoubt = inDoubt || len(ids) > 1
		if len(ids) != 1 {
			continue
		}
		end.Device = ids[0]
		if polled := d.pool.polled[end.Device]; polled != nil {
			polled.profile.Locate(end)
		}
	}
	return inDoubt
}
