package port

import (
	"context"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/graph"
)

// A Limit is the leading term of a port's probability, given a positive
// coefficient c and exponent d for each edge (Tsitsiashvili, "Asymptotic Analysis
// of Reliability in Recursively Defined Networks", Theorem 3.1 and Corollary 4.1).
type Limit struct {
	// Exponent is D, and Log the natural logarithm of the coefficient C.
	Exponent, Log float64
	// Narrow marks the edges that make up C, and Invariant those with which D is
	// the same whether they are removed or have their ends merged.
	Narrow, Invariant []bool
}

// Weak is for p ~ c h^d: D is the least sum of d on a path, and C adds the products of c on those paths.
func (p *Port) Weak(_ context.Context, c, d []float64) (*Limit, error) {
	out, without := p.pathsWithout(d)
	l := summed(out.distance[p.to], without, d)
	// Narrow edges lead away from the start, and a node has its sum before its turn.
	sums, done := make([]tally.Power, p.graph.Nodes()), make([]bool, p.graph.Nodes())
	sums[p.from] = tally.NewPower(0, 0)
	for _, v := range out.order {
		done[v] = true
		for _, arc := range p.graph.Arcs(v) {
			if l.Narrow[arc.Edge] && !done[arc.To] {
				sums[arc.To] = sums[arc.To].PlusTimes(sums[v], tally.NewPower(0, math.Log(c[arc.Edge])))
			}
		}
	}
	l.Log = sums[p.to].Log
	return l, nil
}

// Strong is for q ~ c h^d: D is the least sum of d on a cut, and C adds the products of c on those cuts.
func (p *Port) Strong(ctx context.Context, c, d []float64) (*Limit, error) {
	least, without, err := p.cutsWithout(ctx, d)
	if err != nil {
		return nil, err
	}
	l := summed(least, without, d)
	// With all other edges merged away, even a wide block mostly leaves a narrow one.
	var sum tally.Power
	for _, leg := range p.minor(func(e int32) bool { return !l.Narrow[e] }, none).legs {
		t, err := p.compiler.Exact(ctx, &leg.Block)
		if err != nil {
			return nil, err
		}
		chances := make([]block.Chance[tally.Power], len(leg.edges))
		for local, e := range leg.edges {
			chances[local] = block.Chance[tally.Power]{Up: sum.One(), Down: tally.NewPower(d[e], math.Log(c[e]))}
		}
		sum = sum.PlusTimes(tape.Outcomes(t, chances).Broken, sum.One())
	}
	l.Log = sum.Log
	return l, nil
}

// WeakExp is for p ~ exp(-c h^-d): D is the least, over paths, of the largest d,
// and C the least sum of c on the edges of such a path that have d = D.
func (p *Port) WeakExp(_ context.Context, c, d []float64) (*Limit, error) {
	exponent, invariant, level := p.bottleneck(d)
	out, without := level.pathsWithout(c)
	least := out.distance[level.to]
	return &Limit{exponent, math.Log(least), summed(least, without, c).Narrow, invariant}, nil
}

// StrongExp is for q ~ exp(-c h^-d): as WeakExp, with cuts for paths. The least
// over cuts of the largest d is the largest over paths of the least.
func (p *Port) StrongExp(ctx context.Context, c, d []float64) (*Limit, error) {
	negated := make([]float64, len(d))
	for e := range d {
		negated[e] = -d[e]
	}
	exponent, invariant, level := p.bottleneck(negated)
	least, without, err := level.cutsWithout(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Limit{-exponent, math.Log(least), summed(least, without, c).Narrow, invariant}, nil
}

// summed judges the edges by the least weight of a path or cut, and that of the
// rest of one through each edge. The coefficient is left to the caller.
func summed(least float64, without, weights []float64) *Limit {
	l := &Limit{Exponent: least, Narrow: make([]bool, len(weights)), Invariant: make([]bool, len(weights))}
	for e, rest := range without {
		l.Narrow[e] = noMore(rest+weights[e], least)
		l.Invariant[e] = !l.Narrow[e] && (rest >= least || tally.Tied(least, rest))
	}
	return l
}

// pathsWithout returns the shortest paths from the start, and for each edge the
// least length of the rest of a way through it.
func (p *Port) pathsWithout(lengths []float64) (out *tree, without []float64) {
	out, back := shortest(p.graph, p.from, lengths), Distances(p.graph, p.to, lengths)
	without = slices.Repeat([]float64{math.Inf(1)}, len(lengths))
	for _, l := range p.legs {
		for _, e := range l.edges {
			a, b := p.graph.Edges[e][0], p.graph.Edges[e][1]
			without[e] = min(out.distance[a]+back[b], out.distance[b]+back[a])
		}
	}
	return out, without
}

// bottleneck returns the least, over paths, of the highest edge, and which edges
// cannot change it. The level is the port of the edges of just that height, with
// the lower ones merged and the higher ones dropped.
func (p *Port) bottleneck(heights []float64) (height float64, invariant []bool, level *Port) {
	height = grow(p.graph, p.from, math.Inf(-1), func(sofar float64, e int32) float64 { return max(sofar, heights[e]) }).distance[p.to]
	lower, higher := func(e int32) bool { return heights[e] < height }, func(e int32) bool { return heights[e] > height }

	// Merging an edge's ends lowers the height if lower edges lead from them to both nodes.
	invariant = make([]bool, len(heights))
	near, far := reach(p.graph, p.from, lower), reach(p.graph, p.to, lower)
	joins := func(ends graph.Edge) bool { return near[ends[0]] && far[ends[1]] || near[ends[1]] && far[ends[0]] }
	for e, ends := range p.graph.Edges {
		invariant[e] = !joins(ends)
	}
	// Removing it raises the height if it is on every path that is no higher.
	for _, l := range p.minor(none, higher).legs {
		if len(l.edges) == 1 {
			invariant[l.edges[0]] = false
		}
	}
	return height, invariant, p.minor(lower, higher)
}
