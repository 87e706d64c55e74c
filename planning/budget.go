package planning

import (
	"context"
	"slices"
	"time"

	"github.com/reliad/reliad/topology"
)

// A Plan is a set of candidates to build.
type Plan struct {
	Budget float64 `json:"budget"`
	Cost   float64 `json:"cost"`
	// Links are in the order to build them in. Each one's figure is that of the
	// network with it and those before it, and its gain what it adds to them.
	Links []Addition `json:"links"`
	// Figure and Gain are those of the whole set.
	Figure
	Gain float64 `json:"gain"`
	// Optimal says that every other set within the budget was ruled out.
	Optimal bool `json:"optimal"`
}

// A shopper looks for the best set of candidates within a budget.
type shopper struct {
	*adviser
	candidates []topology.Link
	budget     float64

	best  []topology.Link
	after Figure
}

// plan starts from two greedy choices, since gain for the cost alone can spend on
// a trifle what the one good link needs. Links can also be worth more together
// than apart, so it then tries every set, if there are not too many.
func (a *adviser) plan(ctx context.Context, candidates []topology.Link, budget float64) (*Plan, error) {
	// Costs such as 0.1 and 0.2 must fit a budget of 0.3.
	s := &shopper{adviser: a, budget: budget * (1 + 1e-12), after: a.before}
	s.candidates = s.affordable(candidates, 0)
	for _, m := range []merit{gainForCost, gainAlone} {
		if err := s.greedy(ctx, m, time.Now().Add(a.options.TimeBudget/3)); err != nil {
			return nil, err
		}
	}
	optimal, err := s.tryAll(ctx, time.Now().Add(a.options.TimeBudget/3))
	if err != nil {
		return nil, err
	}
	if err := s.trim(ctx); err != nil {
		return nil, err
	}
	p := &Plan{Budget: budget, Links: []Addition{}, Figure: a.before, Optimal: optimal}
	if err := s.schedule(ctx, p); err != nil {
		return nil, err
	}
	p.Gain = a.gain(a.before, p.Figure)
	return p, nil
}

// schedule adds the best set to a plan, at each step the link that gains most for its cost.
func (s *shopper) schedule(ctx context.Context, p *Plan) error {
	r := ranking{adviser: s.adviser, net: s.net, merit: gainForCost, top: 1, deadline: s.deadline()}
	for left := slices.Clone(s.best); len(left) > 0; {
		if r.before, r.candidates = p.Figure, left; time.Now().After(r.deadline) {
			r.candidates = left[:1]
		}
		trials, _, err := r.run(ctx)
		if err != nil {
			return err
		}
		i, after := trials[0].candidate, trials[0].after
		p.Links = append(p.Links, s.purchase(left[i], p.Figure, after))
		p.Cost, p.Figure = p.Cost+cost(left[i]), after
		r.net = withLinks(r.net, left[i])
		left = slices.Delete(left, i, i+1)
	}
	return nil
}

// affordable returns a copy of links without those that cost more than is left.
func (s *shopper) affordable(links []topology.Link, spent float64) []topology.Link {
	return slices.DeleteFunc(slices.Clone(links), func(link topology.Link) bool { return spent+cost(link) > s.budget })
}

// offer keeps a set if it is better than the best so far, or as good and cheaper.
func (s *shopper) offer(set []topology.Link, after Figure) {
	if s.gain(s.after, after) > 0 || s.gain(after, s.after) == 0 && totalCost(set) < totalCost(s.best) {
		s.best, s.after = slices.Clone(set), after
	}
}

func totalCost(links []topology.Link) (sum float64) {
	for _, link := range links {
		sum += cost(link)
	}
	return sum
}

// greedy buys the candidate of most merit, again and again.
func (s *shopper) greedy(ctx context.Context, m merit, deadline time.Time) error {
	r := ranking{adviser: s.adviser, net: s.net, before: s.before, candidates: slices.Clone(s.candidates), merit: m, top: 1}
	var set []topology.Link
	for len(r.candidates) > 0 && (set == nil || time.Now().Before(deadline)) {
		r.deadline = time.Now().Add(time.Until(deadline) / 4) // the later rounds need some too
		trials, _, err := r.run(ctx)
		if err != nil || trials[0].gain == 0 {
			return err
		}
		i := trials[0].candidate
		set = append(set, r.candidates[i])
		r.net, r.before = withLinks(s.net, set...), trials[0].after
		r.candidates = s.affordable(slices.Delete(r.candidates, i, i+1), totalCost(set))
		s.offer(set, r.before)
	}
	return nil
}

// tryAll recomputes each set that has no room for another candidate, since a
// link never does harm. It reports whether it got through them all.
func (s *shopper) tryAll(ctx context.Context, deadline time.Time) (bool, error) {
	sets, all := s.fullSets()
	for _, set := range sets {
		if time.Now().After(deadline) {
			return false, nil
		}
		after, err := s.recompute(ctx, withLinks(s.net, set...))
		if err != nil {
			return false, err
		}
		s.offer(set, after)
	}
	return all, nil
}

// fullSets lists the affordable sets to which nothing can be added, or none if there are too many.
func (s *shopper) fullSets() (sets [][]topology.Link, all bool) {
	const mostSets, mostSteps = 5000, 1 << 20
	steps := 0
	var extend func(set, rest []topology.Link, left, cheapestPassed, costOfRest float64) bool
	extend = func(set, rest []topology.Link, left, cheapestPassed, costOfRest float64) bool {
		if steps++; left-costOfRest >= cheapestPassed { // there will be room for one that was passed over
			return true
		}
		if len(rest) == 0 {
			sets = append(sets, slices.Clone(set))
			return len(sets) <= mostSets
		}
		c := cost(rest[0])
		return steps <= mostSteps &&
			(c > left || extend(append(set, rest[0]), rest[1:], left-c, cheapestPassed, costOfRest-c)) &&
			extend(set, rest[1:], left, min(cheapestPassed, c), costOfRest-c)
	}
	if !extend(nil, s.candidates, s.budget, 2*s.budget+1, totalCost(s.candidates)) {
		return nil, false
	}
	return sets, true
}

// trim drops from the best set each link that the others make useless.
func (s *shopper) trim(ctx context.Context) error {
	deadline := s.deadline()
	for i := len(s.best) - 1; i >= 0 && time.Now().Before(deadline); i-- {
		without := slices.Delete(slices.Clone(s.best), i, i+1)
		after, err := s.recompute(ctx, withLinks(s.net, without...))
		if err != nil {
			return err
		}
		if s.gain(after, s.after) == 0 {
			s.best = without
		}
	}
	return nil
}
