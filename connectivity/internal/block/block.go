// Package block holds what the solvers of a single block have in common: the
// question, and the shape of its answer.
package block

import "github.com/reliad/reliad/internal/graph"

// A Block is a connected graph without loops that fails independently of the
// rest of its network. Node 0 is its entry. Its inputs, the things that can
// fail, are its edges, then its routers, then its risks.
type Block struct {
	// Needed has an element for each node, and says whether losing the node
	// counts as a disconnection. The entry is needed.
	Needed []bool
	Edges  []graph.Edge
	// Routers lists the nodes that can fail, and take their edges with them.
	Routers []int32
	// Risks lists the edges of each risk. An edge may have MaxRisksPerEdge.
	Risks [][]int32
}

// MaxRisksPerEdge keeps the states of one edge few: each risk doubles them.
const MaxRisksPerEdge = 2

// Inputs returns the number of the block's inputs.
func (b *Block) Inputs() int { return len(b.Edges) + len(b.Routers) + len(b.Risks) }

// Graph returns the block's graph.
func (b *Block) Graph() *graph.Graph { return graph.New(len(b.Needed), b.Edges) }

// A Chance is how often an input is up and down.
type Chance[T any] struct{ Up, Down T }

// Figures are a block's results. The caller provides the slices.
type Figures struct {
	// Broken is the chance that some needed node has no path to the entry, and
	// Whole that all have one.
	Whole, Broken float64
	// Error bounds that of Whole, Broken and CutOff.
	Error float64
	// CutOff is each node's chance of having no path to the entry.
	CutOff []float64
	// Importance is the derivative of Broken by each input's chance of being down.
	Importance []float64
	// Impact is the same for the sum over the nodes of weight times CutOff.
	Impact []float64
	// CutOffRate is how often each node loses its path, per second. It is empty unless it was asked for.
	CutOffRate []float64
}

// Clear zeroes the figures.
func (f *Figures) Clear() {
	clear(f.CutOff)
	clear(f.Importance)
	clear(f.Impact)
	clear(f.CutOffRate)
	f.Whole, f.Broken, f.Error = 0, 0, 0
}

// Either returns the chance of at least one of two independent events, without
// the loss of digits in 1 - (1-a)(1-b).
func Either(a, b float64) float64 { return a + (1-a)*b }

// EitherRate returns the rate of change of Either(a, b), given those of a and b.
func EitherRate(a, rateA, b, rateB float64) float64 { return rateA*(1-b) + (1-a)*rateB }
