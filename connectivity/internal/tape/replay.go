package tape

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Number is what a tape is replayed on. Complex numbers carry a derivative in
// their imaginary part.
type Number interface{ float64 | complex128 }

// A Player replays tapes. Once its buffers have grown, it does not allocate.
//
// Forwards, a class's slot holds the expected weight of the nodes attached to it.
// Backwards, each slot holds a derivative, so that a class's slot has the chance
// that the class ends up lost. That gives every node and input in one pass.
type Player[T Number] struct {
	values []T
	// derivatives is a stack: a table's are needed only from the join that
	// takes it to the one that made it.
	derivatives []T
}

// What a row's first two slots hold on the way back.
const (
	slotBreaks = slotWhole  // the derivative of Broken by slotWhole
	slotLoss   = slotBroken // the derivative of the lost weight by the row's probability
)

// Play fills f from the chances of the tape's inputs and the weights of its nodes.
func (p *Player[T]) Play(t *Tape, chances []block.Chance[T], weights []T, f *block.Figures[T]) {
	last := p.forward(t, chances, weights)
	f.Clear()
	if len(last) == 0 || last[slotWhole]+last[slotBroken] == 0 {
		f.Whole, f.Error = 1, 1
		return
	}
	// The last table has one row, with the entry's class. A pruned tape gives
	// figures on condition that nothing it dropped has happened, which are
	// within the dropped probability of the truth.
	const slotLost = slotClasses + 1
	kept := last[slotWhole] + last[slotBroken]
	f.Whole, f.Broken = last[slotWhole]/kept, last[slotBroken]/kept

	// These follow from the quotient rule. Seeded so, Importance keeps its
	// digits whichever of Whole and Broken is the small one.
	seed := [...]T{slotBreaks: -f.Broken / kept, slotLost: 1 / kept}
	if t.pruned {
		f.Error, seed[slotLoss] = 1-kept, -last[slotLost]/(kept*kept)
	}
	p.backward(t, seed[:], &backward[T]{chances: chances, weights: weights, figures: f})
}

// forward returns the slots of the last table.
func (p *Player[T]) forward(t *Tape, chances []block.Chance[T], weights []T) []T {
	if len(p.values) < t.slots {
		p.values = make([]T, t.slots)
	}
	var d []T
	for i := range t.tables {
		tab := &t.tables[i]
		d = p.of(tab)
		clear(d)
		if tab.isLeaf() {
			load(tab, d, chances[tab.input], weights)
		} else {
			multiply(tab, p.of(&t.tables[tab.left]), p.of(&t.tables[i-1]), d)
		}
	}
	return d
}

func (p *Player[T]) of(t *table) []T { return p.values[t.at : t.at+t.size] }

func load[T Number](t *table, d []T, chance block.Chance[T], weights []T) {
	for _, r := range leafShapes[t.shape] {
		value := factorOf(r.factor, chance, 1)
		d[r.slot+slotWhole] = value
		for end, v := range t.homes {
			if v >= 0 {
				d[r.slot+slotClasses+r.classOf(end)] += value * weights[v]
			}
		}
	}
}

func multiply[T Number](t *table, left, right, result []T) {
	moves := t.moves
	for i := range t.products {
		p := &t.products[i]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		a, b, d := left[p.a:], right[p.b:], result[p.d:]
		massA, massB := a[slotWhole]+a[slotBroken], b[slotWhole]+b[slotBroken]
		if p.losses > 0 {
			d[slotBroken] += massA * massB
		} else {
			d[slotBroken] += a[slotBroken]*massB + a[slotWhole]*b[slotBroken]
			d[slotWhole] += a[slotWhole] * b[slotWhole]
		}
		a, b, d = a[slotClasses:][:len(movesA)], b[slotClasses:][:len(movesB)], d[slotClasses:]
		for class, to := range movesA {
			d[min(to, p.kd)] += a[class] * massB
		}
		for class, to := range movesB {
			d[min(to, p.kd)] += b[class] * massA
		}
	}
}

// backward holds what the pass from the last table to the leaves needs.
type backward[T Number] struct {
	chances []block.Chance[T]
	weights []T
	figures *block.Figures[T]
}

func (p *Player[T]) backward(t *Tape, seed []T, back *backward[T]) {
	stack := append(p.derivatives[:0], seed...)
	for i := len(t.tables) - 1; i >= 0; i-- {
		tab := &t.tables[i]
		base, top := len(stack)-int(tab.size), len(stack)
		if tab.isLeaf() {
			back.leaf(tab, stack[base:])
			stack = stack[:base]
			continue
		}
		left, right := p.of(&t.tables[tab.left]), p.of(&t.tables[i-1])
		both := len(left) + len(right)
		stack = slices.Grow(stack, both)[:top+both]
		clear(stack[top:])
		back.join(tab, left, right, stack[top:top+len(left)], stack[top+len(left):], stack[base:top])
		stack = stack[:base+copy(stack[base:], stack[top:])]
	}
	p.derivatives = stack
}

// join passes the derivatives of a join's result on to its operands.
func (back *backward[T]) join(t *table, left, right, ofLeft, ofRight, ofResult []T) {
	moves, whole := t.moves, back.figures.Whole
	for i := range t.products {
		p := &t.products[i]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		a, b := left[p.a:], right[p.b:]
		da, db, dd := ofLeft[p.a:], ofRight[p.b:], ofResult[p.d:]
		massA, massB := a[slotWhole]+a[slotBroken], b[slotWhole]+b[slotBroken]

		// What is lost stays lost, so the last slot has the chance of all that lies outside the table.
		lost := dd[slotClasses:]
		broken := lost[p.kd] * whole
		if p.losses > 0 {
			da[slotBreaks] += massB * broken
			db[slotBreaks] += massA * broken
		} else {
			da[slotBreaks] += b[slotWhole]*dd[slotBreaks] + b[slotBroken]*broken
			db[slotBreaks] += a[slotWhole]*dd[slotBreaks] + a[slotBroken]*broken
		}

		lossA, lossB := massB*dd[slotLoss], massA*dd[slotLoss]
		weights, classes := a[slotClasses:][:len(movesA)], da[slotClasses:][:len(movesA)]
		for class, to := range movesA {
			chance := lost[min(to, p.kd)]
			classes[class] += massB * chance
			lossB += weights[class] * chance
		}
		weights, classes = b[slotClasses:][:len(movesB)], db[slotClasses:][:len(movesB)]
		for class, to := range movesB {
			chance := lost[min(to, p.kd)]
			classes[class] += massA * chance
			lossA += weights[class] * chance
		}
		da[slotLoss] += lossA
		db[slotLoss] += lossB
	}
}

func (back *backward[T]) leaf(t *table, d []T) {
	f := back.figures
	for _, r := range leafShapes[t.shape] {
		value, loss := factorOf(r.factor, back.chances[t.input], 1), d[r.slot+slotLoss]
		for end, v := range t.homes {
			if v >= 0 {
				lost := d[r.slot+slotClasses+r.classOf(end)]
				f.CutOff[v] += value * lost
				loss += back.weights[v] * lost
			}
		}
		sign := factorOf(r.factor, block.Chance[T]{Up: -1, Down: 1}, 0)
		f.Importance[t.input] += sign * d[r.slot+slotBreaks]
		f.Impact[t.input] += sign * loss
	}
}
