package sample

import (
	"math/bits"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
)

// A knownLoss is an event that cuts a node off, and whose chance is known exactly.
// It always includes that the node's router is down.
type knownLoss struct {
	chance float64
	// inWindow includes that the given node of the window is cut off there. That never happens to node 0.
	inWindow int32
	// alone includes that the node is alone.
	alone bool
}

// knownLosses returns the likeliest known loss of each node. It is certain for a
// node that is cut off even when all is up that ever is.
func (s *Sampler) knownLosses(q *Question) []knownLoss {
	losses := make([]knownLoss, len(s.order))
	allDown := slices.Repeat([]float64{1}, len(s.order))
	for _, v := range s.order[1:] {
		losses[v] = knownLoss{chance: s.chanceAlone(q, v, allDown), alone: true}
	}
	if s.window != nil {
		s.addWindow(q, losses)
	}
	best := newStates(&s.layout)
	for input, chance := range q.Chances {
		if chance.Down < 1 {
			best.up[input] = allStates
		}
	}
	best.connect()
	for v, reached := range best.reached {
		if reached == 0 {
			losses[v] = knownLoss{chance: 1}
		}
	}
	return losses
}

// addWindow replaces those known losses that the window makes likelier.
func (s *Sampler) addWindow(q *Question, losses []knownLoss) {
	cutOff, outside := s.window.cutOff(q), s.window.outside()
	entersWindow := func(arc graph.Arc) bool { return s.rank[arc.To] < outside }
	for _, v := range s.order[1:] {
		var loss knownLoss
		switch {
		case s.rank[v] < outside:
			loss = knownLoss{chance: cutOff[s.rank[v]], inWindow: s.rank[v]}
		case slices.ContainsFunc(s.graph.Arcs(v), entersWindow):
			// Being alone is not independent of the window here.
			loss = knownLoss{chance: block.Either(cutOff[outside], s.routerDown(q, v)), inWindow: outside}
		default:
			loss = knownLoss{chance: block.Either(cutOff[outside], losses[v].chance), inWindow: outside, alone: true}
		}
		if loss.chance > losses[v].chance {
			losses[v] = loss
		}
	}
}

// chanceAlone returns the chance of states.alone. The scratch holds a 1 for each node, before and after.
func (l *layout) chanceAlone(q *Question, v int32, allDown []float64) float64 {
	for _, arc := range l.graph.Arcs(v) {
		allDown[arc.To] *= q.Chances[arc.Edge].Down
	}
	chance := 1.0
	for _, arc := range l.graph.Arcs(v) {
		chance *= block.Either(l.routerDown(q, arc.To), allDown[arc.To])
		allDown[arc.To] = 1 // so a parallel edge counts no more
	}
	return block.Either(l.routerDown(q, v), chance)
}

// lossCounts count the states in which a node's known loss happened, and those in which it was cut off otherwise.
type lossCounts struct{ known, other int64 }

// countLosses adds connected states to the counts. The window's states are nil if there is none.
func countLosses(counts []lossCounts, losses []knownLoss, s, window *states) {
	for v, reached := range s.reached {
		if reached == allStates {
			continue
		}
		known := ^s.routerUp(int32(v))
		if losses[v].inWindow != 0 {
			known |= ^window.reached[losses[v].inWindow]
		}
		if losses[v].alone && known != ^reached {
			known |= s.alone(int32(v))
		}
		counts[v].known += int64(bits.OnesCount64(known))
		counts[v].other += int64(bits.OnesCount64(^reached &^ known))
	}
}

// estimate returns the node's chance of being cut off: that of its known loss,
// and of the rest the share that the states without that loss show.
func (k knownLoss) estimate(counts lossCounts, states int64, c confidence) (cutOff, halfWidth float64) {
	other := float64(counts.other)
	share, halfWidth := c.mean(moments{count: float64(states - counts.known), sum: other, squares: other})
	// That a node was never reached does not make it certain to be cut off.
	share = min(share, 1-0.5/float64(states))
	return block.Either(k.chance, share), (1 - k.chance) * halfWidth
}
