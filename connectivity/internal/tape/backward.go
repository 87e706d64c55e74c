package tape

import (
	"github.com/reliad/reliad/connectivity/internal/block"
)

// What a row's first two slots hold on the way back.
const (
	slotBreaks = slotWhole  // the derivative of Broken by slotWhole
	slotLoss   = slotBroken // the derivative of the lost weight by the row's probability
)

// A derivative is a slot on the way back. Only a class's has a rate of change.
type derivative struct{ value, rate float64 }

// operands are the first slots of a join's tables, in the values or in the stack of derivatives.
type operands struct{ left, right, result int32 }

func (p *Player) backward(t *Tape, seed []derivative, in *Inputs, f *block.Figures) {
	stack := reserve(&p.derivatives, t.liveSlots)
	top := int32(copy(stack, seed))
	for i := len(t.tables) - 1; i >= 0; i-- {
		tab := &t.tables[i]
		base := top - tab.size
		if tab.isLeaf() {
			unload(tab, stack[base:top], in, f)
			top = base
			continue
		}
		left := &t.tables[tab.left]
		right := &t.tables[i-1]
		added := stack[top : top+left.size+right.size]
		clear(added)
		inStack := operands{left: top, right: top + left.size, result: base}
		p.divide(tab, operands{left: left.at, right: right.at}, inStack, f.Whole)
		top = base + int32(copy(stack[base:], added))
	}
}

// divide passes the derivatives of a join's result on to its operands.
func (p *Player) divide(t *table, inValues, inStack operands, whole float64) {
	moves := t.moves
	for i := range t.products {
		product := &t.products[i]
		a := rowOf(p.values, inValues.left+product.a)
		b := rowOf(p.values, inValues.right+product.b)
		da := rowOf(p.derivatives, inStack.left+product.a)
		db := rowOf(p.derivatives, inStack.right+product.b)
		dd := rowOf(p.derivatives, inStack.result+product.d)
		massA := a[slotWhole] + a[slotBroken]
		massB := b[slotWhole] + b[slotBroken]
		rateA := a[slotRate]
		rateB := b[slotRate]

		// What is lost stays lost, so the last slot has the chance of all that lies outside the table.
		outside := dd[classSlot(product.kd)]
		broken := outside.value * whole
		breaks := dd[slotBreaks].value
		if product.losses > 0 {
			breaks = broken
		}
		da[slotBreaks].value += b[slotWhole]*breaks + b[slotBroken]*broken
		db[slotBreaks].value += a[slotWhole]*breaks + a[slotBroken]*broken

		loss := dd[slotLoss].value
		lossB := massA*loss + a[classSlot(product.ka)]*outside.value
		da[classSlot(product.ka)].addProduct(outside, massB, rateB)
		for class, to := range moves[:product.ka] {
			lost := dd[classSlot(min(to, product.kd))]
			lossB += a[classSlot(uint8(class))] * lost.value
			da[classSlot(uint8(class))].addProduct(lost, massB, rateB)
		}
		db[slotLoss].value += lossB
		moves = moves[product.ka+1:]

		lossA := massB*loss + b[classSlot(product.kb)]*outside.value
		db[classSlot(product.kb)].addProduct(outside, massA, rateA)
		for class, to := range moves[:product.kb] {
			lost := dd[classSlot(min(to, product.kd))]
			lossA += b[classSlot(uint8(class))] * lost.value
			db[classSlot(uint8(class))].addProduct(lost, massA, rateA)
		}
		da[slotLoss].value += lossA
		moves = moves[product.kb+1:]
	}
}

// addProduct adds x times a probability that has the given rate of change.
func (d *derivative) addProduct(x derivative, mass, rate float64) {
	d.value += x.value * mass
	d.rate += x.rate*mass + x.value*rate
}

// unload turns a leaf's derivatives into figures.
func unload(t *table, d []derivative, in *Inputs, f *block.Figures) {
	for _, r := range leafShapes[t.shape] {
		value := factorOf(r.factor, in.Chances[t.input], 1)
		loss := d[r.slot+slotLoss].value
		for end, v := range t.homes {
			if v < 0 {
				continue
			}
			lost := d[r.slot+slotClasses+r.classOf(end)]
			f.CutOff[v] += value * lost.value
			loss += in.Weights[v] * lost.value
			if len(in.Frequencies) > 0 {
				f.CutOffRate[v] += value*lost.rate + r.slope()*in.Frequencies[t.input]*lost.value
			}
		}
		f.Importance[t.input] += r.slope() * d[r.slot+slotBreaks].value
		f.Impact[t.input] += r.slope() * loss
	}
}
