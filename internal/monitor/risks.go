package monitor

import (
	"slices"
	"time"

	"github.com/reliad/reliad/internal/coincidence"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// suspectedRisks are the links that fail together, as of one version of the monitor.
type suspectedRisks struct {
	risks   []model.SuspectedRisk
	version uint64
}

// suspectRisks looks for links that fail together, and share no declared risk.
func (m *Monitor) suspectRisks() {
	if m.suspected.version == m.states.version {
		return
	}
	risks := m.layout().findCoincidences(m.clock.Settling())
	for _, risk := range risks {
		known := slices.ContainsFunc(m.suspected.risks, func(old model.SuspectedRisk) bool { return sameSuspicion(old, risk) })
		if !known {
			m.journal.Log("links fail together, and may share a risk", text.List(risk.Links, 8), text.Count(risk.Together, "time"))
		}
	}
	if !slices.EqualFunc(m.suspected.risks, risks, sameSuspicion) {
		m.states.version++
	}
	m.suspected = suspectedRisks{risks: risks, version: m.states.version}
}

// sameSuspicion ignores what chance would give, which moves all the time.
func sameSuspicion(a, b model.SuspectedRisk) bool {
	return a.Together == b.Together && slices.Equal(a.Links, b.Links)
}

// findCoincidences returns the groups of links whose faults begin within a time of each other too often.
func (y *layout) findCoincidences(within time.Duration) []model.SuspectedRisk {
	faults := make([]coincidence.Record, len(y.links))
	for i, l := range y.links {
		faults[i] = l.state.Faults()
	}
	shareDeclaredRisk := func(a, b int) bool {
		return slices.ContainsFunc(y.outline.Links[a].Risks, func(risk int) bool {
			return slices.Contains(y.outline.Links[b].Risks, risk)
		})
	}
	var risks []model.SuspectedRisk
	for _, group := range coincidence.Find(faults, within.Seconds(), shareDeclaredRisk) {
		risk := model.SuspectedRisk{Together: group.Together, Expected: group.Expected}
		for _, member := range group.Members {
			risk.Links = append(risk.Links, y.links[member].ID)
		}
		risks = append(risks, risk)
	}
	return risks
}
