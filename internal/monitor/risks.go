package monitor

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/coincidence"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// RiskSettings declare a shared risk.
type RiskSettings struct {
	topology.Risk
	// Links are named as in commands. A device stands for all its links.
	Links []string
}

// declareRisks adds risks to an outline, and explains each name that means no one thing.
func (v *View) declareRisks(risks []RiskSettings) (unmatched []model.Problem) {
	for _, risk := range risks {
		r := slices.IndexFunc(v.Risks, func(known topology.Risk) bool { return known.ID == risk.ID })
		if r < 0 {
			r, v.Risks = len(v.Risks), append(v.Risks, risk.Risk)
		}
		for _, name := range risk.Links {
			switch node, link, err := v.find(name); {
			case err != nil:
				unmatched = append(unmatched, model.Problem{Part: "risks", Message: fmt.Sprintf("risk %q: %v", risk.ID, err)})
			case link >= 0:
				v.Links[link].share(r)
			default:
				for _, arc := range v.Graph.Arcs(int32(node)) {
					v.Links[arc.Edge].share(r)
				}
			}
		}
	}
	return unmatched
}

func (l *Link) share(risk int) {
	if !slices.Contains(l.Risks, risk) {
		l.Risks = append(l.Risks, risk)
	}
}

// noteOnset remembers when a fault began, unless it is a flap of the last one, or
// was found only when the link came back into sight, as its neighbours did.
func (m *Monitor) noteOnset(l *link) {
	if l.evidence.Settling > 0 || l.failed-l.lastUp > m.settings.longestGap() {
		return
	}
	l.onsets = append(l.onsets[max(len(l.onsets)+1-coincidence.Remembered, 0):], m.wall(l.failed).UnixMilli())
}

// onsetsBefore returns how many of a link's faults began before a time.
func (m *Monitor) onsetsBefore(l *link, t time.Duration) int {
	// The wall clock drifts against the monotonic one, but faults are minutes apart.
	limit, n := m.wall(t-time.Minute).UnixMilli(), len(l.onsets)
	for n > 0 && l.onsets[n-1] >= limit {
		n--
	}
	return n
}

// faultRecord leaves out a fault for which a router may yet be blamed.
func (m *Monitor) faultRecord(l *link) coincidence.Record {
	onsets := l.onsets
	if in := l.incident; in != nil && in.open() {
		onsets = onsets[:m.onsetsBefore(l, in.began)]
	}
	r := coincidence.Record{Watched: l.evidence.Observed}
	for _, at := range onsets {
		r.Onsets = append(r.Onsets, float64(at)/1000)
	}
	if len(l.onsets) == coincidence.Remembered {
		r.Watched = min(r.Watched, m.now.Wall.Sub(time.UnixMilli(l.onsets[0])).Seconds())
	}
	return r
}

// suspectRisks looks for links that fail together, and share no declared risk.
func (m *Monitor) suspectRisks() {
	if m.compared == m.version {
		return
	}
	y := m.currentLayout()
	records := make([]coincidence.Record, len(y.links))
	for i, l := range y.links {
		records[i] = m.faultRecord(l)
	}
	declared := func(a, b int) bool {
		return slices.ContainsFunc(y.fixed[a].Risks, func(r int) bool { return slices.Contains(y.fixed[b].Risks, r) })
	}
	same := func(a, b model.SuspectedRisk) bool {
		return a.Together == b.Together && slices.Equal(a.Links, b.Links)
	}
	var suspected []model.SuspectedRisk
	for _, group := range coincidence.Find(records, m.settings.settling().Seconds(), declared) {
		risk := model.SuspectedRisk{Together: group.Together, Expected: group.Expected}
		for _, i := range group.Members {
			risk.Links = append(risk.Links, y.links[i].id)
		}
		if !slices.ContainsFunc(m.suspected, func(old model.SuspectedRisk) bool { return same(old, risk) }) {
			m.note("links fail together, and may share a risk", text.List(risk.Links, 8), text.Count(risk.Together, "time"))
		}
		suspected = append(suspected, risk)
	}
	if !slices.EqualFunc(m.suspected, suspected, same) {
		m.version++
	}
	m.suspected, m.compared = suspected, m.version
}
