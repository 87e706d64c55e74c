package tape

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// What a row's first two slots hold on the way back.
const (
	slotBreaks = slotWhole  // the derivative of Broken by slotWhole
	slotLoss   = slotBroken // the derivative of the lost weight by the row's probability
)

// backward holds what the pass from the last table to the leaves needs.
type backward struct {
	chances     []block.Chance[float64]
	frequencies []float64
	weights     []float64
	figures     *block.Figures
}

// backward starts with the last table's derivatives on the stack.
func (p *Player) backward(t *Tape, back *backward) {
	withRates := len(back.frequencies) > 0
	for i := len(t.tables) - 1; i >= 0; i-- {
		tab := &t.tables[i]
		top := len(p.derivatives)
		base := top - int(tab.size)
		if tab.isLeaf() {
			back.leaf(tab, p.derivatives[base:])
			if withRates {
				back.leafRates(tab, p.derivatives[base:], p.derivativeRates[base:])
			}
		} else {
			left, right := &t.tables[tab.left], &t.tables[i-1]
			d := pushOperands(&p.derivatives, tab, left, right)
			back.join(tab, p.of(left), p.of(right), d)
			if withRates {
				p.joinRates(tab, left, right, d.result, pushOperands(&p.derivativeRates, tab, left, right))
			}
		}
		p.derivatives = slices.Delete(p.derivatives, base, top)
		if withRates {
			p.derivativeRates = slices.Delete(p.derivativeRates, base, top)
		}
	}
}

// A frame is a join's part of a stack.
type frame struct{ result, left, right []float64 }

// pushOperands puts zeroed slots for a join's operands on a stack that ends with those of its result.
func pushOperands(stack *[]float64, result, left, right *table) frame {
	top := len(*stack)
	added := int(left.size + right.size)
	*stack = (*stack)[:top+added]
	operands := (*stack)[top:]
	clear(operands)
	return frame{result: (*stack)[top-int(result.size) : top], left: operands[:left.size], right: operands[left.size:]}
}

// join passes the derivatives of a join's result on to its operands.
func (back *backward) join(t *table, left, right []float64, d frame) {
	moves, whole := t.moves, back.figures.Whole
	for i := range t.products {
		p := &t.products[i]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		a, b := left[p.a:], right[p.b:]
		da, db, dd := d.left[p.a:], d.right[p.b:], d.result[p.d:]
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

func (back *backward) leaf(t *table, d []float64) {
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
		sign := r.slope()
		f.Importance[t.input] += sign * d[r.slot+slotBreaks]
		f.Impact[t.input] += sign * loss
	}
}
