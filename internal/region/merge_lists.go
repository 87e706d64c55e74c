package region

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/model"
)

// suspected returns the links that the parts have seen fail together, each group once.
// A group that one declared risk covers is left out, since another daemon may declare it.
func (j *joined) suspected(parts []Part) []model.SuspectedRisk {
	linksByRef := sync.OnceValue(j.linksByRef)
	var suspected []model.SuspectedRisk
	listed := map[string]bool{}
	for part := range parts {
		for _, suspicion := range parts[part].Report.Suspicions {
			risk := model.SuspectedRisk{Together: suspicion.Together, Expected: suspicion.Expected}
			shared := slices.Clone(linksByRef()[ref{part, suspicion.Links[0]}].risks)
			for _, index := range suspicion.Links {
				l := linksByRef()[ref{part, index}]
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

func (j *joined) linksByRef() map[ref]*joinedLink {
	links := map[ref]*joinedLink{}
	for i := range j.links {
		for _, r := range j.links[i].refs {
			links[r.ref] = &j.links[i]
		}
	}
	return links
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
