// Package history turns the store's spans into outages and measured
// availability over a period, and serves them on the daemon's socket.
package history

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/store"
)

// maxOutages bounds each list of outages, and with it the daemon's memory.
const maxOutages = 10_000

// A Report is what was measured over a period.
type Report struct {
	// From is absent if the figures are totals that go back beyond DroppedBefore.
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to"`
	// DroppedBefore is set if the size limit has taken part of what was asked for.
	DroppedBefore time.Time `json:"dropped_before,omitzero"`
	// Outages are those of links, and SiteOutages the times that sites were cut off; oldest first.
	Outages     []Outage `json:"outages"`
	SiteOutages []Outage `json:"site_outages"`
	// Omitted counts the oldest outages that are in the figures, but that the lists had no room for.
	Omitted int `json:"omitted"`
	// Links and Sites are worst first.
	Links []Availability `json:"links"`
	Sites []Availability `json:"sites"`
}

// An Outage is the part of one that lies within the period.
type Outage struct {
	Link  string    `json:"link,omitempty"`
	Site  string    `json:"site,omitempty"`
	Start time.Time `json:"start"`
	// End is nil while the outage goes on.
	End *time.Time `json:"end"`
	// Seconds is the time seen down, without any unknown time, silence or maintenance between Start and End.
	Seconds float64 `json:"seconds"`
	// Cause names the links that cut a site off.
	Cause []string `json:"cause"`
	// Reason is the source on whose word a link went down, or nil if that was not stored.
	Reason *string `json:"reason"`
}

// Availability is the record of one link or site.
type Availability struct {
	ID string `json:"id"`
	// Availability is the share of the observed time that it was up; nil if there was none.
	Availability       *float64 `json:"availability"`
	Outages            uint64   `json:"outages"`
	DownSeconds        float64  `json:"down_seconds"`
	ObservedSeconds    float64  `json:"observed_seconds"`
	MaintenanceSeconds float64  `json:"maintenance_seconds"`
	// SilentSeconds is the time in which a site seemed to have a path, and did not answer.
	// It is no part of the observed time, since the site may have been up or down.
	SilentSeconds float64 `json:"silent_seconds"`
	// LeastAvailability is what Availability would be if all the silent time was down time.
	LeastAvailability *float64 `json:"least_availability"`
}

// Build answers a query.
func Build(h *store.History, q Query) (*Report, error) {
	subjects, err := q.subjects(h)
	if err != nil {
		return nil, err
	}
	from, to, err := q.period(h)
	if err != nil {
		return nil, err
	}
	r := &Report{From: from, To: to, Links: []Availability{}, Sites: []Availability{}}
	lifelong := q.Since.IsZero() && q.Until.IsZero()
	if h.Pruned && (lifelong || !from.After(h.Since)) {
		r.DroppedBefore, r.From = h.Since, h.Since
		if lifelong {
			r.From = time.Time{}
		}
	}

	tallies := map[store.Subject]*tally{}
	var links, sites outageList
	for _, subject := range subjects {
		tallies[subject] = &tally{list: &links}
		if subject.Kind == store.Site {
			tallies[subject].list = &sites
		}
	}
	for span := range h.Spans() {
		if t := tallies[span.Subject]; t != nil {
			t.add(span, r.From, r.To)
		}
	}
	r.Outages, r.SiteOutages = links.finish(), sites.finish()
	r.Omitted = links.omitted + sites.omitted

	for subject, t := range tallies {
		if lifelong {
			t.takeTotals(h.Totals[subject])
		}
		if row := measure(subject.ID, t.totals); subject.Kind == store.Site {
			r.Sites = append(r.Sites, row)
		} else {
			r.Links = append(r.Links, row)
		}
	}
	sorting.Sort(r.Links, worstFirst)
	sorting.Sort(r.Sites, worstFirst)
	return r, nil
}

func measure(id string, t store.Totals) Availability {
	a := Availability{
		ID: id, Outages: t.Outages, DownSeconds: t.Down.Seconds(),
		ObservedSeconds: (t.Up + t.Down).Seconds(), MaintenanceSeconds: t.Maintenance.Seconds(),
		SilentSeconds: t.Silent.Seconds(),
	}
	if a.ObservedSeconds > 0 {
		a.Availability = new(t.Up.Seconds() / a.ObservedSeconds)
	}
	if watched := t.Up + t.Down + t.Silent; watched > 0 {
		a.LeastAvailability = new(t.Up.Seconds() / watched.Seconds())
	}
	return a
}

func worstFirst(a, b Availability) int {
	rank := func(a Availability) float64 {
		if a.LeastAvailability == nil {
			return 2 // after all that were measured
		}
		return *a.LeastAvailability
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(b.Outages, a.Outages), cmp.Compare(a.ID, b.ID))
}

// AllOutages returns the outages of links and sites together, oldest first.
func (r *Report) AllOutages() []Outage {
	all := slices.Concat(r.Outages, r.SiteOutages)
	sorting.Stable(all, func(a, b Outage) int { return a.Start.Compare(b.Start) })
	return all
}

// Subject says what was down: a "link" or a "site", and which.
func (o Outage) Subject() (kind, id string) {
	if o.Site != "" {
		return "site", o.Site
	}
	return "link", o.Link
}

// KnownBy returns the Reason, or "" if there is none.
func (o Outage) KnownBy() string {
	if o.Reason == nil {
		return ""
	}
	return *o.Reason
}
