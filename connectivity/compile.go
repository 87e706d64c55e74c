package connectivity

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/sample"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/sorting"
)

// ErrTooWide says that the method asked for cannot solve a block within the budget.
var ErrTooWide = errors.New("too wide for the budget")

// A program solves blocks of one shape. An exact one has an exact tape. A bounded
// one has local, and mostly a pruned tape. With neither, only cuts are counted.
type program struct {
	tape  *tape.Tape
	local *cuts.Local
	// sampler is set for a bounded program that an Analyzer may complete by sampling. It is made on first use.
	sampler func() *sample.Sampler
	// hopeless says that no pruned tape was tried, since none would have been of use.
	hopeless bool
	// bound is the error that a bounded program had when it was compiled, and budget what it was given.
	bound  float64
	budget budget
	// overrun is what a narrow tape takes beyond narrowBytesPerEdge.
	overrun int64
	// spareWalkers passes the memory for pairs from one block to the next.
	spareWalkers sync.Pool
}

func (p *program) exact() bool { return p.tape != nil && p.tape.Exact() }

func (p *program) isWide() bool { return p.budget.bytes > 0 }

// withoutTape returns a bounded program like p, which has only its local bound.
func (p *program) withoutTape() *program {
	return &program{local: p.local, sampler: p.sampler, bound: p.bound, budget: p.budget}
}

type budget struct {
	time  time.Duration
	bytes int64
}

// A compiler finds each part its program, within one budget for all.
type compiler struct {
	options Options
	layout  *layout
	// known holds the programs of an earlier layout by shape, and made those of this one.
	known, made map[string]*program
	// affordable, if set, limits a part's tape further.
	affordable func(p *part, b budget) int64
	// use, if set, says what a part's tape is for, if not for figures.
	use func(p *part) tape.Use
	// makeRoom, if set, is told the programs that are kept, before any wide one is compiled.
	makeRoom func(kept map[string]*program)
	// needsTape says that a bound without a pruned tape is of no use.
	needsTape bool
	// canSample says that a loose bound will be completed by sampling, so that a poor tape is not worth its time.
	canSample bool
}

// A wide part needs more than a few products for each link.
type widePart struct {
	*part
	job     *tape.Job
	program *program
	// repeated says that other parts have the same shape.
	repeated bool
}

// compile returns a program for each part. Narrow parts cost little beside the
// network itself, so only the wide ones are limited by the budget.
func (c *compiler) compile(ctx context.Context) ([]*program, error) {
	c.made = make(map[string]*program)
	programs := make([]*program, len(c.layout.parts))
	left := budget{c.options.TimeBudget, c.options.MemoryBudget}
	var wide []widePart
	var shape []byte
	repeated := make(map[*program]bool)
	for i := range c.layout.parts {
		p := &c.layout.parts[i]
		shape = appendShape(shape[:0], &p.Block)
		programs[i] = c.made[string(shape)]
		if programs[i] != nil {
			repeated[programs[i]] = true
			continue
		}
		prog := c.known[string(shape)]
		if prog == nil {
			prog = &program{}
			job := tape.NewJob(ctx, &p.Block)
			if c.use != nil {
				job.Use = c.use(p)
			}
			if !job.Narrow() {
				wide = append(wide, widePart{part: p, job: job, program: prog})
			} else if err := prog.compileNarrow(ctx, job, len(p.Edges)); err != nil {
				return nil, err
			}
		}
		left.bytes -= prog.bytes()
		programs[i] = prog
		c.made[string(shape)] = prog
	}
	for i := range wide {
		wide[i].repeated = repeated[wide[i].program]
	}
	if len(wide) > 0 && c.makeRoom != nil {
		c.makeRoom(c.made)
	}
	return programs, c.compileAllWide(ctx, wide, left)
}

// narrowBytesPerEdge is what a narrow tape may take beside the budget. Only failing routers, or pairs, make it take more.
const narrowBytesPerEdge = 800

func (p *program) compileNarrow(ctx context.Context, job *tape.Job, edges int) (err error) {
	p.tape, err = job.Exact(ctx, tape.MostBytes, true)
	if err == nil {
		p.overrun = max(p.tape.Bytes()-narrowBytesPerEdge*int64(edges), 0)
	}
	return err
}

// bytes returns what the program has drawn on the budget.
func (p *program) bytes() int64 {
	if p.tape == nil || !p.isWide() {
		return p.overrun
	}
	return p.tape.Bytes()
}

// compileAllWide gives each part a share of what is left by its size. The small
// go first, since they seldom use theirs.
func (c *compiler) compileAllWide(ctx context.Context, wide []widePart, left budget) error {
	sorting.Stable(wide, func(a, b widePart) int { return cmp.Compare(len(a.Edges), len(b.Edges)) })
	edges := 0
	for _, w := range wide {
		edges += len(w.Edges)
	}
	// A new block is not starved by the ones that are already there.
	const leastShare = 8
	left.bytes = max(left.bytes, c.options.MemoryBudget/leastShare)
	total := float64(edges)
	deadline := time.Now().Add(left.time)
	for i, w := range wide {
		wide[i].job = nil // its plans are needed no more after this turn
		share := max(float64(len(w.Edges))/float64(edges), 1.0/leastShare)
		w.program.budget = budget{
			time:  time.Duration(share * float64(time.Until(deadline))),
			bytes: max(1, int64(share*float64(left.bytes))),
		}
		before := 1 - float64(edges)/total
		part := float64(len(w.Edges)) / total
		if err := c.compileWide(ctx, w, func(done float64) { c.options.Progress(before + part*done) }); err != nil {
			return err
		}
		left.bytes -= w.program.bytes()
		edges -= len(w.Edges)
	}
	return nil
}

