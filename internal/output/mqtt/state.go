package mqtt

import (
	"iter"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// A retainedState works out the messages that keep the broker's retained topics up to date.
// While the topology stays the same, it looks only at the links and sites that have changed.
type retainedState struct {
	ledger ledger
	// assistant is nil unless Home Assistant is to be told of the topics.
	assistant *assistant

	// last is the source that the ledger was last brought up to, or nil if every topic
	// is to be looked at. sites are by node, each as it was when its topic was last looked at.
	last  *snapshot.Source
	sites []siteMark
}

// A siteMark has what a change of state can touch in a site's topic. A figure that is missing is -1.
type siteMark struct {
	name               string
	state              model.SiteState
	gateway, redundant bool
	cutOff, longRun    float64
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
			mark := markOf(&site)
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

func markOf(s *snapshot.Site) siteMark {
	figure := func(p *float64) float64 {
		if p == nil {
			return -1
		}
		return *p
	}
	return siteMark{
		name:      s.Name,
		state:     s.State,
		gateway:   s.Gateway,
		redundant: s.Redundant,
		cutOff:    figure(s.CutOff),
		longRun:   figure(s.LongRunCutOff),
	}
}

// resembles allows for drift far below the tolerance. News of one link moves thousands of sites by that much.
func (m *siteMark) resembles(next siteMark) bool {
	const drift = tolerance / 100
	sameFacts := m.name == next.name && m.state == next.state && m.gateway == next.gateway && m.redundant == next.redundant
	return sameFacts && within(drift, m.cutOff, next.cutOff) && within(drift, m.longRun, next.longRun)
}
