package connectivity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// addCuts fills the report's smallest cuts and narrow places. A search that runs
// out of budget leaves a warning.
func (a *Analyzer) addCuts(ctx context.Context, r *Report) error {
	l, programs := a.layout, a.programs
	if a.options.Method == Asymptotic {
		// The cuts are the whole network's, not its backbone's.
		l = rootedLayout(a.net, a.gateways)
		l.reliability = a.layout.reliability
		c := compiler{options: a.options, layout: l, known: a.byShape}
		var err error
		if programs, err = c.compile(ctx); err != nil {
			return err
		}
	}
	searches := []struct {
		run     func(context.Context) error
		warning string
	}{
		{func(ctx context.Context) (err error) {
			r.Asymptotic, err = smallestCuts(ctx, l, programs)
			return err
		}, "the smallest cuts could not be counted within the budget, so asymptotic is left empty"},
		{func(ctx context.Context) (err error) {
			r.NarrowPlaces, err = a.narrowPlaces(ctx, l)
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

func smallestCuts(ctx context.Context, l *layout, programs []*program) (SmallestCuts, error) {
	var total block.Term
	// Single failures are quick to count, and mostly leave no larger cut of interest.
	for _, onlySingle := range []bool{true, false} {
		for i := range l.parts {
			p := &l.parts[i]
			switch single := len(p.Edges) == 1 || len(p.Routers)+len(p.Risks) > 0; {
			case single != onlySingle || !single && total.Order == 1:
			case programs[i].exact():
				total = total.Plus(programs[i].tape.SmallestCuts(l.terms(p.inputs)))
			default:
				term, err := cuts.Smallest(ctx, &p.Block, l.failures(p.inputs))
				if err != nil {
					return SmallestCuts{}, err
				}
				total = total.Plus(term)
			}
		}
	}
	const mostCuts = 1 << 62
	smallest := SmallestCuts{Order: total.Order, Cuts: int64(min(total.Count, mostCuts)), Disconnection: min(total.Sum, math.MaxFloat64)}
	if total.Count > 0 && total.Sum < tiny && methodOf(Options{}, programs) == Exact {
		var sum tally.Power
		for i := range l.parts {
			sum = sum.PlusTimes(l.leadingPower(&l.parts[i], programs[i].tape), sum.One())
		}
		if sum.Exponent == float64(total.Order) {
			smallest.Disconnection, smallest.Log10Disconnection = math.Exp(sum.Log), log10Of(sum)
		}
	}
	return smallest, nil
}

func (a *Analyzer) narrowPlaces(ctx context.Context, l *layout) ([]NarrowPlace, error) {
	places := []NarrowPlace{}
	if a.options.Top < 0 {
		return places, nil
	}
	// Among equally likely cuts the first found stay, so start with those that
	// can lose most: the bridges, by the sites behind them.
	order := make([]*part, len(l.parts))
	sites := make([]int, l.graph.Nodes())
	for i := range slices.Backward(l.parts) {
		order[i] = &l.parts[i]
		for _, v := range l.parts[i].nodes[1:] {
			sites[l.parts[i].entry()] += 1 + sites[v]
		}
	}
	stake := func(p *part) int {
		if len(p.Edges) > 1 {
			return -1
		}
		return sites[p.nodes[1]]
	}
	slices.SortStableFunc(order, func(x, y *part) int { return stake(y) - stake(x) })

	ranking := cuts.NewRanking(a.options.Top)
	var chances []block.Chance[float64]
	var err error
	for _, p := range order {
		chances = l.chances(chances[:0], p.inputs)
		if err = ranking.Search(ctx, &p.Block, chances, p.inputs); err != nil {
			break
		}
	}
	for _, cut := range ranking.Take() {
		places = append(places, a.describe(l, cut.Members))
	}
	slices.SortStableFunc(places, func(x, y NarrowPlace) int {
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

// describe names the elements of a cut, and the sites that it loses.
func (a *Analyzer) describe(l *layout, members []int32) NarrowPlace {
	slices.Sort(members)
	place := NarrowPlace{Links: []string{}, Isolates: []string{}, Probability: 1}
	if slices.ContainsFunc(l.reliability[l.links:l.broken()], func(r topology.Reliability) bool { return r.Down > 0 }) {
		place.Nodes, place.Risks = []string{}, []string{}
	}
	down := make([]bool, len(l.reliability))
	log := 0.0
	for _, element := range members {
		down[element], log = true, log+math.Log(l.reliability[element].Down)
		place.Probability *= l.reliability[element].Down
		switch i := int(element); {
		case i < l.links:
			place.Links = append(place.Links, a.net.Links[i].ID)
		case i < l.links+l.nodes:
			place.Nodes = append(place.Nodes, a.net.Nodes[i-l.links].ID)
		default:
			place.Risks = append(place.Risks, a.net.Risks[i-l.links-l.nodes].ID)
		}
	}
	if place.Probability < tiny {
		place.Probability, place.Log10Probability = math.Exp(log), log10Of(tally.NewPower(0, log))
	}
	atRisk := func(risk int) bool { return down[l.risk(risk)] }
	reached := make([]bool, l.graph.Nodes())
	l.graph.Reach(l.root, reached, func(arc graph.Arc) bool {
		if down[l.router(arc.To)] {
			return false
		}
		return int(arc.Edge) >= l.links ||
			!down[arc.Edge] && (len(place.Risks) == 0 || !slices.ContainsFunc(a.net.Links[arc.Edge].Risks, atRisk))
	})
	for v := range l.root {
		// A gateway that cannot fail is the root itself, and has no arcs of its own.
		if !reached[v] && a.isSite[v] && l.piece[v] == 0 && len(l.graph.Arcs(v)) > 0 {
			place.Isolates = append(place.Isolates, a.net.Nodes[v].ID)
		}
	}
	return place
}
