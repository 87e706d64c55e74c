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
	inside := t.weighInside(weights)
	return inside[t.lastRow()].broken, t.weighOutside(inside, len(weights))
}

// rowStride turns a slot into a place among rows. No row has fewer slots, so rows stay apart.
const rowStride = slotClasses + 1

func rowAt(slot int32) uint32 { return uint32(slot) / rowStride }

func (t *Tape) rowPlaces() int { return t.slots/rowStride + 1 }

// A rowWeight is the least weight with no needed node lost, and with one.
type rowWeight struct{ whole, broken float64 }

func (t *Tape) unweighed() []rowWeight {
	rows := allocate[rowWeight](t.rowPlaces())
	for i := range rows {
		rows[i] = rowWeight{math.Inf(1), math.Inf(1)}
	}
	return rows
}

func (t *Tape) lastRow() int32 { return t.tables[len(t.tables)-1].at / rowStride }

// weighInside returns, for each row, the weight of its table's edges that must be down.
func (t *Tape) weighInside(weights []float64) []rowWeight {
	inside := t.unweighed()
	for i := range t.tables {
		tab := &t.tables[i]
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				if inside[(tab.at+r.slot)/rowStride].whole = 0; r.factor == factorDown {
					inside[(tab.at+r.slot)/rowStride].whole = weights[tab.input]
				}
			}
			continue
		}
		left, right := t.tables[tab.left].at, t.tables[i-1].at
		for _, p := range tab.products {
			a, b, d := inside[(left+p.a)/rowStride], inside[(right+p.b)/rowStride], &inside[(tab.at+p.d)/rowStride]
			if d.broken = min(d.broken, a.broken+min(b.whole, b.broken), a.whole+b.broken); p.losses > 0 {
				d.broken = min(d.broken, a.whole+b.whole)
			} else {
				d.whole = min(d.whole, a.whole+b.whole)
			}
		}
	}
	return inside
}

// weighOutside finds, for each row, what the other edges must add to make a cut,
// and returns that for each edge's being down.
func (t *Tape) weighOutside(inside []rowWeight, edges int) []float64 {
	outside, without := t.unweighed(), make([]float64, edges)
	outside[t.lastRow()].broken = 0
	for i := range slices.Backward(t.tables) {
		tab := &t.tables[i]
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				if r.factor == factorDown {
					without[tab.input] = outside[(tab.at+r.slot)/rowStride].whole
				}
			}
			continue
		}
		left, right := t.tables[tab.left].at, t.tables[i-1].at
		for _, p := range tab.products {
			d, operands := outside[(tab.at+p.d)/rowStride], [2]int32{(left + p.a) / rowStride, (right + p.b) / rowStride}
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
	return without
}
