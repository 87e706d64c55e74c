package mqtt

import (
	"hash/maphash"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// A mark is far cheaper to make than its topic, which need not be looked at while the mark stays alike.

// drift is far below the tolerance. News of one link moves thousands of sites by that much, and time moves every link.
const drift = tolerance / 100

// A siteMark has what a change of state can touch in a site's topic. A figure that is missing is -1.
type siteMark struct {
	name               string
	state              model.SiteState
	gateway, redundant bool
	cutOff, longRun    float64
}

func markOfSite(s *snapshot.Site) siteMark {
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

func (m *siteMark) resembles(next siteMark) bool {
	sameFacts := m.name == next.name && m.state == next.state && m.gateway == next.gateway && m.redundant == next.redundant
	return sameFacts && within(drift, m.cutOff, next.cutOff) && within(drift, m.longRun, next.longRun)
}

// A linkMark has all that a link's gist follows from, but for its ends.
type linkMark struct {
	facts digest
	// The credible interval, which is slow to work out, moves only with these.
	mtbf, mttr, priorShare float64
}

func markOfLink(l *model.Link) linkMark {
	type facts struct {
		model.Condition
		kind     estimator.Kind
		failures uint64
		signal   float64
	}
	f := facts{Condition: l.Condition, kind: l.Kind, failures: l.Total().Failures}
	if l.Signal != nil {
		f.signal = *l.Signal
	}
	estimate := l.Posterior()
	return linkMark{
		facts:      digest(maphash.Comparable(digestSeed, f)).with(l.Sources...),
		mtbf:       estimate.MTBF(),
		mttr:       estimate.MTTR(),
		priorShare: estimate.PriorShare(),
	}
}

func (m *linkMark) resembles(next linkMark) bool {
	return m.facts == next.facts && within(drift, m.mtbf, next.mtbf) && within(drift, m.mttr, next.mttr) && within(drift, m.priorShare, next.priorShare)
}
