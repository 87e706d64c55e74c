package connectivity

import (
	"context"
	"math"
	"time"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/sample"
)

// A report's sampling error is at most the sum of these two, unless the budget ends the work.
const (
	// sampledGoal is the half-width that all sampled parts reach together.
	sampledGoal = 0.004
	// unsampledLimit is the most that the bounds of all other parts come to.
	unsampledLimit = 0.001
)

// missChance is how often some figure of a report may be outside its sampling error.
const missChance = 0.01

// A share is what one of a network's bounded parts may take of the error and the time.
type share struct {
	parts int
	time  time.Duration
}

func (a *Analyzer) shareOf(p *part) share {
	parts, edges := 0, 0
	for i, prog := range a.programs {
		if !prog.exact() {
			parts++
			edges += len(a.layout.parts[i].Edges)
		}
	}
	return share{parts: parts, time: a.options.TimeBudget / time.Duration(edges) * time.Duration(len(p.Edges))}
}

// Sampling cannot promise an error much below finestSampled.
const finestSampled = 1e-5

// tooLoose reports whether bounded figures are better sampled: their error is large in itself, or beside them.
func (s share) tooLoose(f *block.Figures) bool {
	const usefulShare = 0.01
	return f.Error > finestSampled && f.Error > min(unsampledLimit/float64(s.parts), usefulShare*sample.MeanCutOff(f))
}

// looseShare returns a part's share, and whether its figures in a.scratch are to be sampled.
func (a *Analyzer) looseShare(p *part, prog *program) (s share, loose bool) {
	if prog.sampler == nil {
		return share{}, false
	}
	s = a.shareOf(p)
	return s, s.tooLoose(&a.scratch.Figures)
}

// goalFor returns when the sampling of a part is to stop.
func (a *Analyzer) goalFor(p *part, s share) sample.Goal {
	// Small figures are refined for about a second of one core, in all.
	const ampleStates, ampleWork = 1 << 20, 1_500_000_000
	return sample.Goal{
		HalfWidth: sampledGoal / math.Sqrt(float64(s.parts)),
		Miss:      missChance / float64(a.layout.graph.Nodes()),
		Ample:     min(ampleStates, ampleWork/(len(p.inputs)+len(p.Needed))) / s.parts,
		Most:      a.options.Samples,
		Deadline:  time.Now().Add(s.time),
		Progress:  a.options.Progress,
	}
}

// sampleIfLoose replaces the bounded figures in a.scratch with sampled ones, if their bound is too loose to use.
func (a *Analyzer) sampleIfLoose(ctx context.Context, p *part, prog *program) error {
	s := a.scratch
	share, loose := a.looseShare(p, prog)
	if !loose {
		return nil
	}
	q := &sample.Question{Chances: s.chances, Keys: a.seeds(p), Weights: s.weights}
	e, err := prog.sampler().Estimate(ctx, q, a.goalFor(p, share))
	if err != nil {
		return err
	}
	s.adopt(e, p, prog)
	// Where inputs have rates, the two runs for those add a quarter to the work.
	const statesPerRateState = 8
	s.sampledRate, s.CutOffRate, err = prog.sampler().Rates(ctx, q, s.frequencies, e.States/statesPerRateState)
	return err
}

// sampleDraw is sampleIfLoose for one of the numbered draws behind the credible
// intervals, which need only Broken and CutOff, and get few states. Each has states of its
// own, so their noise widens the spread of the draws, and no Error is left to add to it.
func (a *Analyzer) sampleDraw(ctx context.Context, p *part, prog *program, draw int) error {
	s := a.scratch
	share, loose := a.looseShare(p, prog)
	if !loose {
		return nil
	}
	const statesPerDraw = 4096
	goal := sample.Goal{Miss: missChance, Most: statesPerDraw, Deadline: time.Now().Add(share.time)}
	e, err := prog.sampler().Estimate(ctx, &sample.Question{Chances: s.chances, Keys: a.seeds(p), Run: 1 + draw}, goal)
	if err != nil {
		return err
	}
	s.adopt(e, p, prog)
	s.Error = 0
	return nil
}

// adopt puts an estimate in place of the bounded figures. Those prove that each
// chance lies in a range as wide as their Error. The estimate is moved into that
// range, which can only bring it nearer the truth, and Error is its distance from the farther end.
func (s *scratch) adopt(e sample.Estimate, p *part, prog *program) {
	width := s.Error
	if prog.tape == nil {
		// The local bound is on what the nodes' own routers do not explain.
		s.Clear()
		cuts.AddRouters(&p.Block, s.chances, s.weights, &s.Figures)
	} else {
		// A tape's figures are on condition that nothing it dropped has happened.
		s.Broken *= 1 - width
		for v := range s.CutOff {
			s.CutOff[v] *= 1 - width
		}
	}
	s.Error = 0
	clamp := func(estimate, least float64) float64 {
		most := min(least+width, 1)
		estimate = min(max(estimate, least), most)
		s.Error = max(s.Error, estimate-least, most-estimate)
		return estimate
	}
	s.Broken = clamp(e.Broken, s.Broken)
	s.Whole = 1 - s.Broken
	for v := 1; v < len(s.CutOff); v++ {
		s.CutOff[v] = clamp(e.CutOff[v], s.CutOff[v])
	}
	copy(s.Importance, e.Importance)
	copy(s.Impact, e.Impact)
	s.halfWidth = min(e.HalfWidth, s.Error)
}

// samplingError returns the half-width of the network's figures, or 0 if no part
// that counts is sampled. Parts are sampled independently, so their half-widths add as squares.
func (g *glue) samplingError(l *layout) float64 {
	squares, unsampled := 0.0, 0.0
	for i := range l.parts {
		switch r := &g.results[i]; {
		case r.err == 0 || !g.reaches(l.parts[i].entry()):
		case r.halfWidth > 0:
			squares += r.halfWidth * r.halfWidth
		default:
			unsampled += r.err
		}
	}
	if squares == 0 {
		return 0
	}
	return min(math.Sqrt(squares)+unsampled, 1)
}

// ifSampled returns a sampling error as a report has it.
func ifSampled(halfWidth float64) *float64 {
	if halfWidth == 0 {
		return nil
	}
	return &halfWidth
}
