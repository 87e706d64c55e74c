package history

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

// Lives is the law that each link's up-times follow.
type Lives struct {
	Links []Life `json:"links"`
}

// A Life is an estimator.LifeFit, with how far the link is into its present up-time.
type Life struct {
	ID  string       `json:"id"`
	Law topology.Law `json:"life"`
	// An exponential life has neither: its scale is the link's estimated MTBF.
	ScaleSeconds float64 `json:"scale_seconds,omitempty"`
	Shape        float64 `json:"shape,omitempty"`
	AgeSeconds   float64 `json:"age_seconds"`
	// Failures counts the up-times behind the fit that ended in one.
	Failures   int     `json:"failures"`
	Ratio      float64 `json:"likelihood_ratio"`
	WearingOut bool    `json:"wearing_out"`
}

// mostUptimes bounds the memory and the work for one link. Older ones are dropped.
const mostUptimes = 1000

// FitLives fits every link's law. A link's first up-time began at an unknown
// age, so it says nothing of how age matters and is left out.
func FitLives(h *store.History) *Lives {
	uptimes := make(map[store.Subject][]estimator.Uptime)
	for span := range h.Spans() {
		if span.Subject.Kind == store.Link && span.State == store.Down && !span.Continued &&
			span.Uptime.FromRepair && span.Uptime.Length > estimator.BurstWindow {
			earlier := uptimes[span.Subject]
			uptimes[span.Subject] = append(earlier[max(0, len(earlier)+1-mostUptimes):], estimator.Uptime{Length: span.Uptime.Length})
		}
	}
	lives := &Lives{Links: []Life{}}
	for subject, totals := range h.Totals {
		if subject.Kind != store.Link {
			continue
		}
		all, open := uptimes[subject], totals.Uptime
		if open.FromRepair {
			all = append(all, estimator.Uptime{Length: open.Length, Censored: true})
		}
		fit := estimator.FitLife(all)
		life := Life{
			ID: subject.ID, Law: cmp.Or(fit.Life.Law, topology.Exponential), AgeSeconds: open.Length.Seconds(),
			Failures: fit.Failures, Ratio: fit.Ratio, WearingOut: fit.WearingOut(),
		}
		if life.Law != topology.Exponential {
			life.ScaleSeconds, life.Shape = fit.Life.Scale, fit.Life.Shape
		}
		lives.Links = append(lives.Links, life)
	}
	sorting.Sort(lives.Links, func(a, b Life) int { return cmp.Or(cmp.Compare(b.Ratio, a.Ratio), cmp.Compare(a.ID, b.ID)) })
	return lives
}

// Apply gives the network's links the laws that are not exponential, and returns
// each link's age. It drops the lives of links that the network does not have.
func (l *Lives) Apply(net *topology.Network) (ages []float64) {
	index := make(map[string]int, len(net.Links))
	for i := range net.Links {
		index[net.Links[i].ID] = i
	}
	l.Links = slices.DeleteFunc(l.Links, func(life Life) bool {
		_, known := index[life.ID]
		return !known
	})
	ages = make([]float64, len(net.Links))
	for _, life := range l.Links {
		if i := index[life.ID]; life.Law != topology.Exponential {
			traits := net.Links[i].TraitsOrDefault()
			traits.Life = topology.Life{Law: life.Law, Scale: life.ScaleSeconds, Shape: life.Shape}
			net.Links[i].Traits, ages[i] = &traits, life.AgeSeconds
		}
	}
	return ages
}
