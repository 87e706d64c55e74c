package sample

import (
	"math/bits"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
)

// edgeSums add up, over states, the difference that an edge makes.
type edgeSums struct {
	importance, impact float64
	// last counts, for each end, the states in which that node's other edges are all down.
	last [2]float64
}

func (e *edgeSums) merge(other edgeSums) {
	e.importance += other.importance
	e.impact += other.impact
	e.last[0] += other.last[0]
	e.last[1] += other.last[1]
}

// A load is what a set of nodes counts for.
type load struct {
	weight float64
	needed int32
}

func (l *load) add(other load) {
	l.weight += other.weight
	l.needed += other.needed
}

// A decider finds the edges that are decisive in a state: the bridges of the
// entry's island, and the edges that would join another island to it.
type decider struct {
	*states
	own []load
	// visits are by node, and start again for each state.
	visits []visit
	clock  int32
	path   []int32
}

// A visit is a node's record in a depth-first search.
type visit struct {
	// time is 0 until the node is found. low is the least time that an edge from its subtree leads to.
	time, low int32
	// via is the edge to its parent, and next the first arc not yet tried.
	via, next int32
	// root is where the search of its island began.
	root    int32
	subtree load
}

func newDecider(s *states, weights []float64) *decider {
	d := &decider{states: s, own: make([]load, len(weights)), visits: make([]visit, len(weights))}
	for v, weight := range weights {
		d.own[v].weight = weight
		if s.block.Needed[v] {
			d.own[v].needed = 1
		}
	}
	return d
}

// count adds connected states to the sums.
func (d *decider) count(sums []edgeSums) {
	for state := range statesPerWord {
		d.countState(sums, 1<<state)
	}
	for v := range int32(len(d.order)) {
		var once, twice word
		for _, arc := range d.graph.Arcs(v) {
			twice |= once & d.up[arc.Edge]
			once |= d.up[arc.Edge]
		}
		for _, arc := range d.graph.Arcs(v) {
			last := ^once | (d.up[arc.Edge] &^ twice)
			sums[arc.Edge].last[endOf(d.block.Edges[arc.Edge], v)] += float64(bits.OnesCount64(last))
		}
	}
}

func endOf(e graph.Edge, v int32) int {
	if e[0] == v {
		return 0
	}
	return 1
}

func (d *decider) countState(sums []edgeSums, state word) {
	clear(d.visits)
	d.clock = 0
	var lost load
	for v := range int32(len(d.visits)) {
		if d.visits[v].time == 0 {
			d.searchIsland(v, state)
		}
		if d.visits[v].root != 0 {
			lost.add(d.own[v])
		}
	}
	// The edge decides the disconnection if nothing needed is lost but what hangs on it.
	decides := func(e int32, behind load, lostAnyway int32) {
		sums[e].impact += behind.weight
		if behind.needed > 0 && lostAnyway == 0 {
			sums[e].importance++
		}
	}
	for v := int32(1); int(v) < len(d.visits); v++ {
		at := &d.visits[v]
		if at.root == 0 {
			if at.low == at.time {
				decides(at.via, at.subtree, lost.needed)
			}
			continue
		}
		island := d.visits[at.root].subtree
		for _, arc := range d.graph.Arcs(v) {
			if d.reached[arc.To]&d.usable[arc.Edge]&state != 0 {
				decides(arc.Edge, island, lost.needed-island.needed)
			}
		}
	}
}

// searchIsland visits all that root reaches in a state. The edge above a node is a bridge if its low is its time.
func (d *decider) searchIsland(root int32, state word) {
	d.enter(root, -1, root)
	for len(d.path) > 0 {
		v := d.path[len(d.path)-1]
		at := &d.visits[v]
		arc, found := d.nextChild(v, state)
		if found {
			d.enter(arc.To, arc.Edge, root)
			continue
		}
		d.path = d.path[:len(d.path)-1]
		if v != root {
			parent := &d.visits[d.path[len(d.path)-1]]
			parent.low = min(parent.low, at.low)
			parent.subtree.add(at.subtree)
		}
	}
}

func (d *decider) enter(v, via, root int32) {
	d.clock++
	d.visits[v] = visit{time: d.clock, low: d.clock, via: via, root: root, subtree: d.own[v]}
	d.path = append(d.path, v)
}

// nextChild goes on through a node's working arcs until one leads to a new node.
func (d *decider) nextChild(v int32, state word) (graph.Arc, bool) {
	at := &d.visits[v]
	for _, arc := range d.graph.Arcs(v)[at.next:] {
		at.next++
		if d.working[arc.Edge]&state == 0 || arc.Edge == at.via {
			continue
		}
		time := d.visits[arc.To].time
		if time == 0 {
			return arc, true
		}
		at.low = min(at.low, time)
	}
	return graph.Arc{}, false
}

// fillEdges sets the edges' Importance and Impact, given f's other figures.
//
// An edge is mostly decisive as a node's last. The chance of that is known, so it
// serves as a control variate: states that showed it too seldom are made up for,
// at about the difference that the edge then makes.
func (l *layout) fillEdges(q *Question, sums []edgeSums, states float64, f *block.Figures) {
	reachedWeight := 0.0
	for v, weight := range q.Weights {
		reachedWeight += weight * (1 - f.CutOff[v])
	}
	for e, sum := range sums {
		f.Importance[e], f.Impact[e] = sum.importance/states, sum.impact/states
	}
	for v := range int32(len(l.order)) {
		arcs := l.graph.Arcs(v)
		for i, chance := range othersDown(q, arcs) {
			e := arcs[i].Edge
			shortfall := chance - sums[e].last[endOf(l.block.Edges[e], v)]/states
			if v == 0 {
				f.Impact[e] += shortfall * reachedWeight
			} else {
				f.Impact[e] += shortfall * q.Weights[v] * (1 - l.routerDown(q, v)) * (1 - f.CutOff[arcs[i].To])
			}
			if l.block.Needed[v] {
				f.Importance[e] += shortfall * f.Whole
			}
		}
	}
}

// othersDown returns, for each arc, the chance that the edges of all the others are down.
func othersDown(q *Question, arcs []graph.Arc) []float64 {
	chances := make([]float64, len(arcs))
	before, after := 1.0, 1.0
	for i, arc := range arcs {
		chances[i] = before
		before *= q.Chances[arc.Edge].Down
	}
	for i := len(arcs) - 1; i >= 0; i-- {
		chances[i] *= after
		after *= q.Chances[arcs[i].Edge].Down
	}
	return chances
}
