package sample

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Goal says when to stop.
type Goal struct {
	// HalfWidth is what must be reached. Miss is the chance that one given figure may be farther from the truth.
	HalfWidth, Miss float64
	// Ample is the number of states up to which small figures are refined beyond HalfWidth.
	Ample int
	// Most, unless 0, limits the states.
	Most int
	// Deadline ends the work after the word in hand.
	Deadline time.Time
	// Progress, if set, is told the share of the work that is done.
	Progress func(done float64)
}

// An Estimate is a block's figures, without an Error. Only edges have Importance and Impact.
type Estimate struct {
	*block.Figures
	// HalfWidth is the greatest of those of Broken and each CutOff.
	HalfWidth float64
	States    int
}

const (
	firstStates = 1 << 15
	// The chance of a miss is shared among the looks at the figures, since any of them may be the last.
	mostLooks = 16
)

// Estimate draws states until the goal is met. It fails only if ctx ends.
func (s *Sampler) Estimate(ctx context.Context, q *Question, goal Goal) (Estimate, error) {
	p := s.newPlan(q)
	streams := make([]*stream, streamCount)
	for i := range streams {
		streams[i] = p.newStream(i)
	}
	level := newConfidence(goal.Miss / mostLooks)
	states := goal.limit(firstStates)
	for look := 1; ; look++ {
		advance(ctx, streams, states, goal.Deadline)
		if err := ctx.Err(); err != nil {
			return Estimate{}, err
		}
		total := p.newTally()
		for _, stream := range streams {
			total.merge(stream.tally)
		}
		e := p.estimate(total, level)
		wanted := goal.limit(goal.statesWanted(e))
		if wanted <= e.States || e.States < states || look == mostLooks {
			return e, nil
		}
		if goal.Progress != nil {
			goal.Progress(float64(e.States) / float64(wanted))
		}
		// An early half-width is mostly the allowance for what has not been seen, and foretells too much.
		const leastGrowth, mostGrowth = 1.25, 4
		states = goal.limit(min(max(wanted, int(leastGrowth*float64(e.States))), mostGrowth*e.States))
	}
}

func (g Goal) limit(states int) int {
	const mostStates = 1 << 28 // four times this fits an int of 32 bits
	if g.Most > 0 {
		states = min(states, g.Most)
	}
	return min(states, mostStates)
}

// statesWanted foretells how many states meet the goal, given that a half-width falls as their square root.
func (g Goal) statesWanted(e Estimate) int {
	statesFor := func(halfWidth float64) int {
		if e.HalfWidth <= halfWidth {
			return 0
		}
		ratio := e.HalfWidth / halfWidth
		return int(min(math.Ceil(float64(e.States)*ratio*ratio), math.MaxInt32))
	}
	const relativeHalfWidth = 0.01
	return max(statesFor(g.HalfWidth), min(statesFor(relativeHalfWidth*MeanCutOff(e.Figures)), g.Ample))
}

// MeanCutOff returns the mean over the nodes other than the entry.
func MeanCutOff(f *block.Figures) float64 {
	sum := 0.0
	for _, chance := range f.CutOff[1:] {
		sum += chance
	}
	return sum / float64(len(f.CutOff)-1)
}

// advance runs the streams until they have so many states between them. However late it is, one word is simulated.
func advance(ctx context.Context, streams []*stream, states int, deadline time.Time) {
	var group sync.WaitGroup
	for _, s := range streams {
		group.Go(func() {
			for s.next()*statesPerWord < states && ctx.Err() == nil {
				if s.next() > 0 && time.Now().After(deadline) {
					return
				}
				s.step()
			}
		})
	}
	group.Wait()
}

func (p *plan) estimate(t *tally, level confidence) Estimate {
	e := Estimate{Figures: newFigures(p.block), States: int(t.states)}
	e.Broken, e.HalfWidth = p.conditioning.estimate(t.broken, level)
	worst, needed := 0.0, 0
	for _, v := range p.order[1:] {
		cutOff, halfWidth := p.losses[v].estimate(t.losses[v], t.states, level)
		e.CutOff[v] = cutOff
		e.HalfWidth = max(e.HalfWidth, halfWidth)
		if p.block.Needed[v] {
			worst = max(worst, cutOff)
			needed++
		}
	}
	// The block is broken whenever a needed node is cut off, and with one such node only then.
	e.Broken = max(e.Broken, worst)
	if needed <= 1 {
		e.Broken = worst
	}
	e.Whole = 1 - e.Broken
	if t.edges != nil {
		p.fillEdges(p.Question, t.edges, t.edgeStates, e.Figures)
	}
	return e
}
