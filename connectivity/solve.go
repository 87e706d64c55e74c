package connectivity

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/tape"
)

// A scratch holds one part's inputs and figures at a time.
type scratch struct {
	block.Figures
	chances []block.Chance[float64]
	weights []float64
	// frequencies is empty in the draws for the intervals, which need no rates.
	frequencies []float64
	player      tape.Player
	// halfWidth is 0 unless the figures are sampled. Then sampledRate is how often the part breaks.
	halfWidth, sampledRate float64
}

// fit sizes the scratch for a part, with all weights 0.
func (s *scratch) fit(p *part) {
	nodes, inputs := len(p.Needed), len(p.inputs)
	s.weights = resize(s.weights, nodes)
	s.CutOff = resize(s.CutOff, nodes)
	s.chances = resize(s.chances, inputs)
	s.Importance = resize(s.Importance, inputs)
	s.Impact = resize(s.Impact, inputs)
	clear(s.weights)
	s.frequencies = s.frequencies[:0]
	s.CutOffRate = s.CutOffRate[:0]
	s.halfWidth = 0
}

func (s *scratch) play(t *tape.Tape) {
	s.player.Play(t, tape.Inputs{Chances: s.chances, Frequencies: s.frequencies, Weights: s.weights}, &s.Figures)
}

func resize[T any](list []T, size int) []T { return slices.Grow(list[:0], size)[:size] }

// solve leaves in a.scratch the figures of a part, with its nodes weighted by the sites behind them.
func (a *Analyzer) solve(ctx context.Context, p *part, prog *program) error {
	s := a.scratch
	s.fit(p)
	a.layout.chances(s.chances[:0], p.inputs)
	for local, v := range p.nodes[1:] {
		s.weights[1+local] = a.behind[v]
	}
	s.frequencies = a.layout.frequencies(s.frequencies, p.inputs)
	s.CutOffRate = resize(s.CutOffRate, len(s.CutOff))
	if err := a.replay(ctx, p, prog); err != nil {
		return err
	}
	return a.sampleIfLoose(ctx, p, prog)
}

// replay works out a part's figures from the inputs that a.scratch holds.
func (a *Analyzer) replay(ctx context.Context, p *part, prog *program) error {
	s := a.scratch
	switch {
	case a.options.Method == Asymptotic:
		return a.solveByCuts(ctx, p, prog)
	case prog.exact():
		s.play(prog.tape)
	case prog.tape == nil:
		prog.local.Fill(s.chances, s.weights, &s.Figures)
	default:
		s.play(prog.tape)
		s.Error = provenError(s.Error, p)
	}
	return nil
}

// solveOutcome is solve for a caller that needs only Whole and Broken.
func (a *Analyzer) solveOutcome(ctx context.Context, p *part, prog *program) error {
	if !prog.exact() || a.options.Method == Asymptotic {
		return a.solve(ctx, p, prog)
	}
	s := a.scratch
	s.chances = a.layout.chances(s.chances[:0], p.inputs)
	s.player.PlayOutcome(prog.tape, s.chances, &s.Figures)
	return nil
}

// provenError widens the probability that a tape dropped by the rounding in finding it.
func provenError(dropped float64, p *part) float64 {
	const roundingPerInput = 1e-15
	return min(max(dropped, 0)+tape.Resolution+roundingPerInput*float64(len(p.inputs)), 1)
}

// solveByCuts puts sums over the smallest cuts in place of probabilities.
func (a *Analyzer) solveByCuts(ctx context.Context, p *part, prog *program) error {
	s := a.scratch
	if prog.tape != nil {
		s.play(prog.tape) // for what each link matters
		if len(p.inputs) == 1 {
			return nil
		}
		terms := a.layout.terms(p.inputs)
		s.Broken = prog.tape.SmallestCuts(terms).Sum
		for v, term := range prog.tape.CutOffTerms(terms) {
			s.CutOff[v] = term.Sum
		}
	} else if err := a.countWide(ctx, p); err != nil {
		return err
	}
	s.Broken = min(s.Broken, 1)
	s.Whole = 1 - s.Broken
	return nil
}

func (a *Analyzer) countWide(ctx context.Context, p *part) error {
	s := a.scratch
	within, cancel := context.WithTimeout(ctx, a.options.TimeBudget)
	defer cancel()
	if cuts.FromEntry(within, p.Graph(), p.Needed, a.layout.failures(p.inputs[:len(p.Edges)]), s.weights, &s.Figures) != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return tooWide(p, a.options)
	}
	cuts.AddRouters(&p.Block, s.chances, s.weights, &s.Figures)
	return nil
}
