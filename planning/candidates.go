package planning

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// A merit ranks a gain at a cost. More is better.
type merit func(gain, cost float64) float64

func gainAlone(gain, _ float64) float64 { return gain }

// gainForCost ranks what is free and gains anything above all else.
func gainForCost(gain, cost float64) float64 {
	if gain == 0 {
		return 0
	}
	return gain / cost
}

// A trial is a candidate, with the figure of a network that has it.
type trial struct {
	candidate   int
	after       Figure
	gain, merit float64
}

func (a *adviser) bestCandidates(ctx context.Context, candidates []topology.Link) (best []Addition, screened bool, err error) {
	r := ranking{adviser: a, net: a.net, before: a.before, candidates: candidates, merit: gainForCost, top: a.top, deadline: a.deadline()}
	trials, complete, err := r.run(ctx)
	best = make([]Addition, len(trials))
	for i, t := range trials {
		best[i] = a.purchase(candidates[t.candidate], a.before, t.after)
	}
	return best, !complete, err
}

// purchase is addition for a candidate.
func (a *adviser) purchase(link topology.Link, from, to Figure) Addition {
	add := a.addition(link, from, to)
	add.Name, add.Cost = link.ID, new(cost(link))
	return add
}

// A ranking finds the candidates of most merit on a network.
type ranking struct {
	adviser    *adviser
	net        *topology.Network
	before     Figure
	candidates []topology.Link
	merit      merit
	top        int
	deadline   time.Time
}

// run recomputes candidates, the most hopeful first, until none that is left can
// be among the best or the time is up. It reports whether it knows that none can.
func (r *ranking) run(ctx context.Context) (best []trial, complete bool, err error) {
	hopes, proven, err := r.hopes(ctx)
	if err != nil {
		return nil, false, err
	}
	for tried, i := range descending(hopes) {
		if proven && len(best) == r.top && hopes[i] <= best[r.top-1].merit && !math.IsInf(hopes[i], 1) {
			break
		}
		if tried > 0 && time.Now().After(r.deadline) {
			return best, false, nil
		}
		after, err := r.adviser.recompute(ctx, withLinks(r.net, r.candidates[i]))
		if err != nil {
			return nil, false, err
		}
		gain := r.adviser.gain(r.before, after)
		best = append(best, trial{i, after, gain, r.merit(gain, cost(r.candidates[i]))})
		sorting.Sort(best, func(x, y trial) int {
			return cmp.Or(cmp.Compare(y.merit, x.merit), cmp.Compare(y.gain, x.gain), x.candidate-y.candidate)
		})
		best = best[:min(r.top, len(best))]
	}
	return best, true, nil
}

// hopes returns the merit that each candidate may have, and whether it is proven to have no more.
func (r *ranking) hopes(ctx context.Context) (hopes []float64, proven bool, err error) {
	hopes = slices.Repeat([]float64{math.Inf(1)}, len(r.candidates))
	// Screening costs about as much as this many recomputations.
	const worthScreening = 16
	if len(r.candidates) <= max(r.top, worthScreening) {
		return hopes, false, nil
	}
	proven, err = r.adviser.screened(ctx, r.net, func(s screen) error {
		ceilings, err := s.ceilings(ctx)
		if err != nil {
			return err
		}
		for i, link := range r.candidates {
			gain := ceilings[link.A] + ceilings[link.B]
			if cuts, ok := s.(*cutScreen); ok { // which has a closer guess at no cost
				gain = cuts.gain(link.A, link.B)
			}
			hopes[i] = r.merit(gain*link.Reliability.Up, cost(link))
		}
		return nil
	})
	return hopes, proven, err
}
