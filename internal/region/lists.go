package region

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/model"
)

// Suspected returns the links that the sources have seen fail together, each group once.
func (m *Map) Suspected(sources []Source) (suspected []model.SuspectedRisk) {
	ways := sync.OnceValue(func() map[Ref]*Way {
		byRef := map[Ref]*Way{}
		for i := range m.Ways {
			for _, r := range m.Ways[i].Refs {
				byRef[r.Ref] = &m.Ways[i]
			}
		}
		return byRef
	})
	told := map[string]bool{}
	for s, source := range sources {
		for _, suspicion := range source.Report.Suspicions {
			risk := model.SuspectedRisk{Together: suspicion.Together, Expected: suspicion.Expected}
			declared := slices.Clone(ways()[Ref{s, suspicion.Links[0]}].Risks)
			for _, link := range suspicion.Links {
				w := ways()[Ref{s, link}]
				risk.Links = append(risk.Links, w.ID)
				declared = slices.DeleteFunc(declared, func(r int) bool { return !slices.Contains(w.Risks, r) })
			}
			slices.Sort(risk.Links)
			if key := strings.Join(risk.Links, "\n"); !told[key] && len(declared) == 0 {
				told[key], suspected = true, append(suspected, risk)
			}
		}
	}
	return suspected
}

// Maintenance returns the planned work that other daemons declare, if they are live.
func (m *Map) Maintenance(sources []Source) (declared []model.Maintenance) {
	add := func(id string, r Ref, until time.Time) {
		if source := &sources[r.Source]; !until.IsZero() && source.live() && !source.Own() {
			declared = append(declared, model.Maintenance{Subject: id, Until: until.UTC(), Region: source.Name})
		}
	}
	for _, p := range m.Places {
		for _, r := range p.Refs {
			add(p.ID, r, r.node(sources).Until)
		}
	}
	for i := range m.Ways {
		for _, r := range m.Ways[i].Refs {
			add(m.Ways[i].ID, r.Ref, r.link(sources).Until)
		}
	}
	return declared
}

// Watchers returns the other regions that poll the device, or see the link, with an id.
func (m *Map) Watchers(sources []Source, id string) (regions []string) {
	if i := slices.IndexFunc(m.Places, func(p Place) bool { return p.ID == id }); i >= 0 {
		for _, r := range m.Places[i].Refs {
			if r.node(sources).Polled {
				regions = append(regions, sources[r.Source].Name)
			}
		}
	} else if i := slices.IndexFunc(m.Ways, func(w Way) bool { return w.ID == id }); i >= 0 {
		for _, r := range m.Ways[i].Refs {
			regions = append(regions, sources[r.Source].Name)
		}
	}
	return slices.DeleteFunc(regions, func(name string) bool { return name == "" })
}
