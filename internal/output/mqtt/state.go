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
	// is to be looked at. sites, by node, and links are each as they were when their topics were last looked at.
	last  *snapshot.Source
	sites []siteMark
	links []linkMark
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
	r.sites = make([]siteMark, len(s.View.Nodes))
	r.links = make([]linkMark, len(s.View.Links))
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
			if !more || (last != nil && l == last.View.Links[i]) {
				continue
			}
			if mark := markOfLink(l); last == nil || !r.links[i].resembles(mark) {
				r.emitLink(s.Link(i), emit)
				r.links[i] = mark
			}
		}
		newForecast := last == nil || s.Reports.Forecast != last.Reports.Forecast
		for node, site := range s.Sites() {
			mark := markOfSite(&site)
			if more && (newForecast || !r.sites[node].resembles(mark)) {
				r.emitSite(site, s.SiteForecast(site.ID), emit)
				r.sites[node] = mark
			}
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
