package connectivity

import (
	"context"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/tally"
)

func (s *structure) smallestCuts(ctx context.Context) (SmallestCuts, error) {
	var total block.Term
	// Single failures are quick to count, and mostly leave no larger cut of interest.
	for _, single := range []bool{true, false} {
		if total.Order == 1 {
			break
		}
		for _, p := range s.parts {
			if p.mayHaveSingleCut() != single {
				continue
			}
			term, err := p.smallestCuts(ctx, s.layout)
			if err != nil {
				return SmallestCuts{}, err
			}
			total = total.Plus(term)
		}
	}

	const mostCuts = 1 << 62
	smallest := SmallestCuts{Order: total.Order, Cuts: int64(min(total.Count, mostCuts)), Disconnection: min(total.Sum, math.MaxFloat64)}
	if total.Count > 0 && total.Sum < tiny {
		s.addLogarithm(&smallest)
	}
	return smallest, nil
}

func (p *part) mayHaveSingleCut() bool { return len(p.Edges) == 1 || len(p.Routers)+len(p.Risks) > 0 }

func (p *searchedPart) smallestCuts(ctx context.Context, l *layout) (block.Term, error) {
	if len(p.inputs) == 1 {
		if !p.Needed[1] {
			return block.Term{}, nil
		}
		return l.failure(p.inputs[0]), nil
	}
	known := p.known(l)
	if known.smallest != nil {
		return *known.smallest, nil
	}
	var term block.Term
	if p.tape != nil {
		term = p.tape.SmallestCuts(l.terms(p.inputs))
	} else {
		var err error
		term, err = cuts.Smallest(ctx, &p.Block, l.failures(p.inputs))
		if err != nil {
			return block.Term{}, err
		}
	}
	known.smallest = &term
	p.found = &known
	return term, nil
}

// addLogarithm recovers a sum that is too small for a float64, if every part has an exact tape.
func (s *structure) addLogarithm(smallest *SmallestCuts) {
	if slices.ContainsFunc(s.parts, func(p *searchedPart) bool { return p.tape == nil }) {
		return
	}
	var sum tally.Power
	for _, p := range s.parts {
		sum = sum.PlusTimes(s.layout.leadingPower(p.part, p.tape), sum.One())
	}
	if sum.Exponent == float64(smallest.Order) {
		smallest.Disconnection = math.Exp(sum.Log)
		smallest.Log10Disconnection = log10Of(sum)
	}
}
