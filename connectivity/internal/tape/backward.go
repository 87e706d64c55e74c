package tape

import (
	"github.com/reliad/reliad/connectivity/internal/block"
)

// What a row's first two slots hold on the way back.
const (
	slotBreaks = slotWhole  // the derivative of Broken by slotWhole
	slotLoss   = slotBroken // the derivative of the lost weight by the row's probability
)

// backward holds what the pass from the last table to the leaves needs.
type backward[T Number] struct {
	chances []block.Chance[T]
	weights []T
	figures *block.Figures[T]
}

func (p *Player[T]) backward(t *Tape, seed []T, back *backward[T]) {
	if cap(p.derivatives) < t.liveSlots {
		p.derivatives = nil
		p.derivatives = allocate[T](t.liveSlots)
	}
	stack := p.derivatives[:0]
	stack = append(stack, seed...)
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
		stack = stack[:top+both]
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
