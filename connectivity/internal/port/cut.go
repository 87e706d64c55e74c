package port

import (
	"context"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/tally"
)

// A scale has weighed the cuts of one leg. A narrow leg is replayed from its
// tape, which takes linear time where flows may not, and a wide one takes a flow.
type scale struct {
	*leg
	weights []float64
	least   float64
	// Either without holds the least weight with each edge removed, or flow is a greatest one.
	without []float64
	flow    *flow
}

func (p *Port) weigh(ctx context.Context, l *leg, weights []float64) (scale, error) {
	s := scale{leg: l, weights: pick(weights, l.edges)}
	if len(l.edges) == 1 {
		s.least, s.without = s.weights[0], []float64{0}
		return s, nil
	}
	t, err := p.compiler.Narrow(ctx, &l.Block)
	switch {
	case err != nil:
	case t != nil:
		s.least, s.without = t.LightestCut(s.weights)
	default:
		s.flow = newFlow(l.Graph(), s.weights)
		s.least, err = s.flow.send(ctx, 0, l.exit, math.Inf(1))
	}
	return s, err
}

// noMore reports whether x is at most y, but for rounding.
func noMore(x, y float64) bool { return x <= y || tally.Tied(y, x) }

// cut returns the edges of a lightest cut that has no smaller one inside it.
func (s *scale) cut() (edges []int32) {
	g := s.Graph()
	near := func(v int32) bool { return s.flow.level[v] > 0 }
	if s.flow == nil {
		// What no lightest cut parts from the entry is the near side of one of them.
		reached := reach(g, 0, func(e int32) bool { return !noMore(s.without[e]+s.weights[e], s.least) })
		near = func(v int32) bool { return reached[v] }
	}
	far := reach(g, s.exit, func(e int32) bool { return !near(g.Edges[e][0]) && !near(g.Edges[e][1]) })
	for e, ends := range g.Edges {
		if far[ends[0]] != far[ends[1]] {
			edges = append(edges, s.edges[e])
		}
	}
	slices.Sort(edges)
	return edges
}

// LightestCut returns the edges of a cut of least weight.
func (p *Port) LightestCut(ctx context.Context, weights []float64) ([]int32, error) {
	best := scale{least: math.Inf(1)}
	for i := range p.legs {
		s, err := p.weigh(ctx, &p.legs[i], weights)
		if err != nil {
			return nil, err
		}
		if s.least < best.least {
			best = s
		}
	}
	return best.cut(), nil
}

// cutsWithout returns the least weight of a cut, and for each edge the least
// weight of the rest of a cut of its leg. That is +Inf for an edge on no path,
// and may be given too low where it is no less than the leg's least.
func (p *Port) cutsWithout(ctx context.Context, weights []float64) (least float64, without []float64, err error) {
	least = math.Inf(1)
	without = slices.Repeat([]float64{least}, len(weights))
	for i := range p.legs {
		s, err := p.weigh(ctx, &p.legs[i], weights)
		if err == nil && s.flow != nil {
			s.without, err = s.flow.without(ctx, s.least)
		}
		if err != nil {
			return 0, nil, err
		}
		least = min(least, s.least)
		for local, e := range s.edges {
			without[e] = s.without[local]
		}
	}
	return least, without, nil
}
