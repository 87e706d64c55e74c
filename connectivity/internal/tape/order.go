package tape

import (
	"cmp"
	"context"
	"slices"
)

// StepJoin joins the last two tables. Any other step of an order is an edge's table.
const StepJoin = stepJoin

// Order returns the narrowest order of joins that it finds, for a solver whose
// rows are not partitions. It fails with ErrTooWide if a table would hold more
// than widest nodes and risks.
func (j *Job) Order(ctx context.Context, widest int) ([]int32, error) {
	if len(j.plans) == 0 {
		// A search seldom halves the width that least fill gives.
		p := newPlanner(j.block)
		if p.eliminate(ctx, 2*widest, nil); p.eliminated() {
			j.keep(p.finish())
		}
	}
	if len(j.plans) == 0 {
		return nil, cmp.Or(ctx.Err(), ErrTooWide)
	}
	if err := j.search(ctx); err != nil {
		return nil, err
	}
	best := slices.MinFunc(j.plans, func(a, b *plan) int { return cmp.Compare(a.width, b.width) })
	if best.width > widest {
		return nil, ErrTooWide
	}
	return best.postOrder(), nil
}
