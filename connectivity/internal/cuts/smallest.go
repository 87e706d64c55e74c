package cuts

import (
	"cmp"
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
)

// Smallest returns the Term of losing a needed node, given each input's of being down.
func Smallest(ctx context.Context, b *block.Block, failures []block.Term) (block.Term, error) {
	var total block.Term
	s := newSwitches(b)
	for _, input := range s.fatal {
		total = total.Plus(failures[input])
	}
	bound := func() int64 { return addWeights(orderOf(total), 1) }
	err := s.eachSet(ctx, ordersOf(failures), bound, func(down []int32, order int64, rest *remainder) error {
		together := product(failures, down)
		if rest == nil {
			total = total.Plus(together)
			return nil
		}
		return rest.eachBlock(func(g *graph.Graph, needed []bool, inputs []int32) error {
			c := newCounter(g, needed, 0, pick(failures, inputs), false)
			for _, m := range c.Merges {
				if c.encloses(m) {
					total = total.PlusTimes(together, c.failures[m.First].Times(c.failures[m.Second]))
				}
			}
			return c.eachSmallest(ctx, bound()-order, func(_ kernelCut, term block.Term) error {
				total = total.PlusTimes(together, term)
				return nil
			})
		})
	})
	return total, err
}

func orderOf(t block.Term) int64 {
	if t.Count == 0 {
		return uncuttable
	}
	return int64(t.Order)
}

func ordersOf(terms []block.Term) []int64 {
	orders := make([]int64, len(terms))
	for i, t := range terms {
		orders[i] = orderOf(t)
	}
	return orders
}

func product(terms []block.Term, places []int32) block.Term {
	all := block.Certain
	for _, at := range places {
		all = all.Times(terms[at])
	}
	return all
}

// A counter is a kernel whose weights are numbers of edges.
type counter struct {
	*kernel
	source   int32
	failures []block.Term // of each edge, merged ones included
}

func newCounter(g *graph.Graph, needed []bool, source int32, failures []block.Term, keepNeeded bool) *counter {
	c := &counter{kernel: newKernel(g, needed, source, ordersOf(failures), keepNeeded), source: source}
	c.failures = append(make([]block.Term, 0, len(c.Edges)), failures...)
	for _, m := range c.Merges {
		if first, second := c.failures[m.First], c.failures[m.Second]; m.Through >= 0 {
			c.failures = append(c.failures, first.Plus(second))
		} else {
			c.failures = append(c.failures, first.Times(second))
		}
	}
	return c
}

// eachSmallest visits the kernel's smallest cuts, if they are smaller than bound.
func (c *counter) eachSmallest(ctx context.Context, bound int64, visit func(kernelCut, block.Term) error) error {
	if stars := c.stars(c.source); len(stars) > 0 {
		bound = min(bound, stars[0]+1)
	}
	least := bound
	err := c.enumerate(ctx, c.source, bound, false, func(cut kernelCut) int64 {
		least = cut.weight
		return least
	})
	if err != nil || least == bound {
		return err
	}
	var failed error
	err = c.enumerate(ctx, c.source, least+1, false, func(cut kernelCut) int64 {
		if failed = visit(cut, product(c.failures, cut.edges)); failed != nil {
			return 0
		}
		return least + 1
	})
	return cmp.Or(failed, err)
}

// credit adds to each edge of a cut the derivative of scale times the cut's Sum by the edge's.
func (c *counter) credit(derivatives []float64, edges []int32, scale float64) {
	addOthers(derivatives, edges, scale, func(e int32) float64 { return c.failures[e].Sum })
}

// addOthers adds to sums[e], for each of the edges, scale times the product of the others' factors.
func addOthers(sums []float64, edges []int32, scale float64, factor func(e int32) float64) {
	before := make([]float64, len(edges))
	for i, e := range edges {
		before[i], scale = scale, scale*factor(e)
	}
	after := 1.0
	for i, e := range slices.Backward(edges) {
		sums[e] += before[i] * after
		after *= factor(e)
	}
}

// unmerge passes derivatives from merged edges down to the graph's own, and adds those to sums.
func (c *counter) unmerge(derivatives, sums []float64) {
	own := len(c.Edges) - len(c.Merges)
	for i, m := range slices.Backward(c.Merges) {
		halves := []int32{m.First, m.Second}
		if m.Through < 0 {
			c.credit(derivatives, halves, derivatives[own+i])
			continue
		}
		for _, e := range halves {
			if c.weights[e] == c.weights[own+i] {
				derivatives[e] += derivatives[own+i]
			}
		}
	}
	for e, d := range derivatives[:own] {
		sums[e] += d
	}
}
