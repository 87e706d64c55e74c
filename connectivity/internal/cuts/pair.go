package cuts

import (
	"context"
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/heap"
)

// A pairSearch finds the minimal cuts between node 0 and one other, lightest
// first, by Lawler's method: the cuts that differ from one are split by the first
// of its arcs that they lack. The number of flows follows from the cuts found and
// not from the size of the graph, and a router is just one more arc.
type pairSearch struct {
	network
	// inputs has the edge or router that each arc stands for.
	inputs  []int32
	sink    int32
	sources []int32
}

// A router is the input that takes a node down.
type router struct{ node, input int32 }

// onlyOther returns the one marked node after node 0, if there is just one.
func onlyOther(marked []bool) (node int32, only bool) {
	at := 1 + slices.Index(marked[1:], true)
	return int32(at), at > 0 && !slices.Contains(marked[at+1:], true)
}

// newPairSearch turns each edge into two arcs, and each router into an arc from
// where its node is entered to where it is left. The weights are by input.
func newPairSearch(g *graph.Graph, sink int32, routers []router, weights []int64, bound int64) *pairSearch {
	s := &pairSearch{sink: sink}
	arcs := make([]graph.Edge, 0, 2*len(g.Edges)+len(routers))
	add := func(from, to, input int32) {
		arcs, s.inputs = append(arcs, graph.Edge{from, to}), append(s.inputs, input)
	}
	exit := make([]int32, g.Nodes())
	for v := range exit {
		exit[v] = int32(v)
	}
	for i, r := range routers {
		exit[r.node] = int32(g.Nodes() + i)
		add(r.node, exit[r.node], r.input)
	}
	for e, ends := range g.Edges {
		if ends[0] != ends[1] {
			add(exit[ends[0]], ends[1], int32(e))
			add(exit[ends[1]], ends[0], int32(e))
		}
	}
	s.network = newNetwork(graph.New(g.Nodes()+len(routers), arcs), pick(weights, s.inputs), bound)
	for arc := range s.spare {
		s.spare[arc][1] = 0
	}
	return s
}

// A rule says that a cut has an arc, or lacks it. It follows the rules before it.
type rule struct {
	arc    int32
	has    bool
	before *rule
}

// A branch is the cuts that obey some rules, with the weight of the lightest.
type branch struct {
	rules  *rule
	weight int64
}

// run gives visit each minimal cut lighter than the bound. The visitor returns the new bound.
func (s *pairSearch) run(ctx context.Context, visit func(inputs []int32, weight int64) int64) error {
	s.obey(nil)
	least := s.raise(ctx, 0)
	start := slices.Clone(s.spare) // rules only add room, so this flow suits every branch
	queue := heap.New(1, func(a, b branch) bool { return a.weight < b.weight })
	for queue.Push(branch{weight: least}); queue.Len() > 0 && queue.Peek().weight < s.bound; {
		b := queue.Pop()
		copy(s.spare, start)
		s.obey(b.rules)
		s.raise(ctx, least)
		cut := s.lightest()
		if s.err == nil && s.isMinimal(cut) {
			s.bound = min(s.bound, visit(pick(s.inputs, cut), b.weight))
		}
		s.log = s.log[:0]
		for _, arc := range cut {
			if b.weight >= s.bound || s.isSettled(arc) {
				continue
			}
			s.spare[arc][0] += uncuttable
			if weight := s.raise(ctx, b.weight); weight < s.bound {
				queue.Push(branch{&rule{arc, false, b.rules}, weight})
			}
			s.undo(0)
			s.spare[arc][0] -= uncuttable
			s.settle(arc)
			b.rules = &rule{arc, true, b.rules}
		}
		const mostWaiting = 1 << 18
		if queue.Len() > mostWaiting {
			return ErrTooMany
		}
	}
	return s.err
}

// obey starts afresh with the rules.
func (s *pairSearch) obey(rules *rule) {
	clear(s.side)
	s.side[0], s.side[s.sink], s.sources = near, far, append(s.sources[:0], 0)
	for r := rules; r != nil; r = r.before {
		if r.has {
			s.settle(r.arc)
		} else {
			s.spare[r.arc][0] += uncuttable
		}
	}
}

// settle puts an arc into every cut.
func (s *pairSearch) settle(arc int32) {
	tail, head := s.Edges[arc][0], s.Edges[arc][1]
	if s.side[tail] != near {
		s.sources = append(s.sources, tail)
	}
	s.side[tail], s.side[head] = near, far
}

func (s *pairSearch) isSettled(arc int32) bool {
	return s.side[s.Edges[arc][0]] == near && s.side[s.Edges[arc][1]] == far
}

// raise makes the flow greatest, or as great as the bound. A source that has no path left never gets one back.
func (s *pairSearch) raise(ctx context.Context, flow int64) int64 {
	for _, v := range s.sources {
		flow = s.saturate(ctx, v, flow)
	}
	return flow
}

// lightest returns the arcs that leave what the sources still have room to reach.
func (s *pairSearch) lightest() (cut []int32) {
	reached := make([]bool, s.Nodes())
	for _, v := range s.sources {
		s.Reach(v, reached, func(arc graph.Arc) bool { return s.spare[arc.Edge][s.end(arc.Edge, arc.To, far)] > 0 })
	}
	for arc, ends := range s.Edges {
		if reached[ends[0]] && !reached[ends[1]] {
			cut = append(cut, int32(arc))
		}
	}
	return cut
}

// isMinimal reports whether each arc of a cut lies on a path that avoids the others.
func (s *pairSearch) isMinimal(cut []int32) bool {
	down := make([]bool, len(s.Edges))
	for _, arc := range cut {
		down[arc] = true
	}
	for end, root := range [2]int32{0, s.sink} {
		reached := make([]bool, s.Nodes())
		s.Reach(root, reached, func(arc graph.Arc) bool { return !down[arc.Edge] && s.Edges[arc.Edge][1-end] == arc.To })
		if slices.ContainsFunc(cut, func(arc int32) bool { return !reached[s.Edges[arc][end]] }) {
			return false
		}
	}
	return true
}
