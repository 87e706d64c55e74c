package connectivity

import (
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
	// Either matrix holds every row, or a rower works one out on demand.
	matrix   []float64
	newRower func() rower
	idle     chan rower
	bound    float64
	firstHop int32
}

// A rower sets row[v] to the figure for source and a block's node v.
// It serves one goroutine at a time.
type rower func(source int32, row []float64)

// affordableForPairs allows for the squares that pairs keep beside a tape, and
// for a replay for each node.
func affordableForPairs(p *part, b budget) int64 {
	const overhead, bytesPerSecond = 4, 500e6
	return int64(min(float64(b.bytes)/overhead, b.time.Seconds()*bytesPerSecond/float64(len(p.nodes))))
}

func newPairBlocks(ctx context.Context, l *layout, o Options, prepare func(ctx context.Context, i int, b *pairBlock) error) ([]pairBlock, error) {
	blocks, workers := make([]pairBlock, len(l.parts)), runtime.GOMAXPROCS(0)
	// Small blocks are passed through by many rows, so theirs are kept.
	const mostKeptNodes, figureBytes = 128, 8
	keep, spare := make([]bool, len(blocks)), o.MemoryBudget
	for i := range blocks {
		blocks[i] = pairBlock{part: &l.parts[i], elements: &l.elements, idle: make(chan rower, workers)}
		if n := int64(len(l.parts[i].nodes)); n <= mostKeptNodes && n*n*figureBytes <= spare {
			keep[i], spare = true, spare-n*n*figureBytes
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() error {
			for i := worker; i < len(blocks); i += workers {
				if err := prepare(ctx, i, &blocks[i]); err != nil {
					return err
				}
				if keep[i] {
					blocks[i].keepRows()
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
		b.newRower = func() rower { return termRower(apart) }
	case o.Method == Asymptotic:
		return b.countCuts(ctx, o)
	case prog.tape == nil:
		b.estimateLocally(prog.local)
	default:
		chances := make([]block.Chance[tape.Real], len(b.inputs))
		for i, c := range b.elements.chances(nil, b.inputs) {
			chances[i] = block.Chance[tape.Real]{Up: tape.Real(c.Up), Down: tape.Real(c.Down)}
		}
		apart := tape.NewApart(prog.tape, chances)
		b.newRower = func() rower { return realRower(apart) }
		if !prog.exact() {
			b.bound = provenError(1-float64(apart.Kept()), b.part)
		}
	}
	return ctx.Err()
}

func (b *pairBlock) countCuts(ctx context.Context, o Options) error {
	within, cancel := context.WithTimeout(ctx, o.TimeBudget)
	defer cancel()
	between, err := cuts.NewBetween(within, b.Graph(), b.elements.failures(b.inputs[:len(b.Edges)]), o.MemoryBudget)
	if err != nil && ctx.Err() == nil {
		return tooWide(b.part, o)
	}
	b.newRower = b.withRouters(between.Row)
	return err
}

// estimateLocally takes two nodes to be apart when either has lost all its own links or its router.
func (b *pairBlock) estimateLocally(local *cuts.Local) {
	chances := b.elements.chances(nil, b.inputs)
	alone := local.Alone(chances)
	b.bound = local.Bound(chances)
	b.newRower = b.withRouters(func(source int32, row []float64) {
		for v := range row {
			row[v] = min(either(alone[source], alone[v]), b.bound)
		}
	})
}

// withRouters adds the two nodes' own routers to figures for links alone.
func (b *pairBlock) withRouters(links rower) func() rower {
	shared := func(source int32, row []float64) {
		links(source, row)
		for v := range int32(len(b.nodes)) {
			row[v] = either(either(b.routerDown(source), b.routerDown(v)), min(row[v], 1))
		}
	}
	return func() rower { return shared }
}

func (b *pairBlock) keepRows() {
	n := len(b.nodes)
	matrix := make([]float64, 0, n*n)
	var row []float64
	for source := range int32(n) {
		matrix = append(matrix, b.row(source, &row)...)
	}
	b.matrix, b.newRower, b.idle = matrix, nil, nil
}

func (b *pairBlock) routerDown(local int32) float64 {
	return b.elements.reliability[b.elements.router(b.nodes[local])].Down
}

// row returns each node's chance of being apart from source, given that source is
// up: whoever comes through it has counted its router, which also undoes what the
// division does to a bound. It may use the buffer.
func (b *pairBlock) row(source int32, buffer *[]float64) []float64 {
	n := len(b.nodes)
	if b.matrix != nil {
		return b.matrix[int(source)*n:][:n]
	}
	*buffer = resize(*buffer, len(b.Needed))
	var fill rower
	select {
	case fill = <-b.idle:
	default:
		fill = b.newRower()
	}
	fill(source, *buffer)
	select {
	case b.idle <- fill:
	default:
	}
	if b.metric != byChance {
		return *buffer
	}
	row, down := (*buffer)[:n], b.routerDown(source)
	for v, apart := range row {
		if down > 0 && down < 1 {
			apart = (apart - down) / (1 - down)
		}
		row[v] = min(max(apart, 0), 1)
	}
	row[source] = 0
	return row
}

func realRower(apart *tape.Apart[tape.Real]) rower {
	walker := apart.Walker()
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
