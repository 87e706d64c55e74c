package tape

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Job is a block on its way to a tape.
type Job struct {
	// Use is what the budget must leave room for. It is ForFigures unless changed.
	Use Use

	block *block.Block
	// reduced has done the series and parallel joins, which every plan shares.
	reduced *planner
	random  *rand.Rand
	// plans has those with fewest products first.
	plans []*plan
	tries int
}

// strategies lists how many neighbours a variable may have and still be
// eliminated by least fill, before a sweep takes the rest. Neither pure kind is
// enough: a sparse backbone wants no sweep, and a grid nothing else.
var strategies = [...]int{maxWidth, 2, maxWidth, 3, maxWidth, 4, maxWidth, 6}

// NewJob finds out whether a block is narrow, in linear time.
func NewJob(ctx context.Context, b *block.Block) *Job {
	// A fixed seed gives the same block the same tape, and so the same last digits.
	j := &Job{Use: ForFigures(), block: b, random: rand.New(rand.NewPCG(1, 2))}
	const narrowDegree = 5
	p := newPlanner(b)
	p.eliminate(ctx, narrowDegree, nil)
	if p.eliminated() {
		j.keep(p.finish())
	}
	return j
}

// Narrow reports whether the block's exact tape is only a small multiple of its
// size, as it is for series-parallel blocks and wheels.
func (j *Job) Narrow() bool {
	const productsPerEdge = 24
	return len(j.plans) > 0 && j.plans[0].products <= productsPerEdge*float64(len(j.block.Edges))
}

// try makes one more plan.
func (j *Job) try(ctx context.Context) {
	round, strategy := j.tries/len(strategies), strategies[j.tries%len(strategies)]
	blur := j.random
	if j.tries == 0 || (round < 2 && strategy != maxWidth) {
		blur = nil
	}
	j.tries++
	p := j.reduced.clone()
	p.eliminate(ctx, strategy, blur)
	if p.eliminated() || (strategy != maxWidth && p.sweep(ctx, p.sweepStart(round, j.random))) {
		j.keep(p.finish())
	}
}

func (j *Job) keep(p *plan) {
	at, known := slices.BinarySearchFunc(j.plans, p, func(a, b *plan) int { return cmp.Compare(a.products, b.products) })
	if !known && p.width <= maxWidth {
		j.plans = slices.Insert(j.plans, at, p)
	}
}

// search tries more plans for as long as a better one would pay for the search.
func (j *Job) search(ctx context.Context) error {
	const mostTries = 48
	j.searchUpTo(ctx, mostTries)
	return ctx.Err()
}

func (j *Job) searchUpTo(ctx context.Context, mostTries int) {
	if j.Narrow() {
		return
	}
	if j.reduced == nil {
		j.reduced = newPlanner(j.block)
		j.reduced.eliminate(ctx, 2, nil)
	}
	// A try is worth this many products for each table left, given that a tape is replayed often.
	const productsPerTable, mostTables = 8, 400_000
	tables := j.reduced.edges - len(j.reduced.joins)
	for ; j.tries < mostTries && j.tries*tables < mostTables && ctx.Err() == nil; j.try(ctx) {
		if len(j.plans) > 0 && float64(j.tries*tables*productsPerTable) > j.plans[0].products {
			break
		}
	}
}

// Exact compiles a tape with every product, or fails with ErrTooWide. Unless it
// is to insist, it does not start where the estimate leaves little hope.
func (j *Job) Exact(ctx context.Context, maxBytes int64, insist bool) (*Tape, error) {
	if err := j.search(ctx); err != nil {
		return nil, err
	}
	// A product takes about 40 bytes, and the estimate is seldom ten times too high.
	const leastBytesPerProduct = 4
	if len(j.plans) == 0 || (!insist && j.plans[0].products*leastBytesPerProduct > float64(maxBytes)) {
		return nil, ErrTooWide
	}
	best := j.plans[0]
	if !j.Narrow() {
		best = j.rotated(ctx, best)
	}
	t, _, err := j.compile(ctx, best, nil, 0, limit{maxBytes, maxBytes})
	return t, err
}
