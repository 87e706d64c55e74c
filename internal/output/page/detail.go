package page

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/store"
)

const (
	// period is how far back a detail's history goes, in days.
	period        = 30
	outagesListed = 10
)

// A detail is what is known of one link or site.
type detail struct {
	Title string      `json:"title"`
	Facts [][2]string `json:"facts"`
	// Links are those of a site.
	Links section `json:"links"`
	// History sums up Days and Outages, or says why there are none.
	History string `json:"history"`
	// Days are oldest first.
	Days []history.Day `json:"days"`
	// Outages are the latest, newest first.
	Outages []outage `json:"outages"`
}

type outage struct {
	Start  time.Time `json:"start"`
	Length string    `json:"length"`
	// Reason is the source on whose word a link went down.
	Reason string `json:"reason,omitempty"`
}

func (d *detail) fact(name, format string, args ...any) {
	d.Facts = append(d.Facts, [2]string{name, text.Safe(fmt.Sprintf(format, args...))})
}

func (l *live) detail(r *http.Request) (*detail, error) {
	s, query := l.source.Snapshot(), r.URL.Query()
	d, names, id := &detail{}, render.NewNames(s.Network), query.Get("link")
	link := slices.IndexFunc(s.Links, func(l snapshot.Link) bool { return l.ID == id })
	site := slices.IndexFunc(s.Sites, func(site snapshot.Site) bool { return site.ID == query.Get("site") })
	if link < 0 && site < 0 {
		return nil, errors.New("there is no such link or site")
	}

	l.reading.Lock()
	defer l.reading.Unlock()
	var delivered deliveries
	h, err := l.source.History()
	if err == nil {
		delivered = h.Totals
	}
	subject := store.Subject{Kind: store.Link, ID: id}
	if link >= 0 {
		d.Title = text.Safe(names.Link(id))
		d.describeLink(s, &s.Links[link])
	} else {
		subject = store.Subject{Kind: store.Site, ID: s.Sites[site].ID}
		d.Title = text.Safe(names.Node(subject.ID))
		d.describeSite(s, &s.Sites[site], names, delivered)
	}
	if err == nil {
		err = d.recall(h, subject)
	}
	if err != nil {
		d.History = text.Safe("No history: " + err.Error())
	}
	return d, nil
}

func (d *detail) describeLink(s *snapshot.Snapshot, l *snapshot.Link) {
	state := string(l.State)
	if l.Flapping {
		state += " and flapping"
	}
	d.fact("State", "%s, for %s", state, text.Span(max(0, s.Time.Sub(l.Since).Round(time.Second).Seconds())))
	if l.Reason != nil {
		d.fact("Why", "%s", render.HowKnown(l))
	}
	d.fact("Kind", "%s", l.Kind)
	if l.Signal != nil {
		d.fact("Signal", "%s", render.Signal(*l.Signal))
	}
	if len(l.Sources) > 0 {
		d.fact("Sources", "%s", text.List(l.Sources, len(l.Sources)))
	}
	d.fact("Seen", "%s in %s", text.Count(l.Failures, "failure"), text.Span(l.ObservedSeconds))
	basis := "what was seen"
	if l.MostlyPrior {
		basis = "the prior for its kind, not on what was seen"
	}
	d.fact("Estimate", "down %s a year (90%%: %s to %s); fails every %s, for %s", text.Downtime(l.Unavailability),
		text.Downtime(l.Interval[0]), text.Downtime(l.Interval[1]), text.Span(l.MTBFSeconds), text.Span(l.MTTRSeconds))
	d.fact("Rests on", "mostly %s", basis)
	if s.Now == nil {
		return
	}
	if i := slices.IndexFunc(s.Now.Links, func(other connectivity.Link) bool { return other.ID == l.ID }); i >= 0 {
		precision := render.PrecisionOf(s.Now)
		d.fact("If it fails", "sites expected to be lost: %s", precision.Roughly(fmt.Sprintf("%.3g", s.Now.Links[i].Impact)))
	}
}

func (d *detail) describeSite(s *snapshot.Snapshot, site *snapshot.Site, names *render.Names, delivered deliveries) {
	switch {
	case site.Gateway:
		d.fact("State", "%s; a gateway", spaced(site.State))
	case site.State != model.SiteConnected:
		d.fact("State", "%s", spaced(site.State))
	case site.Redundant:
		d.fact("State", "connected, and would survive any one link's failure")
	default:
		d.fact("State", "connected, but one link's failure could cut it off")
	}
	for _, device := range s.Devices {
		if device.ID == site.ID && device.Polled {
			d.fact("Device", "%s, %s", device.Address, device.State)
		}
	}
	d.describeForecast(s, site, delivered)
	risk := func(name string, q *float64, r *connectivity.Report) {
		if q != nil && *q < 1 && r != nil {
			d.fact(name, "%s from %s", render.PrecisionOf(r).Yearly(*q), render.LinksAlone(&s.Status))
		}
	}
	if s.Now != s.LongRun && !site.Gateway {
		risk("As things stand", site.CutOff, s.Now)
	}
	if !site.Gateway || s.RouterFailures {
		risk("In the long run", site.LongRunCutOff, s.LongRun)
	}
	d.Links.Title = "Its links"
	for _, l := range s.Links {
		if l.A == site.ID || l.B == site.ID {
			d.Links.add(item{Key: picture.LinkKey(l.ID), Lines: []string{names.Link(l.ID)}, Figure: string(l.State)})
		}
	}
}

// recall adds the subject's history.
func (d *detail) recall(h *store.History, subject store.Subject) error {
	q := history.Query{Subject: subject.ID}
	if err := q.Since.Set(fmt.Sprint(period, "d")); err != nil {
		return err
	}
	report, err := history.Build(h, q)
	if err != nil {
		return err
	}
	if subject.Kind == store.Link {
		d.recount(subject.ID, report.Links, report.Outages)
	} else {
		d.recount(subject.ID, report.Sites, report.SiteOutages)
	}
	d.Days = history.Days(h, subject, period)
	return nil
}

// recount adds the part of a report that is about id.
func (d *detail) recount(id string, records []history.Availability, outages []history.Outage) {
	i := slices.IndexFunc(records, func(a history.Availability) bool { return a.ID == id })
	var record history.Availability
	if i >= 0 {
		record = records[i]
	}
	d.History = sumUp(record)
	if record.SilentSeconds > 0 {
		d.History += fmt.Sprintf(" It was silent for %s: it seemed to have a path, and did not answer.", text.Span(record.SilentSeconds))
	}
	for _, o := range slices.Backward(outages) {
		if _, subject := o.Subject(); subject != id || len(d.Outages) == outagesListed {
			continue
		}
		length := text.Span(o.Seconds)
		if o.End == nil {
			length += " so far"
		}
		d.Outages = append(d.Outages, outage{o.Start, length, text.Safe(o.KnownBy())})
	}
}

func sumUp(record history.Availability) string {
	if record.Availability == nil {
		return fmt.Sprintf("It has not been seen up or down in the last %d days.", period)
	}
	watched := record.ObservedSeconds + record.SilentSeconds
	sum := fmt.Sprintf("Watched for %s of the last %d days: %s", text.Span(watched), period, text.Count(int64(record.Outages), "outage"))
	if record.DownSeconds > 0 {
		sum += ", " + text.Span(record.DownSeconds) + " in all"
	}
	return sum + "."
}
