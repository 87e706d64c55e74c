package connectivity

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/reliad/reliad/topology"
)

const (
	// With 400 draws, the 5% and 95% quantiles are each right to about 1% of probability.
	mostDraws = 400
	// With fewer than leastDraws, no interval is better than a wrong one.
	leastDraws = 60
	// mostValues bounds the memory that draws take, at 4 bytes each, on a large network.
	mostValues = 250_000
	// drawingBudget is the time that the draws after one change may take.
	drawingBudget = 10 * time.Second
	// redrawChange is the share by which an input must move for its block to be drawn again.
	redrawChange = 0.01
)

// Beliefs say what the reliabilities of links and routers may truly be, where they
// are estimates. Each method draws one from its posterior, with no other randomness than src.
type Beliefs interface {
	DrawLink(link int, src rand.Source) topology.Reliability
	DrawRouter(node int, src rand.Source) topology.Reliability
}

// intervals holds the draws behind the credible intervals. Parts fail independently,
// so each is drawn by itself, and a change costs only the draws of its own part.
type intervals struct {
	wanted int
	parts  []partDraws
	// basis has each element's reliability when its part's draws began.
	basis []topology.Reliability
	spent time.Duration
	quantiles
}

type partDraws struct {
	// values holds one draw after another: the part's chance of being
	// broken in the place of its entry, and then each other node's cutOff.
	values []drawn
	// sources has one for each input while the part is being drawn, and is nil afterwards.
	sources []rand.PCG
	// bound is the largest error of a bounded replay.
	bound float64
	// begun says that the draws are for the present basis, and counted that the quantiles include them.
	begun, counted bool
}

// A drawn chance is the upper half of a float64. Its six digits are more than
// the draws can tell, and unlike a float32 it keeps the smallest chances from becoming 0.
type drawn uint32

func newDrawn(chance float64) drawn {
	const half = 1 << 31 // rounds to the nearest
	return drawn((math.Float64bits(chance) + half) >> 32)
}

func (d drawn) chance() float64 { return math.Float64frombits(uint64(d) << 32) }

// DrawIntervals works for about as long as slice on the 90% credible intervals that
// [Analyzer.AddIntervals] gives, and reports whether they are done. It draws only for
// the blocks in which a link was excluded or put back, or a reliability has moved by 1%.
// Each element's draws are seeded by its id, so that an interval moves only when a belief does.
func (a *Analyzer) DrawIntervals(ctx context.Context, beliefs Beliefs, slice time.Duration) (done bool, err error) {
	if err := a.ready(ctx); err != nil {
		return false, err
	}
	if a.options.Method == Asymptotic {
		return false, errAsymptotic
	}
	if a.intervals == nil {
		a.intervals = newIntervals(a.layout)
	}
	x := a.intervals
	pending := a.partsToDraw()

	began := time.Now()
	for len(pending) > 0 && !x.outOfTime(a.layout, pending) {
		if time.Since(began) >= slice {
			x.spent += time.Since(began)
			return false, nil
		}
		for _, i := range pending {
			if err := a.drawPart(ctx, i, beliefs); err != nil {
				x.parts[i] = partDraws{}
				return false, err
			}
		}
		pending = slices.DeleteFunc(pending, func(i int) bool { return x.parts[i].sources == nil })
	}
	for _, i := range pending {
		x.parts[i].sources = nil
	}
	a.takeQuantiles()
	return true, nil
}

func newIntervals(l *layout) *intervals {
	return &intervals{
		wanted:    min(max(mostValues/l.graph.Nodes(), leastDraws), mostDraws),
		parts:     make([]partDraws, len(l.parts)),
		basis:     make([]topology.Reliability, len(l.reliability)),
		quantiles: quantiles{cutOff: make([]interval, l.nodes)},
	}
}

// clone shares the finished draws, which never change, and drops the others.
func (x *intervals) clone() *intervals {
	if x == nil {
		return nil
	}
	c := *x
	c.parts = slices.Clone(x.parts)
	c.basis = slices.Clone(x.basis)
	c.cutOff = slices.Clone(x.cutOff)
	for i := range c.parts {
		if c.parts[i].sources != nil {
			c.parts[i] = partDraws{}
		}
	}
	return &c
}

// partsToDraw starts the draws of each part that has changed, and returns all that are unfinished.
func (a *Analyzer) partsToDraw() (pending []int) {
	x := a.intervals
	moved := func(element int32) bool { return hasMoved(x.basis[element], a.layout.reliability[element]) }
	for i := range x.parts {
		p := &a.layout.parts[i]
		if !x.parts[i].begun || slices.ContainsFunc(p.inputs, moved) {
			x.parts[i] = partDraws{
				values:  make([]drawn, 0, x.wanted*len(p.nodes)),
				sources: make([]rand.PCG, len(p.inputs)),
				begun:   true,
			}
			for local, seed := range a.seeds(p) {
				element := p.inputs[local]
				x.basis[element] = a.layout.reliability[element]
				x.parts[i].sources[local].Seed(seed, seed)
			}
			x.spent = 0
		}
		if x.parts[i].sources != nil {
			pending = append(pending, i)
		}
	}
	return pending
}

func hasMoved(from, to topology.Reliability) bool {
	differ := func(x, y float64) bool { return math.Abs(x-y) > redrawChange*min(x, y) }
	return differ(from.Down, to.Down) || differ(from.Up, to.Up) || differ(from.FailureRate, to.FailureRate)
}

// outOfTime reports whether the budget is spent, or a second's work shows that it will not buy enough draws.
func (x *intervals) outOfTime(l *layout, pending []int) bool {
	if x.spent < time.Second {
		return false
	}
	made := mostDraws
	for _, i := range pending {
		made = min(made, len(x.parts[i].values)/len(l.parts[i].nodes))
	}
	perDraw := x.spent / time.Duration(max(made, 1))
	return x.spent >= drawingBudget || perDraw*leastDraws > drawingBudget
}

// drawPart replays a part once, with a new value for every estimate. Risks stay as declared.
func (a *Analyzer) drawPart(ctx context.Context, i int, beliefs Beliefs) error {
	p := &a.layout.parts[i]
	draws := &a.intervals.parts[i]
	s := a.scratch
	s.fit(p)
	for local, element := range p.inputs {
		r := a.layout.reliability[element]
		switch i := int(element); {
		case i < a.layout.links && !a.isExcluded(element):
			r = beliefs.DrawLink(i, &draws.sources[local])
		case i >= a.layout.links && i < a.layout.links+a.layout.nodes:
			r = beliefs.DrawRouter(i-a.layout.links, &draws.sources[local])
		}
		if err := r.Validate(); err != nil {
			return err
		}
		s.chances[local].Up = r.Up
		s.chances[local].Down = r.Down
	}
	if err := a.replay(ctx, p, a.programs[i]); err != nil {
		return err
	}
	if err := a.sampleDraw(ctx, p, a.programs[i], len(draws.values)/len(p.nodes)); err != nil {
		return err
	}

	draws.values = append(draws.values, newDrawn(s.Broken))
	for _, cutOff := range s.CutOff[1:len(p.nodes)] {
		draws.values = append(draws.values, newDrawn(cutOff))
	}
	draws.bound = max(draws.bound, s.Error)
	if len(draws.values) == a.intervals.wanted*len(p.nodes) {
		draws.sources = nil
	}
	return ctx.Err()
}
