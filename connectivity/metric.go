package connectivity

import (
	"context"
	"math"
	"runtime"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/port"
	"github.com/reliad/reliad/topology"
)

// A metric is what Pairs measures. Each is glued across a shared node in one operation
// (Tsitsiashvili and Osipova, "New Asymptotic and Algorithmic Results in Calculation
// of Random Graphs Connectivity", formula 9).
type metric int

const (
	byChance metric = iota
	byLength
	byCapacity
)

// join returns the figure for two stretches, one after the other.
func (m metric) join(a, b float64) float64 {
	switch m {
	case byLength:
		return a + b
	case byCapacity:
		return min(a, b)
	default:
		return block.Either(a, b)
	}
}

// noPath returns the figure for two nodes in different pieces.
func (m metric) noPath() float64 {
	return [...]float64{byChance: 1, byLength: math.Inf(1), byCapacity: 0}[m]
}

// NewLengths returns the Pairs whose figure is the length of the shortest path,
// and +Inf where there is none. It leaves out links that never work.
func NewLengths(ctx context.Context, net *topology.Network, _ Options) (*Pairs, error) {
	return newWeighedPairs(ctx, net, byLength, lengthTrait, func(_ context.Context, p *part, lengths []float64) (rower, error) {
		g := p.Graph()
		return func(source int32, row []float64) { copy(row, port.Distances(g, source, lengths)) }, nil
	})
}

// NewCapacities returns the Pairs whose figure is the least capacity of a cut,
// which is the most that can flow. It leaves out links that never work.
func NewCapacities(ctx context.Context, net *topology.Network, _ Options) (*Pairs, error) {
	return newWeighedPairs(ctx, net, byCapacity, capacityTrait, func(ctx context.Context, p *part, capacities []float64) (rower, error) {
		tree, err := port.NewCutTree(ctx, p.Graph(), capacities)
		return tree.Row, err
	})
}

func newWeighedPairs(ctx context.Context, net *topology.Network, m metric, t trait,
	solve func(ctx context.Context, p *part, weights []float64) (rower, error),
) (*Pairs, error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	weights, err := t.weights(net)
	if err != nil {
		return nil, err
	}
	// Routers and risks would only make the blocks larger.
	bare := &topology.Network{Nodes: make([]topology.Node, len(net.Nodes)), Links: make([]topology.Link, len(net.Links))}
	for i, ends := range graphOf(net, canWork).Edges {
		bare.Links[i].A, bare.Links[i].B = int(ends[0]), int(ends[1])
	}
	p := &Pairs{metric: m, method: Exact, layout: pairLayout(bare)}
	p.blocks, err = newPairBlocks(ctx, p.layout, runtime.GOMAXPROCS(0), func(ctx context.Context, _ int, b *pairBlock) error {
		own := make([]float64, len(b.inputs))
		for e, link := range b.inputs {
			own[e] = weights[link]
		}
		shared, err := solve(ctx, b.part, own)
		if err == nil {
			b.metric = m
			b.use(func() rower { return shared })
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	p.index()
	return p, nil
}
