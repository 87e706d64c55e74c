package region

import (
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/model"
)

// suspected returns the links that the parts have seen fail together, each group once.
// A group that one declared risk covers is left out, since another daemon may declare it.
func (j *joined) suspected(parts []Part) []model.SuspectedRisk {
	var suspected []model.SuspectedRisk
	listed := map[string]bool{}
	for part := range parts {
		for _, suspicion := range parts[part].Report.Suspicions {
			risk := model.SuspectedRisk{Together: suspicion.Together, Expected: suspicion.Expected}
			shared := slices.Clone(j.links[j.linkOf[part][suspicion.Links[0]]].risks)
			for _, index := range suspicion.Links {
				l := &j.links[j.linkOf[part][index]]
				risk.Links = append(risk.Links, l.id)
				shared = slices.DeleteFunc(shared, func(r int) bool { return !slices.Contains(l.risks, r) })
			}
			slices.Sort(risk.Links)
			key := strings.Join(risk.Links, "\n")
			if !listed[key] && len(shared) == 0 {
				listed[key] = true
				suspected = append(suspected, risk)
			}
		}
	}
	return suspected
}

// updateDeclared brings the other daemons' planned work up to date. Mostly there is none, which the changed parts alone can show.
func (w *whole) updateDeclared(changed []bool) {
	anyWork := len(w.declared) > 0
	for i := range w.parts {
		anyWork = anyWork || (changed[i] && w.parts[i].Report.declaresWork())
	}
	if anyWork {
		w.declared = w.maintenance(w.parts)
	}
}

// maintenance returns the planned work that other daemons declare, if they are live.
func (j *joined) maintenance(parts []Part) []model.Maintenance {
	var declared []model.Maintenance
	add := func(id string, part *Part, until time.Time) {
		if !until.IsZero() && part.live() && !part.own() {
			declared = append(declared, model.Maintenance{Subject: id, Until: until.UTC(), Region: part.Name})
		}
	}
	for _, n := range j.nodes {
		for _, r := range n.refs {
			add(n.id, &parts[r.Part], r.node(parts).Until)
		}
	}
	for i := range j.links {
		l := &j.links[i]
		for _, r := range l.refs {
			add(l.id, &parts[r.Part], r.link(parts).Until)
		}
	}
	return declared
}
