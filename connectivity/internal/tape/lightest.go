package tape

import (
	"math"
	"slices"
)

// LightestCut returns the least weight of a set of edges whose loss loses a
// needed node, and the same with each edge in turn gone for nothing. The tape
// must be exact, and have no routers or risks.
//
// It replays the tape over (min, +), and then backwards: the weight without an
// edge is the derivative by that edge's being down.
func (t *Tape) LightestCut(weights []float64) (least float64, without []float64) {
	// No row has fewer slots than this, so dividing by it keeps rows apart.
	const stride = slotClasses + 1
	type row struct{ whole, broken float64 }
	never := math.Inf(1)
	inside := slices.Repeat([]row{{never, never}}, t.slots/stride+1)
	outside := slices.Clone(inside)
	for i := range t.tables {
		tab := &t.tables[i]
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				if inside[(tab.at+r.slot)/stride].whole = 0; r.factor == factorDown {
					inside[(tab.at+r.slot)/stride].whole = weights[tab.input]
				}
			}
			continue
		}
		left, right := t.tables[tab.left].at, t.tables[i-1].at
		for _, p := range tab.products {
			a, b, d := inside[(left+p.a)/stride], inside[(right+p.b)/stride], &inside[(tab.at+p.d)/stride]
			if d.broken = min(d.broken, a.broken+min(b.whole, b.broken), a.whole+b.broken); p.losses > 0 {
				d.broken = min(d.broken, a.whole+b.whole)
			} else {
				d.whole = min(d.whole, a.whole+b.whole)
			}
		}
	}

	last := t.tables[len(t.tables)-1].at / stride
	outside[last].broken, without = 0, make([]float64, len(weights))
	for i := range slices.Backward(t.tables) {
		tab := &t.tables[i]
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				if r.factor == factorDown {
					without[tab.input] = outside[(tab.at+r.slot)/stride].whole
				}
			}
			continue
		}
		left, right := t.tables[tab.left].at, t.tables[i-1].at
		for _, p := range tab.products {
			d, operands := outside[(tab.at+p.d)/stride], [2]int32{(left + p.a) / stride, (right + p.b) / stride}
			if p.losses > 0 {
				d.whole = d.broken
			}
			for side, at := range operands {
				own, other := &outside[at], inside[operands[1-side]]
				own.whole = min(own.whole, d.whole+other.whole, d.broken+other.broken)
				own.broken = min(own.broken, d.broken+min(other.whole, other.broken))
			}
		}
	}
	return inside[last].broken, without
}
