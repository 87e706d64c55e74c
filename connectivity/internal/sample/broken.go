package sample

import (
	"math/bits"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A conditioning draws states in which no needed node is alone, for Broken.
//
// Needed routers are held up. Then the needed nodes take turns, farthest first. In
// states where all of a node's edges to farther nodes are down, its edges to nearer
// ones are drawn on condition that one is up. The chance that those conditions
// would have failed is known, and the state counts as broken by that share. This is
// sequential importance sampling, and has no bias.
type conditioning struct {
	// routersDown is the chance that some needed router is down.
	routersDown float64
	turns       []turn
}

type turn struct {
	farther []int32 // edges
	nearer  []conditionedEdge
	// allDown is the chance that all the nearer edges are down.
	allDown float64
}

type conditionedEdge struct {
	edge int32
	// down is its chance of being down, given that it or a later one is up.
	down threshold
}

func (l *layout) newConditioning(q *Question) conditioning {
	var c conditioning
	for _, v := range slices.Backward(l.order[1:]) {
		if !l.block.Needed[v] {
			continue
		}
		c.routersDown = block.Either(c.routersDown, l.routerDown(q, v))
		t := turn{allDown: 1}
		laterUp := 0.0
		for _, arc := range l.graph.Arcs(v) {
			if l.rank[arc.To] > l.rank[v] {
				t.farther = append(t.farther, arc.Edge)
				continue
			}
			chance := q.Chances[arc.Edge]
			edge := conditionedEdge{edge: arc.Edge, down: alwaysDown}
			if chance.Up > 0 {
				edge.down = newThreshold(chance.Down * laterUp / (chance.Up + chance.Down*laterUp))
			}
			t.nearer = append(t.nearer, edge)
			t.allDown *= chance.Down
			laterUp = chance.Up + chance.Down*laterUp
		}
		slices.Reverse(t.nearer)
		c.turns = append(c.turns, t)
	}
	return c
}

// count brings inputs of connected states up as the conditions demand, and adds the share by which each state is broken.
func (c *conditioning) count(m *moments, s *states, keys []uint64, wordSeed uint64) {
	for _, v := range s.block.Routers {
		if s.block.Needed[v] {
			s.up[s.router[v]] = allStates
		}
	}
	var broken [statesPerWord]float64
	for i := range c.turns {
		c.turns[i].take(&broken, s, keys, wordSeed)
	}
	s.extend()
	whole := allStates
	for v, needed := range s.block.Needed {
		if needed {
			whole &= s.reached[v]
		}
	}
	for state, share := range broken {
		if whole>>state&1 == 0 {
			share = 1
		}
		m.add(share)
	}
}

func (t *turn) take(broken *[statesPerWord]float64, s *states, keys []uint64, wordSeed uint64) {
	alone := allStates
	for _, e := range t.farther {
		alone &^= s.up[e]
	}
	for rest := alone; rest != 0; rest &= rest - 1 {
		state := bits.TrailingZeros64(rest)
		broken[state] = block.Either(broken[state], t.allDown)
	}
	for _, c := range t.nearer {
		// With the same seed, an edge that was up would be drawn up again.
		alone &^= s.up[c.edge]
		if alone == 0 {
			return
		}
		s.up[c.edge] |= c.down.up(seedOf(keys[c.edge], wordSeed), alone)
		alone &^= s.up[c.edge]
	}
}

func (c *conditioning) estimate(m moments, level confidence) (broken, halfWidth float64) {
	share, halfWidth := level.mean(m)
	return block.Either(c.routersDown, share), (1 - c.routersDown) * halfWidth
}
