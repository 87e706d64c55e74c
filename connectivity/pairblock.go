package connectivity

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/tape"
)

// A pairBlock answers for the pairs within one part.
type pairBlock struct {
	*part
	elements *elements
	metric   metric
	// Either the rows are kept in matrix, or a rower works one out on demand.
	kept     bool
	matrix   []float64
	newRower func() rower
	// idle has a place for each rower that is not at work. Nil stands for one not made yet.
	idle  chan rower
	bound float64
	// The part's own hops start at firstHop. Those of all that hangs on it follow, up to endBelow.
	firstHop, endBelow int32
}

func (b *pairBlock) endHop() int32 { return b.firstHop + int32(len(b.nodes)) - 1 }

// A rower sets row[v] to the figure for source and a block's node v.
// It serves one goroutine at a time.
type rower func(source int32, row []float64)

// newPairBlocks lets so many rowers work on a large block at one time.
func newPairBlocks(ctx context.Context, l *layout, rowers int, prepare func(ctx context.Context, i int, b *pairBlock) error) ([]pairBlock, error) {
	blocks := make([]pairBlock, len(l.parts))
	for i := range blocks {
		b := &blocks[i]
		*b = pairBlock{part: &l.parts[i], elements: &l.elements, kept: keepsRows(&l.parts[i])}
		if b.kept {
			continue
		}
		b.idle = make(chan rower, rowers)
		for range rowers {
			b.idle <- nil
		}
	}
	workers := runtime.GOMAXPROCS(0)
	group, ctx := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() error {
			for i := worker; i < len(blocks); i += workers {
				if err := prepare(ctx, i, &blocks[i]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return blocks, group.Wait()
}

func (b *pairBlock) prepare(ctx context.Context, prog *program, o Options) error {
	switch {
	case o.Method == Asymptotic && prog.tape != nil:
		apart := tape.NewApartTerms(prog.tape, b.elements.terms(b.inputs))
		b.use(func() rower { return termRower(apart) })
	case o.Method == Asymptotic:
		return b.countCuts(ctx, o, prog.budget.bytes)
	case prog.tape == nil:
		b.estimateLocally(prog.local)
	default:
		b.replay(prog)
	}
	return ctx.Err()
}

func (b *pairBlock) replay(prog *program) {
	chances := make([]block.Chance[tape.Real], len(b.inputs))
	for i, element := range b.inputs {
		r := &b.elements.reliability[element]
		chances[i] = block.Chance[tape.Real]{Up: tape.Real(r.Up), Down: tape.Real(r.Down)}
	}
	walker, reused := prog.spareWalkers.Get().(*tape.Walker[tape.Real])
	if reused {
		walker.Load(chances)
	} else {
		walker = tape.NewApart(prog.tape, chances).Walker()
	}
	if !prog.exact() {
		b.bound = provenError(1-float64(walker.Kept()), b.part)
	}
	if b.kept {
		b.keepRows(realRower(walker))
		prog.spareWalkers.Put(walker)
		return
	}
	apart := walker.Apart
	<-b.idle
	b.idle <- realRower(walker)
	b.newRower = func() rower { return realRower(apart.Walker()) }
}

func (b *pairBlock) countCuts(ctx context.Context, o Options, maxBytes int64) error {
	within, cancel := context.WithTimeout(ctx, o.TimeBudget)
	defer cancel()
	between, err := cuts.NewBetween(within, b.Graph(), b.elements.failures(b.inputs[:len(b.Edges)]), maxBytes)
	if err != nil {
		return cmp.Or(ctx.Err(), tooWide(b.part, o))
	}
	b.useWithRouters(between.Row)
	return nil
}

// estimateLocally takes two nodes to be apart when either has lost all its own links or its router.
func (b *pairBlock) estimateLocally(local *cuts.Local) {
	chances := b.elements.chances(nil, b.inputs)
	alone := local.Alone(chances)
	b.bound = local.Bound(chances)
	b.useWithRouters(func(source int32, row []float64) {
		for v := range row {
			row[v] = min(block.Either(alone[source], alone[v]), b.bound)
		}
	})
}

// useWithRouters adds the two nodes' own routers to figures for links alone.
func (b *pairBlock) useWithRouters(links rower) {
	shared := func(source int32, row []float64) {
		links(source, row)
		for v := range int32(len(b.nodes)) {
			row[v] = block.Either(block.Either(b.routerDown(source), b.routerDown(v)), min(row[v], 1))
		}
	}
	b.use(func() rower { return shared })
}

// use gives the block its rows.
func (b *pairBlock) use(newRower func() rower) {
	if b.kept {
		b.keepRows(newRower())
	} else {
		b.newRower = newRower
	}
}

func (b *pairBlock) keepRows(fill rower) {
	n := len(b.nodes)
	// A rower also fills the places of joints, which the next row overwrites.
	b.matrix = make([]float64, n*n+len(b.Needed)-n)
	for source := range n {
		b.work(fill, int32(source), b.matrix[source*n:][:len(b.Needed)])
	}
}

func (b *pairBlock) routerDown(local int32) float64 {
	return b.elements.reliability[b.elements.router(b.nodes[local])].Down
}

// row returns each node's chance of being apart from source, given that source is
// up: whoever comes through it has counted its router, which also undoes what the
// division does to a bound. It may use the buffer.
func (b *pairBlock) row(source int32, buffer *[]float64) []float64 {
	n := len(b.nodes)
	if b.kept {
		return b.matrix[int(source)*n:][:n]
	}
	*buffer = resize(*buffer, len(b.Needed))
	fill := <-b.idle
	if fill == nil {
		fill = b.newRower()
	}
	b.work(fill, source, *buffer)
	b.idle <- fill
	return (*buffer)[:n]
}

// work works out what row returns.
func (b *pairBlock) work(fill rower, source int32, row []float64) {
	if fill(source, row); b.metric != byChance {
		return
	}
	down := b.routerDown(source)
	for v, apart := range row {
		if down > 0 && down < 1 {
			apart = (apart - down) / (1 - down)
		}
		row[v] = min(max(apart, 0), 1)
	}
	row[source] = 0
}

func realRower(walker *tape.Walker[tape.Real]) rower {
	return func(source int32, row []float64) {
		for v, chance := range walker.Row(source) {
			row[v] = float64(chance)
		}
	}
}

func termRower(apart *tape.Apart[block.Term]) rower {
	walker := apart.Walker()
	return func(source int32, row []float64) {
		for v, term := range walker.Row(source) {
			row[v] = term.Sum
		}
	}
}
