package store

import "time"

// replay yields the spans as history shows them, unless yield asks to stop. It returns
// an account with the totals of the whole past, and the date at which that ends.
func (p *Past) replay(subject Subject, yield func(Span) bool) (whole account, end int64, ok bool) {
	whole = p.dropped
	end = p.From
	for _, s := range p.Spans {
		began := whole.addPast(s, end)
		end = s.End
		if !yield(began.describe(Span{Subject: subject, State: s.State, Start: time.UnixMilli(s.Start).UTC(), Length: s.length()})) {
			return whole, end, false
		}
	}
	return whole, end, true
}

// A handover is what a subject's past passes on to the time in which it was watched.
type handover struct {
	// outage says that the subject was down at the end of the one, and at the start of the other.
	outage bool
	uptime Uptime
}

// extend returns an uptime with the part that was imported, if it began before watching did.
func (o handover) extend(u Uptime) Uptime {
	if u.FromRepair {
		return u
	}
	return Uptime{Length: o.uptime.Length + u.Length, FromRepair: o.uptime.FromRepair}
}

// join returns the onset of the first outage that was watched, as the past has it begin.
func (o handover) join(first onset) onset {
	if o.outage {
		return onset{continued: true, cause: first.cause}
	}
	if !first.continued {
		first.uptime = o.extend(first.uptime)
	}
	return first
}

// importedSpans yields the spans of every past, and reports whether it came to their end.
func (h *History) importedSpans(yield func(Span) bool) bool {
	for i := range h.accounts {
		subject := h.accounts[i].subject
		if h.pasts[subject] == nil {
			continue
		}
		p := decodePast(h.pasts[subject])
		if _, _, ok := p.replay(subject, yield); !ok {
			return false
		}
	}
	return true
}

// addPasts adds what was imported to the totals, and to the period that the history covers.
func (h *History) addPasts() {
	earliest := h.Since
	var dropped int64
	for subject, value := range h.pasts {
		p := decodePast(value)
		whole, end, _ := p.replay(subject, func(Span) bool { return true })
		began := h.began()[subject]
		o := handover{
			outage: whole.inOutage && began.state == Down && adjoins(end, began.start.UnixMilli()),
			uptime: whole.totals.Uptime,
		}
		h.handovers[subject] = o

		totals := h.Totals[subject]
		totals.Up += whole.totals.Up
		totals.Down += whole.totals.Down
		totals.Maintenance += whole.totals.Maintenance
		totals.Outages += whole.totals.Outages
		if o.outage {
			totals.Outages--
		}
		totals.Uptime = o.extend(totals.Uptime)
		h.Totals[subject] = totals

		dropped = max(dropped, p.From)
		if len(p.Spans) > 0 && p.Spans[0].Start < earliest.UnixMilli() {
			earliest = time.UnixMilli(p.Spans[0].Start).UTC()
		}
	}
	switch {
	case h.Pruned: // later spans than these are gone
	case dropped != 0:
		h.Pruned = true
		h.Since = time.UnixMilli(dropped).UTC()
	default:
		h.Since = earliest
	}
}
