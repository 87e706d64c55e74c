package cuts

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/heap"
)

// ErrTooMany says that a search gave up to keep its memory bounded.
var ErrTooMany = errors.New("too many cuts to go through")

// switches are the inputs that take several edges down at once. A flow cannot
// weigh those, so sets of them are tried one by one, likeliest first.
type switches struct {
	block *block.Block
	graph *graph.Graph
	// fatal lists the routers of needed nodes. Each is a cut alone, and so in no other.
	fatal  []int32
	others []int32
	edges  map[int32][]int32 // of each of the others
}

func newSwitches(b *block.Block) *switches {
	s := &switches{block: b, graph: b.Graph()}
	input := int32(len(b.Edges))
	add := func(edges []int32) {
		if s.edges == nil {
			s.edges = make(map[int32][]int32)
		}
		s.others, s.edges[input] = append(s.others, input), edges
	}
	for _, v := range b.Routers {
		if b.Needed[v] {
			s.fatal = append(s.fatal, input)
		} else {
			var edges []int32
			for _, arc := range s.graph.Arcs(v) {
				edges = append(edges, arc.Edge)
			}
			add(edges)
		}
		input++
	}
	for _, edges := range b.Risks {
		add(edges)
		input++
	}
	return s
}

// takeRouters returns the routers among the others, which eachSet then leaves out.
func (s *switches) takeRouters() (routers []router) {
	for i, v := range s.block.Routers {
		if !s.block.Needed[v] {
			routers = append(routers, router{v, int32(len(s.block.Edges) + i)})
		}
	}
	s.others = s.others[len(routers):]
	return routers
}

// eachSet visits the sets of switches lighter than the bound, the empty one
// first, each with what it leaves of the block, or nil if it is a cut by itself.
// It skips sets that it knows to contain a cut.
func (s *switches) eachSet(ctx context.Context, weights []int64, bound func() int64,
	visit func(down []int32, weight int64, rest *remainder) error,
) error {
	slices.SortStableFunc(s.others, func(a, b int32) int { return cmp.Compare(weights[a], weights[b]) })
	type set struct {
		places []int32 // in others, ascending
		weight int64
	}
	queue := heap.New(1, func(a, b set) bool { return a.weight < b.weight })
	// Each set comes from one other, by adding the next switch or by moving its last one on.
	extend := func(places []int32, weight int64, next int32) {
		if int(next) < len(s.others) {
			queue.Push(set{append(slices.Clip(places), next), addWeights(weight, weights[s.others[next]])})
		}
	}
	for queue.Push(set{}); queue.Len() > 0 && queue.Peek().weight < bound(); {
		const mostWaiting = 1 << 17 // about 6 MB
		if queue.Len() > mostWaiting {
			return ErrTooMany
		}
		current := queue.Pop()
		down, next := pick(s.others, current.places), int32(0)
		if n := len(down); n > 0 {
			next = current.places[n-1] + 1
			extend(current.places[:n-1], current.weight-weights[down[n-1]], next)
		}
		rest := s.without(down)
		if rest != nil {
			extend(current.places, current.weight, next)
		}
		if err := cmp.Or(visit(down, current.weight, rest), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// failed marks the edges that the given inputs take down.
func (s *switches) failed(inputs []int32) []bool {
	failed := make([]bool, len(s.block.Edges))
	for _, input := range inputs {
		if int(input) < len(failed) {
			failed[input] = true
		}
		for _, e := range s.edges[input] {
			failed[e] = true
		}
	}
	return failed
}

func (s *switches) isCut(inputs []int32) bool {
	failed, reached := s.failed(inputs), make([]bool, s.graph.Nodes())
	s.graph.Reach(0, reached, func(arc graph.Arc) bool { return !failed[arc.Edge] })
	for v, needed := range s.block.Needed {
		if needed && !reached[v] {
			return true
		}
	}
	return false
}

// eachMatters reports whether a cut needs every one of its members from first on.
func (s *switches) eachMatters(members []int32, first int) bool {
	for i := first; i < len(members); i++ {
		if s.isCut(slices.Concat(members[:i], members[i+1:])) {
			return false
		}
	}
	return true
}

// A remainder is a block with some edges down, which may have split it further.
type remainder struct {
	graph  *graph.Graph
	needed []bool
}

func (s *switches) without(down []int32) *remainder {
	if len(down) == 0 {
		return &remainder{graph: s.graph, needed: slices.Clone(s.block.Needed)}
	}
	if s.isCut(down) {
		return nil
	}
	edges := slices.Clone(s.block.Edges)
	for e, failed := range s.failed(down) {
		if failed {
			edges[e] = graph.Edge{} // a loop, so that the others keep their numbers
		}
	}
	return &remainder{graph: graph.New(s.graph.Nodes(), edges), needed: slices.Clone(s.block.Needed)}
}

// eachBlock visits the biconnected parts that a needed node hangs on, each with its edges' inputs.
func (r *remainder) eachBlock(visit func(g *graph.Graph, needed []bool, inputs []int32) error) error {
	blocks, rooted := r.graph.Blocks(0)
	graph.SpreadNeeded(blocks[:rooted], r.needed)
	scratch := make([]int32, r.graph.Nodes())
	for _, b := range blocks[:rooted] {
		if needed := pick(r.needed, b.Nodes); slices.Contains(needed[1:], true) {
			if err := visit(r.graph.Sub(b, scratch), needed, b.Edges); err != nil {
				return err
			}
		}
	}
	return nil
}
