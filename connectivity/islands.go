package connectivity

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/topology"
)

// Islands is the number of pieces that a network falls into: the sets of nodes
// that can still reach each other and hold a site. A site whose router is down
// is an island of its own. Gateways play no part.
type Islands struct {
	// Method is Exact or Bounded.
	Method Method `json:"method"`
	// Error bounds that of any entry of the distribution, and of any sum of them.
	Error float64 `json:"error"`
	Sites int     `json:"sites"`
	// MeanError bounds the error of Mean.
	Mean      float64 `json:"mean"`
	MeanError float64 `json:"mean_error"`
	Variance  float64 `json:"variance"`
	// Fewest is the least number of islands that can occur. Log10Fewest is the
	// logarithm of its chance, which may be too small for the distribution to show.
	// With the bounded method they are left out.
	Fewest      int      `json:"fewest,omitempty"`
	Log10Fewest *float64 `json:"log10_fewest,omitempty"`

	layout   *layout
	programs []*program
	// spare is what the tapes have left of the memory budget.
	spare int64
}

// CountIslands finds the mean and the variance, in linear time where blocks are
// narrow. The asymptotic method has no meaning here, and is taken as Auto.
func CountIslands(ctx context.Context, net *topology.Network, options Options) (*Islands, error) {
	options = options.withDefaults().withoutAsymptotic()
	if err := errors.Join(options.validate(), net.Validate()); err != nil {
		return nil, err
	}
	is := &Islands{layout: islandLayout(net)}
	for v := range net.Nodes {
		if !net.Nodes[v].Junction {
			is.Sites++
		}
	}
	c := compiler{options: options, layout: is.layout, needsTape: true}
	var err error
	if is.programs, err = c.compile(ctx); err != nil {
		return nil, err
	}
	for i, prog := range is.programs {
		if prog.tape == nil {
			return nil, outOfReach(&is.layout.parts[i], options)
		}
	}
	is.spare = options.MemoryBudget
	for _, prog := range c.made {
		if prog.isWide() {
			is.spare -= prog.tape.Held()
		}
	}
	is.Method = methodOf(options, is.programs)
	if err := is.addMoments(ctx); err != nil {
		return nil, err
	}
	if is.Method == Exact {
		of := func(chance float64) tally.Power { return tally.NewPower(0, math.Log(chance)) }
		first, err := countAll(ctx, is, of, tape.Folder[tally.Power]{Add: tally.Power.Add})
		if err != nil {
			return nil, err
		}
		is.Fewest, is.Log10Fewest = int(first.Exponent), log10Of(first)
	}
	return is, nil
}

func outOfReach(p *part, o Options) error {
	return fmt.Errorf("a block of %d nodes and %d links is %w of %d MiB and %v, even for a bound, with links that are down so often",
		len(p.nodes), len(p.Edges), ErrTooWide, o.MemoryBudget>>20, o.TimeBudget)
}

// addMoments sums those of the parts, which are independent. A pruned tape gives
// them on condition that nothing it dropped has happened.
func (is *Islands) addMoments(ctx context.Context) error {
	each, err := countEach(ctx, is, tally.NewMoments, tape.Folder[tally.Moments]{Add: tally.Moments.Add})
	for i, m := range each {
		is.Mean, is.Variance = is.Mean+m.Mean, is.Variance+m.Variance
		if p := &is.layout.parts[i]; !is.programs[i].exact() {
			dropped := provenError(1-m.Chance, p)
			is.Error = block.Either(is.Error, dropped)
			is.MeanError += dropped * max(m.Mean, float64(len(p.nodes)-1)-m.Mean)
		}
	}
	return err
}

// MaxDistributionSteps limits the multiplications in Islands.Distribution.
const MaxDistributionSteps = 2e10

// ErrTooManySteps says that a distribution could take more than MaxDistributionSteps.
var ErrTooManySteps = fmt.Errorf("the limit is %.0e", MaxDistributionSteps)

// Distribution returns the chances of 1, 2 and so on up to Sites islands. Those
// below 1e-290 lose digits, and then become 0. The work grows faster than the
// network, and is refused at once with ErrTooManySteps if it is too much, or with
// ErrTooWide if it would not fit the memory budget.
func (is *Islands) Distribution(ctx context.Context) ([]float64, error) {
	// A normal density underflows 38 deviations out, and a Poisson one some way further.
	const deviations, skew = 38, 200
	rehearsal := tally.Rehearsal{Widest: int(2*deviations*math.Sqrt(is.Variance)) + skew}
	span := func(chance float64) tally.Span { return tally.Span{Counts: int(math.Ceil(chance))} }
	if _, err := countAll(ctx, is, span, tape.Folder[tally.Span]{Add: rehearsal.Add, Spent: rehearsal.Spent}); err != nil {
		return nil, err
	}
	if rehearsal.Steps > MaxDistributionSteps {
		return nil, fmt.Errorf("the whole distribution would take %.1e multiplications, and %w", rehearsal.Steps, ErrTooManySteps)
	}
	const chanceBytes, alwaysAllowed = 8, 4 << 20
	bytes := chanceBytes * rehearsal.MostChances
	if bytes > is.spare+alwaysAllowed {
		return nil, fmt.Errorf("the whole distribution would take %d MiB, and is %w", bytes>>20, ErrTooWide)
	}
	var w tally.Workshop
	total, err := countAll(ctx, is, tally.NewPolynomial, tape.Folder[tally.Polynomial]{Add: w.Add, Spent: w.Spent})
	if err != nil {
		return nil, err
	}
	return total.Spread(is.Sites), nil
}

// countEach returns the number of islands that each part adds, in some arithmetic.
func countEach[T any](ctx context.Context, is *Islands, of func(chance float64) T, folder tape.Folder[T]) ([]T, error) {
	folder.One = of(1)
	each := make([]T, len(is.programs))
	var chances []block.Chance[T]
	for i, prog := range is.programs {
		inputs := is.layout.parts[i].inputs
		chances = resize(chances, len(inputs))
		for local, element := range inputs {
			r := &is.layout.reliability[element]
			chances[local] = block.Chance[T]{Up: of(r.Up), Down: of(r.Down)}
		}
		each[i] = folder.Fold(prog.tape, chances)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return each, nil
}

// countAll adds up the parts' counts in pairs, which keeps polynomials short for longest.
func countAll[T any](ctx context.Context, is *Islands, of func(chance float64) T, folder tape.Folder[T]) (T, error) {
	var zero T
	counts, err := countEach(ctx, is, of, folder)
	if err != nil {
		return zero, err
	}
	counts = append(counts, of(1))
	for len(counts) > 1 {
		sums := counts[:0]
		for pair := range slices.Chunk(counts, 2) {
			if len(pair) == 2 {
				pair[0] = folder.Add(zero, pair[0], pair[1], 0)
			}
			sums = append(sums, pair[0])
		}
		counts = sums
	}
	return counts[0], ctx.Err()
}
