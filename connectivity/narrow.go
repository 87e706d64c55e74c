package connectivity

import (
	"cmp"
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/internal/sorting"
)

// addCuts fills the report's smallest cuts and narrow places. A search that runs
// out of budget leaves a warning.
func (a *Analyzer) addCuts(ctx context.Context, r *Report) error {
	s := a.structure()
	if a.options.Method == Asymptotic {
		// The cuts are the whole network's, not its backbone's.
		l := rootedLayout(a.net, a.gateways)
		l.reliability = a.layout.reliability
		c := compiler{options: a.options, layout: l, known: a.byShape}
		programs, err := c.compile(ctx)
		if err != nil {
			return err
		}
		s = newStructure(l, programs)
	}
	searches := []struct {
		run     func(context.Context) error
		warning string
	}{
		{func(ctx context.Context) (err error) {
			r.Asymptotic, err = s.smallestCuts(ctx)
			return err
		}, "the smallest cuts could not be counted within the budget, so asymptotic is left empty"},
		{func(ctx context.Context) (err error) {
			r.NarrowPlaces, err = a.narrowPlaces(ctx, s)
			return err
		}, "the search for narrow places ran out of budget, so there may be likelier ones"},
	}
	r.Warnings = []string{}
	for _, search := range searches {
		within, cancel := context.WithTimeout(ctx, a.options.TimeBudget)
		if search.run(within) != nil {
			r.Warnings = append(r.Warnings, search.warning)
		}
		cancel()
	}
	return ctx.Err()
}

func (a *Analyzer) narrowPlaces(ctx context.Context, s *structure) ([]NarrowPlace, error) {
	places := []NarrowPlace{}
	if a.options.Top < 0 {
		return places, nil
	}
	ranking := cuts.NewRanking(a.options.Top)
	// owners has the part of each element that a kept cut may hold.
	owners := make(map[int32]*part)
	var chances []block.Chance[float64]
	var err error
	for _, i := range s.inSearchOrder() {
		p := s.parts[i]
		chances = s.layout.chances(chances[:0], p.inputs)
		if !ranking.CouldKeep(&p.Block, chances) {
			continue
		}
		var found *cuts.Found
		found, err = p.likeliestCuts(ctx, s.layout, ranking, chances)
		for _, cut := range ranking.Offer(found) {
			owners[cut.Members[0]] = p.part
		}
		if err != nil {
			break
		}
	}

	d := newDescriber(a.net, s.layout)
	for _, cut := range ranking.Take() {
		places = append(places, d.describe(owners[cut.Members[0]], cut.Members))
	}
	sorting.Stable(places, func(x, y NarrowPlace) int {
		return cmp.Or(compareChances(&y, &x), len(y.Isolates)-len(x.Isolates), slices.Compare(x.Links, y.Links))
	})
	return places, err
}

func compareChances(x, y *NarrowPlace) int {
	if x.Log10Probability != nil && y.Log10Probability != nil {
		return cmp.Compare(*x.Log10Probability, *y.Log10Probability)
	}
	return cmp.Compare(x.Probability, y.Probability)
}

// likeliestCuts searches the part, unless its last search still holds.
func (p *searchedPart) likeliestCuts(ctx context.Context, l *layout, ranking *cuts.Ranking, chances []block.Chance[float64]) (*cuts.Found, error) {
	known := p.known(l)
	if known.likeliest != nil && ranking.Settles(known.likeliest) {
		return known.likeliest, nil
	}
	found, err := ranking.Find(ctx, &p.Block, chances, p.inputs)
	if err == nil {
		known.likeliest = found
		p.found = &known
	}
	return found, err
}
