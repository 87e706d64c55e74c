package cuts

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/heap"
)

// Search offers the ranking the block's likeliest minimal cuts, with their
// inputs named by the elements of names. If ctx ends first, the ranking holds
// true minimal cuts, but perhaps not the likeliest.
func (r *Ranking) Search(ctx context.Context, b *block.Block, chances []block.Chance[float64], names []int32) error {
	if len(chances) == 1 {
		if b.Needed[1] {
			r.offer(weightOf(chances[0].Down), names[0])
		}
		return nil
	}
	weights := make([]int64, len(chances))
	for i, c := range chances {
		weights[i] = weightOf(c.Down)
	}
	s := newSwitches(b)
	for _, input := range s.fatal {
		r.offer(weights[input], names[input])
	}
	// Between two nodes, routers need not be tried set by set.
	var routers []router
	sink, isPair := onlyOther(b.Needed)
	if isPair {
		routers = s.takeRouters()
	}
	return s.eachSet(ctx, weights, r.bound, func(down []int32, weight int64, rest *remainder) error {
		offer := func(cut Cut) {
			if members := slices.Concat(cut.Members, down); s.eachMatters(members, len(cut.Members)) {
				r.offer(weight+cut.weight, pick(names, members)...)
			}
		}
		if rest == nil {
			offer(Cut{})
			return nil
		}
		// A cut that can do without one of the switches is ranked already, so
		// no more than top of those will be turned away.
		edges := newRanking(r.top*min(2, 1+len(down)), r.bound()-weight)
		var err error
		if len(routers) > 0 {
			err = newPairSearch(rest.graph, sink, routers, weights, edges.bound()).run(ctx, func(inputs []int32, weight int64) int64 {
				edges.offer(weight, inputs...)
				return edges.bound()
			})
		} else {
			err = rest.eachBlock(func(g *graph.Graph, needed []bool, inputs []int32) error {
				return edges.searchKernel(ctx, newKernel(g, needed, 0, pick(weights, inputs), false), inputs)
			})
		}
		for _, cut := range edges.Take() {
			offer(cut)
		}
		return err
	})
}

// searchKernel first ranks cuts of merged edges, and then spells those out.
func (r *Ranking) searchKernel(ctx context.Context, k *kernel, names []int32) error {
	merged := newRanking(r.top, r.bound())
	for _, m := range k.Merges {
		if k.encloses(m) {
			merged.offer(k.halves(m), m.First, m.Second)
		}
	}
	bound := merged.bound()
	if stars := k.stars(0); len(stars) >= r.top {
		bound = min(bound, stars[r.top-1]+1)
	}
	err := k.enumerate(ctx, 0, bound, true, func(cut kernelCut) int64 {
		merged.offer(cut.weight, cut.edges...)
		return merged.bound()
	})
	r.spellOut(k, merged.Take(), names)
	return err
}

// A chain is a list that shares its tail with others.
type chain struct {
	edge int32
	next *chain
}

// A partial cut has some of the graph's own edges, and merged ones still to be cut through.
type partial struct {
	weight       int64 // if each is cut at its lightest
	chosen, open *chain
}

// spellOut offers the ways through the merged edges of the cuts, lightest first.
func (r *Ranking) spellOut(k *kernel, merged []Cut, names []int32) {
	queue := heap.New(len(merged), func(a, b partial) bool { return a.weight < b.weight })
	for _, cut := range merged {
		p := partial{weight: cut.weight}
		for _, e := range cut.Members {
			p.open = &chain{e, p.open}
		}
		queue.Push(p)
	}
	for queue.Len() > 0 && queue.Peek().weight < r.bound() {
		p := queue.Pop()
		for p.open != nil {
			e, rest := p.open.edge, p.open.next
			switch m, isMerge := k.mergeOf(e); {
			case !isMerge:
				p.chosen, p.open = &chain{e, p.chosen}, rest
			case m.Through < 0:
				p.open = &chain{m.First, &chain{m.Second, rest}}
			default:
				light, heavy := m.First, m.Second
				if k.weights[heavy] < k.weights[light] {
					light, heavy = heavy, light
				}
				if other := p.weight - k.weights[light] + k.weights[heavy]; other < r.bound() {
					queue.Push(partial{weight: other, chosen: p.chosen, open: &chain{heavy, rest}})
				}
				p.open = &chain{light, rest}
			}
		}
		var members []int32
		for c := p.chosen; c != nil; c = c.next {
			members = append(members, names[c.edge])
		}
		r.offer(p.weight, members...)
	}
}