func (c *compiler) compileWide(ctx context.Context, w widePart, progress func(float64)) error {
	progress(0)
	prog, method := w.program, c.options.Method
	allowed := prog.budget
	if c.affordable != nil && method != Exact {
		allowed.bytes = min(allowed.bytes, c.affordable(w.part, allowed))
	}
	exactTime := allowed.time
	if method != Exact {
		exactTime /= 2 // the rest is for what comes instead
	}
	// Counting cuts needs no tape, so it is not worth a large one.
	const asymptoticBytes = 8 << 20
	if method == Asymptotic && len(w.Risks) == 0 {
		allowed.bytes = min(allowed.bytes, asymptoticBytes)
	}
	within, cancel := context.WithTimeout(ctx, allowed.time)
	defer cancel()
	forExact, cancelExact := context.WithTimeout(within, exactTime)
	defer cancelExact()

	err := tape.ErrTooWide
	if !c.canSample || !w.job.FarTooWide(forExact, allowed.bytes) {
		prog.tape, err = w.job.Exact(forExact, allowed.bytes, method == Exact)
	}
	switch {
	case err == nil || ctx.Err() != nil:
		return ctx.Err()
	case method == Auto && c.needsTape:
		goal := tape.Goal{Dropped: absoluteGoal, MaxBytes: allowed.bytes, Progress: progress}
		prog.tape, prog.bound = w.job.Pruned(within, c.layout.chances(nil, w.inputs), goal)
		return ctx.Err()
	case method == Auto:
		chances := c.layout.chances(nil, w.inputs)
		if w.repeated {
			allowed.bytes /= 2 // the other parts may need tapes for their own chances
		}
		if c.canSample {
			b := w.Block
			prog.sampler = sync.OnceValue(func() *sample.Sampler { return sample.New(&b, allowed.bytes) })
		}
		prog.local, err = cuts.NewLocal(ctx, &w.Block)
		if err == nil {
			prog.prune(within, w, chances, tape.Goal{MaxBytes: allowed.bytes, Progress: progress})
		}
		return ctx.Err()
	case method == Asymptotic && len(w.Risks) == 0:
		return nil
	default:
		return tooWide(w.part, c.options)
	}
}

func tooWide(p *part, o Options) error {
	return fmt.Errorf("a block of %d nodes and %d links is %w of %d MiB and %v with method %s; raise the budget, or use method %s for a bounded answer",
		len(p.nodes), len(p.Edges), ErrTooWide, o.MemoryBudget>>20, o.TimeBudget, o.Method, Auto)
}

// A pruned tape aims at six digits, and nine decimals.
const relativeGoal, absoluteGoal = 1e-6, 5e-10

// worthATape is about the half-width that a second of sampling gives. A tape that drops more would take longer, and say less.
const worthATape = 3e-4

// suits reports whether a bounded program is still right for a part that now has
// the given error. Which products a tape has, and whether there is one, was chosen for the chances of its day.
func (p *program) suits(part *part, err float64) bool {
	const tolerated = 4
	if p.hopeless && err < p.bound/tolerated {
		return false
	}
	return err <= tolerated*provenError(p.bound, part)
}

// prune gives a bounded program the tape that suits these chances, if any beats the local bound.
func (p *program) prune(ctx context.Context, w widePart, chances []block.Chance[float64], goal tape.Goal) {
	var f scratch
	f.fit(w.part)
	p.local.Fill(chances, f.weights, &f.Figures)
	goal.Dropped = max(min(relativeGoal*f.Broken, absoluteGoal), tape.Resolution)
	p.tape = nil
	p.bound = f.Error
	p.hopeless = p.sampler != nil && p.bound > worthATape && w.job.Forecast(ctx, chances, goal.MaxBytes) > worthATape
	if p.bound > goal.Dropped && !p.hopeless {
		t, dropped := w.job.Pruned(ctx, chances, goal)
		if t != nil && dropped < p.bound {
			p.tape = t
			p.bound = dropped
		}
	}
	p.bound = max(p.bound, goal.Dropped)
}

// appendShape appends a key that two blocks share only if one tape serves both.
func appendShape(key []byte, b *block.Block) []byte {
	list := func(numbers ...int32) {
		key = binary.AppendUvarint(key, uint64(len(numbers)))
		for _, n := range numbers {
			key = binary.AppendVarint(key, int64(n))
		}
	}
	list(int32(len(b.Needed)), int32(len(b.Edges)))
	for v, needed := range b.Needed {
		if !needed {
			list(int32(v))
		}
	}
	for _, e := range b.Edges {
		list(min(e[0], e[1]), max(e[0], e[1]))
	}
	list(b.Routers...)
	for _, edges := range b.Risks {
		list(edges...)
	}
	return key
}
