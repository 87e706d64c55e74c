package tour

import (
	"context"
	"math"
	"slices"
)

// Shortest returns the edges of a block's shortest tour, in no order, and whether
// there is one. Among them may be a loop of no length that is not joined to the rest.
func (s *Solver) Shortest(ctx context.Context, o *Outline, lengths []float64) (edges []int32, found bool, err error) {
	type table struct {
		*traceSet
		least []float64 // of each trace
	}
	s.counting = !o.Narrow()
	var stack []table
	// best has, for each trace of each join, the operands' traces that give its least length.
	best := make([][][2]int32, len(o.steps))
	for i := range o.steps {
		step := &o.steps[i]
		if !step.isJoin {
			set := s.leafRows(step.leaf).traceSet
			stack = append(stack, table{set, []float64{unused: 0, used: lengths[step.edge]}[:len(set.traces)]})
			continue
		}
		a, b := stack[len(stack)-2], stack[len(stack)-1]
		j, err := s.joinTraces(ctx, &step.seam, a.traceSet, b.traceSet)
		if err != nil || len(j.result.traces) == 0 {
			return nil, false, err
		}
		if err := s.spend(ctx, int64(len(j.made)+rowPairSteps*len(j.result.traces))); err != nil {
			return nil, false, err
		}
		least := slices.Repeat([]float64{math.Inf(1)}, len(j.result.traces))
		best[i] = make([][2]int32, len(least))
		for x := range int32(len(a.least)) {
			for y, made := range j.row(x) {
				if length := a.least[x] + b.least[y]; made != noTrace && length < least[made] {
					least[made], best[i][made] = length, [2]int32{x, int32(y)}
				}
			}
		}
		stack = append(stack[:len(stack)-2], table{j.result, least})
	}
	return o.chosen(best), true, nil
}

// chosen follows the best traces down from the last table, which has just one.
func (o *Outline) chosen(best [][][2]int32) (edges []int32) {
	wanted := []int32{0}
	for i := range slices.Backward(o.steps) {
		t := wanted[len(wanted)-1]
		if wanted = wanted[:len(wanted)-1]; o.steps[i].isJoin {
			wanted = append(wanted, best[i][t][:]...)
		} else if t == used {
			edges = append(edges, o.steps[i].edge)
		}
	}
	return edges
}
