package planning

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// A pair is two nodes, with what a screen says that a perfect link between them gains.
type pair struct {
	a, b int
	gain float64
}

// bestPairs finds the best links between any two nodes, and recomputes them.
func (a *adviser) bestPairs(ctx context.Context, reliability topology.Reliability) (best []Addition, screened bool, err error) {
	var search pairSearch
	exact, err := a.screened(ctx, a.net, func(s screen) error {
		search = pairSearch{screen: s, top: a.top, least: a.negligible(), deadline: a.deadline(), progress: a.progress}
		return search.run(ctx)
	})
	if err != nil {
		return nil, false, err
	}
	best, screened = []Addition{}, !exact || !search.finished
	deadline := a.deadline()
	for i, p := range search.best {
		if i > 0 && time.Now().After(deadline) {
			screened = true
			break
		}
		link := topology.Link{A: min(p.a, p.b), B: max(p.a, p.b), Reliability: reliability}
		after, err := a.recompute(ctx, withLinks(a.net, link))
		if err != nil {
			return nil, false, err
		}
		best = append(best, a.addition(link, a.before, after))
		a.progress((1 + float64(i+1)/float64(len(search.best))) / 2)
	}
	sorting.Stable(best, func(x, y Addition) int { return cmp.Compare(x.ExpectedCutOff, y.ExpectedCutOff) })
	return best, screened, nil
}

// deadline returns when a stage that starts now must end.
func (a *adviser) deadline() time.Time { return time.Now().Add(a.options.TimeBudget) }

// A pairSearch goes through stars of links, first round the nodes with the
// highest ceilings, until no pair is left whose ceilings could put it among the best.
type pairSearch struct {
	screen   screen
	top      int
	least    float64
	deadline time.Time
	progress func(done float64)

	ceilings []float64
	// waiting has the nodes that have not been a centre, highest ceiling first.
	waiting  []int
	best     []pair
	finished bool
}

func (s *pairSearch) run(ctx context.Context) (err error) {
	if s.ceilings, err = s.screen.ceilings(ctx); err != nil {
		return err
	}
	s.waiting = descending(s.ceilings)
	for stars := 0; len(s.waiting) > 1 && s.promising(s.waiting[0], s.waiting[1]); stars++ {
		if stars > 0 && time.Now().After(s.deadline) {
			return nil
		}
		if err := s.visit(ctx, s.next()); err != nil {
			return err
		}
		s.progress(float64(stars+1) / float64(stars+1+len(s.partners(s.waiting[0]))) / 2)
	}
	s.finished = true
	return nil
}

// bar is the gain to beat. It is a little above that of the last of the best,
// or a symmetric network's ties would all be tried.
func (s *pairSearch) bar() float64 {
	if len(s.best) < s.top {
		return s.least
	}
	return s.best[s.top-1].gain * (1 + 1e-12)
}

func (s *pairSearch) promising(a, b int) bool { return s.ceilings[a]+s.ceilings[b] > s.bar() }

// partners returns the waiting nodes to which a link from the centre is worth a look.
func (s *pairSearch) partners(centre int) []int {
	if n := slices.IndexFunc(s.waiting, func(v int) bool { return !s.promising(centre, v) }); n >= 0 {
		return s.waiting[:n]
	}
	return s.waiting
}

// next returns the place in waiting of the next centre. The far end of the best
// link goes first, so that a search that is cut short has a link that moving
// either end would not better.
func (s *pairSearch) next() int {
	if len(s.best) == 0 {
		return 0
	}
	return max(slices.Index(s.waiting, s.best[0].b), 0)
}

func (s *pairSearch) visit(ctx context.Context, place int) error {
	centre := s.waiting[place]
	s.waiting = slices.Delete(s.waiting, place, place+1)
	ends := s.partners(centre)
	if len(ends) == 0 {
		return nil
	}
	gains, err := s.screen.star(ctx, centre, ends)
	if err != nil {
		return err
	}
	bar := s.bar()
	for i, gain := range gains {
		if gain > bar {
			s.best = append(s.best, pair{centre, ends[i], gain})
		}
	}
	sorting.Stable(s.best, func(x, y pair) int { return cmp.Compare(y.gain, x.gain) })
	s.best = s.best[:min(s.top, len(s.best))]
	return nil
}
