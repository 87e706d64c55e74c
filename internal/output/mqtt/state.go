package mqtt

import (
	"iter"

	"github.com/reliad/reliad/internal/output/snapshot"
)

// A retainedState works out the messages that keep the broker's retained topics up to date.
// While the topology stays the same, it looks only at the links and sites that have changed.
type retainedState struct {
	ledger ledger
	// assistant is nil unless Home Assistant is to be told of the topics.
	assistant *assistant

	// last is the source that the ledger was last brought up to, or nil if every topic
	// is to be looked at. sites are its sites, by node, without their forecasts.
	last  *snapshot.Source
	sites []snapshot.Site
}

func newRetainedState(a *assistant) *retainedState {
	return &retainedState{ledger: ledger{}, assistant: a}
}

// doubt has every topic sent again.
func (r *retainedState) doubt() {
	r.ledger.doubt()
	r.last = nil
}

// notice records that the broker retains a topic, which is cleared if it should not.
func (r *retainedState) notice(name string) {
	if _, known := r.ledger[name]; !known {
		r.ledger[name] = nil
		r.last = nil
	}
}

// update yields the messages that make the broker show a source, and records them as sent.
// A topic that cannot be encoded yields an error, and is left as it was.
func (r *retainedState) update(s *snapshot.Source) iter.Seq2[message, error] {
	last := r.last
	r.last = s
	if last != nil && sameTopicNames(last, s) {
		return r.ledger.amend(r.topics(s, last))
	}
	r.sites = make([]snapshot.Site, len(s.View.Nodes))
	return r.ledger.replace(r.topics(s, nil))
}

func sameTopicNames(a, b *snapshot.Source) bool {
	return a.View.Graph == b.View.Graph && (a.Reports.Now == nil) == (b.Reports.Now == nil)
}

// topics yields those of s that may differ from the topics of last, or all if that is nil.
func (r *retainedState) topics(s, last *snapshot.Source) iter.Seq[topic] {
	return func(yield func(topic) bool) {
		more := true
		emit := func(t topic) { more = more && yield(t) }

		emit(summarise(s))
		if r.assistant != nil {
			emit(r.assistant.networkDevice())
		}
		if now := s.Reports.Now; now != nil && (last == nil || now != last.Reports.Now) {
			emit(narrowPlaces(s.Time(), now))
		}
		for i, l := range s.View.Links {
			if more && (last == nil || l != last.View.Links[i]) {
				r.emitLink(s.Link(i), emit)
			}
		}
		newForecast := last == nil || s.Reports.Forecast != last.Reports.Forecast
		for node, site := range s.Sites() {
			if more && (newForecast || !sameSite(&site, &r.sites[node])) {
				r.emitSite(site, s.SiteForecast(site.ID), emit)
			}
			r.sites[node] = site // or its figures would keep an old report in memory
		}
	}
}

func (r *retainedState) emitLink(l snapshot.Link, emit func(topic)) {
	emit(linkTopic(&l))
	if r.assistant != nil {
		emit(r.assistant.linkDevice(&l))
	}
}

func (r *retainedState) emitSite(s snapshot.Site, forecast snapshot.SiteForecast, emit func(topic)) {
	s.SiteForecast = forecast
	emit(siteTopic(&s))
	if r.assistant != nil {
		emit(r.assistant.siteDevice(&s))
	}
}

func sameSite(a, b *snapshot.Site) bool {
	sameFacts := a.ID == b.ID && a.Name == b.Name && a.State == b.State && a.Gateway == b.Gateway && a.Redundant == b.Redundant
	return sameFacts && sameFigure(a.CutOff, b.CutOff) && sameFigure(a.LongRunCutOff, b.LongRunCutOff)
}

func sameFigure(a, b *float64) bool {
	if a == nil || b == nil {
		return a == b
	}
	return *a == *b
}
