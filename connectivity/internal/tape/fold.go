package tape

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Folder replays tapes forwards over any arithmetic, with one value for each
// row. The zero T must be that of an event that cannot happen.
type Folder[T any] struct {
	One T
	// Add returns sum plus a times b, where putting a and b together loses so
	// many classes with a needed node. It may reuse the memory of sum.
	Add func(sum, a, b T, losses int) T
	// Spent, if set, is given the values that are needed no more.
	Spent func([]T)

	stack []T
}

// Fold returns the sum over all the states that a tape holds.
func (f *Folder[T]) Fold(t *Tape, chances []block.Chance[T]) (total T) {
	stack := slices.Grow(f.stack[:0], t.liveSlots/rowStride)
	for i := range t.tables {
		tab := &t.tables[i]
		top, size := len(stack), int(tab.size/rowStride)
		stack = stack[:top+size]
		d := stack[top:]
		clear(d)
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				d[r.slot/rowStride] = factorOf(r.factor, chances[tab.input], f.One)
			}
			continue
		}
		mid := top - int(t.tables[i-1].size/rowStride)
		base := mid - int(t.tables[tab.left].size/rowStride)
		a, b := stack[base:], stack[mid:]
		for _, p := range tab.products {
			d[p.d/rowStride] = f.Add(d[p.d/rowStride], a[p.a/rowStride], b[p.b/rowStride], int(p.losses))
		}
		if f.Spent != nil {
			f.Spent(stack[base:top])
		}
		stack = stack[:base+copy(stack[base:], d)]
	}
	if f.stack = stack; len(stack) > 0 {
		total = stack[0]
	}
	return total
}

// An Outcome splits a chance by whether a needed node is lost.
type Outcome[T Arithmetic[T]] struct{ Whole, Broken T }

// Add is the arithmetic of a Folder of outcomes.
func (o Outcome[T]) Add(a, b Outcome[T], losses int) Outcome[T] {
	o.Broken = o.Broken.PlusTimes(a.Broken, b.Broken).PlusTimes(a.Broken, b.Whole).PlusTimes(a.Whole, b.Broken)
	if losses > 0 {
		o.Broken = o.Broken.PlusTimes(a.Whole, b.Whole)
	} else {
		o.Whole = o.Whole.PlusTimes(a.Whole, b.Whole)
	}
	return o
}

// Outcomes returns the chances that a tape's block is whole and broken. With a
// pruned tape, both lack the states that were dropped.
func Outcomes[T Arithmetic[T]](t *Tape, chances []block.Chance[T]) Outcome[T] {
	outcomes := make([]block.Chance[Outcome[T]], len(chances))
	for i, c := range chances {
		outcomes[i].Up.Whole, outcomes[i].Down.Whole = c.Up, c.Down
	}
	var zero T
	f := Folder[Outcome[T]]{One: Outcome[T]{Whole: zero.One()}, Add: Outcome[T].Add}
	return f.Fold(t, outcomes)
}

// SmallestCuts returns the Term of losing a needed node. The tape must be exact.
func (t *Tape) SmallestCuts(terms []block.Chance[block.Term]) block.Term {
	return Outcomes(t, terms).Broken
}
