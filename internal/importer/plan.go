// Package importer adds a log of outages from before the daemon watched to its history and evidence.
//
// [NewPlan] works out, with no I/O, what each link's and site's imported past is to become.
// The store then takes all of those in one write.
package importer

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/replay"
	"github.com/reliad/reliad/store"
)

// A Network is the daemon's, as a log is matched against it.
type Network struct {
	View *model.View
	// Origins has, for each link, the region through which it is known, or "" for the daemon's own.
	Origins []string
}

// A Plan is an import that has yet to be stored.
type Plan struct {
	// Pasts holds those that change. It is empty if the log adds nothing.
	Pasts   map[store.Subject]store.Past
	Account Account

	view    *model.View
	history *store.History
	// timelines has all that is known of each link, with what the plan adds.
	timelines []forecast.Timeline
	// from and until bound what it adds.
	from, until int64
}

// NewPlan returns what a request would add to a history. An error about a row begins with its line.
func NewPlan(request *Request, net Network, h *store.History) (*Plan, error) {
	log, err := request.match(net, h.Now)
	if err != nil {
		return nil, err
	}
	ids := make([]string, len(net.View.Links))
	for i, l := range net.View.Links {
		ids[i] = l.ID
	}
	p := &Plan{
		Pasts:     map[store.Subject]store.Past{},
		Account:   newAccount(request, log),
		view:      net.View,
		history:   h,
		timelines: forecast.Timelines(h, ids),
		from:      latest,
		until:     earliest,
	}
	for i, id := range ids {
		switch {
		case net.Origins[i] != "":
			continue
		case log.named[i]:
			p.addLink(i, log)
		case request.OnlyNamed:
			p.Account.Unnamed = append(p.Account.Unnamed, id)
		default:
			p.Account.Unnamed = append(p.Account.Unnamed, id)
			p.addLink(i, log)
		}
	}
	if len(p.Pasts) > 0 {
		p.addSites()
	}
	if h.Pruned && log.period.Since.Before(h.Since) {
		p.Account.DroppedBefore = h.Since
	}
	p.Account.sort()
	return p, nil
}

// bounds returns the time within which a past can be added to.
func bounds(past *store.Past) (from, until int64) {
	return cmp.Or(past.From, earliest), cmp.Or(past.Until, latest)
}

func (p *Plan) addLink(i int, log *matchedLog) {
	subject := store.Subject{Kind: store.Link, ID: p.view.Links[i].ID}
	past := p.history.Past(subject)
	from, until := bounds(&past)
	given := spansOf(log.timelines[i])
	if log.continued[i] != nil && p.firstSeenDown(i, until) {
		given = spansOf(log.continued[i])
	}
	unwatched := given.within(earliest, until)
	offered := unwatched.within(from, latest)
	before := spans(past.Spans)
	if past.From != 0 { // its evidence can only be added to
		offered = offered.without(before)
	}
	after, added := before.overlay(offered)
	p.Account.Skipped.addWatched(given.within(until, latest), until)
	p.Account.Skipped.Imported.add(unwatched.without(added).amount())
	if len(added) == 0 {
		return
	}

	past.Spans = after
	if past.From == 0 {
		past.Evidence = p.evidence(past.Spans)
	} else { // the evidence of the dropped spans cannot be gathered again
		later := p.evidence(added)
		later.Prepend(past.Evidence)
		past.Evidence = later
	}
	p.Pasts[subject] = past
	known, _ := spansOf(p.timelines[i]).overlay(added)
	p.timelines[i] = known.timeline()
	p.from = min(p.from, added[0].Start)
	p.until = max(p.until, added[len(added)-1].End)

	amount := added.amount()
	// The other part of an outage that an earlier import cut short is no new one.
	amount.Outages = max(after.amount().Outages-before.amount().Outages, 0)
	p.Account.Added.add(amount)
	p.Account.Links = append(p.Account.Links, Link{ID: subject.ID, Amount: amount})
}

// firstSeenDown reports whether a link was down when the daemon began to watch it.
func (p *Plan) firstSeenDown(link int, began int64) bool {
	first := slices.IndexFunc(p.timelines[link], func(s forecast.Span) bool { return s.Start >= began })
	return first >= 0 && p.timelines[link][first].State == store.Down
}

func (p *Plan) evidence(all spans) estimator.Evidence {
	timeline := all.timeline()
	last := all[len(all)-1]
	if last.Start == last.End { // a trip that ends the past was mended, though no up time is stored after it
		timeline = append(timeline, forecast.Span{Start: last.End, End: last.End, State: store.Up})
	}
	return replay.Evidence(timeline, periodOf(all[0].Start, last.End), p.view.HalfLife)
}

func periodOf(from, until int64) forecast.Period {
	return forecast.Period{Since: time.UnixMilli(from).UTC(), Until: time.UnixMilli(until).UTC()}
}

// addSites works out the sites' pasts anew for the time in which links have gained any, so that the two agree.
func (p *Plan) addSites() {
	derived := forecast.SiteSpans(p.view.Network(), p.view.Gateways, p.timelines, periodOf(p.from, p.until))
	for i, n := range p.view.Nodes {
		subject := store.Subject{Kind: store.Site, ID: n.ID}
		past := p.history.Past(subject)
		fresh := spans(derived[i]).within(bounds(&past))
		before := spans(past.Spans)
		if n.Junction || len(fresh)+len(before) == 0 {
			continue
		}
		// Time that was known can become unknown, as when a link turns out to have been in maintenance.
		redone := spans{{Start: p.from, End: p.until}}.within(bounds(&past))
		past.Spans = merge(before.without(redone), fresh)
		p.Pasts[subject] = past
		p.Account.SiteOutages += max(spans(past.Spans).amount().Outages-before.amount().Outages, 0)
	}
}
