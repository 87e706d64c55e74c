package cuts

import (
	"context"
	"slices"
)

// An enumerator visits each cut lighter than its bound that has node 0 on
// the near side and a terminal on a connected far side.
type enumerator struct {
	network
	// minimal leaves out the cuts whose near side is in pieces. The lightest never are.
	minimal bool
	// found is given a cut's edges and far nodes, which it must not keep. It may lower the bound.
	found    func(edges, farSide []int32, weight int64)
	farSide  []int32
	nearSize int
}

func (e *enumerator) run(ctx context.Context, terminal []bool) error {
	e.side[0], e.nearSize = near, 1
	for _, sink := range e.Reach(0, make([]bool, e.Nodes()), nil)[1:] {
		if terminal[sink] {
			e.try(ctx, sink, far, 0)
			e.place(sink, near)
			e.log = e.log[:0]
		}
	}
	return e.err
}

// place moves v to a side. Nodes leave the far side in the reverse of the order in which they came.
func (e *enumerator) place(v int32, s side) {
	switch e.side[v] {
	case near:
		e.nearSize--
	case far:
		e.farSide = e.farSide[:len(e.farSide)-1]
	case undecided:
	}
	switch e.side[v] = s; s {
	case near:
		e.nearSize++
	case far:
		e.farSide = append(e.farSide, v)
	case undecided:
	}
}

// try visits the cuts that have v on side s. The caller then puts v on the other
// side, where the flow that this added goes round in circles and can stay.
func (e *enumerator) try(ctx context.Context, v int32, s side, flow int64) {
	e.place(v, s)
	if flow = e.saturate(ctx, v, flow); flow < e.bound && (!e.minimal || e.nearJoined(false)) {
		e.explore(ctx, flow)
	}
}

// explore visits the lightest cut that respects the sides, whose weight is flow,
// and then the others, by the first node that they put elsewhere.
func (e *enumerator) explore(ctx context.Context, flow int64) {
	fixed, mark := len(e.farSide), len(e.log)
	edges, neighbours := e.closeFarSide()
	if !e.minimal || e.nearJoined(true) {
		e.found(edges, e.farSide, flow)
	}
	e.mindTime(ctx)
	inner := slices.Clone(e.farSide[fixed:])

	for _, v := range neighbours {
		if e.side[v] == undecided {
			e.try(ctx, v, far, flow)
			e.place(v, near)
		}
	}
	e.release(neighbours, mark)
	e.release(inner, mark)

	for _, v := range inner {
		e.try(ctx, v, near, flow)
		e.place(v, far)
	}
	e.release(inner, mark)
}

func (e *enumerator) release(nodes []int32, mark int) {
	for _, v := range slices.Backward(nodes) {
		e.place(v, undecided)
	}
	e.undo(mark)
}

// closeFarSide adds to the far side each node that could still send it flow. It
// returns the edges that then leave it, and the undecided nodes that they go to.
func (e *enumerator) closeFarSide() (edges, neighbours []int32) {
	for next := 0; next < len(e.farSide); {
		v := e.farSide[next]
		next++
		for _, arc := range e.Arcs(v) {
			if e.side[arc.To] == undecided && e.spare[arc.Edge][e.end(arc.Edge, v, far)] > 0 {
				e.place(arc.To, far)
			}
		}
	}
	for _, v := range e.farSide {
		e.work += len(e.Arcs(v))
		for _, arc := range e.Arcs(v) {
			if e.side[arc.To] != far {
				edges = append(edges, arc.Edge)
			}
			if e.side[arc.To] == undecided {
				neighbours = append(neighbours, arc.To)
			}
		}
	}
	return edges, neighbours
}

// nearJoined reports whether node 0 reaches, round the far side, all near
// nodes, or with undecidedToo all that are not far.
func (e *enumerator) nearJoined(undecidedToo bool) bool {
	missing := e.nearSize - 1
	if undecidedToo {
		missing = e.Nodes() - len(e.farSide) - 1
	}
	e.startSearch(0)
	for i := 0; i < len(e.queue) && missing > 0; i++ {
		e.work++
		for _, arc := range e.Arcs(e.queue[i]) {
			if e.visited[arc.To] != e.search && e.side[arc.To] != far {
				e.visit(arc.To)
				if undecidedToo || e.side[arc.To] == near {
					missing--
				}
			}
		}
	}
	return missing == 0
}
