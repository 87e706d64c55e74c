package tape

import (
	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Player replays tapes. Once its buffers have grown, it does not allocate.
//
// Forwards, a class's slot holds the expected weight of the nodes attached to it.
// Backwards, each slot holds a derivative, so that a class's slot has the chance
// that the class ends up lost. That gives every node and input in one pass.
//
// An outage starts when an input fails while it is decisive. So a node's rate of
// outages is the sum, over the inputs, of frequency * dCutOff/dDown (Vesely's formula).
// That is the derivative of CutOff in one direction, and both passes carry it along
// by the product rule, as the rate of change of each value that CutOff depends on.
type Player struct {
	values []float64
	// derivatives is a stack: a table's are needed only from the join that
	// takes it to the one that made it.
	derivatives []derivative
}

// Inputs are what a tape is replayed on.
type Inputs struct {
	Chances []block.Chance[float64]
	// Frequencies says how often each input fails per second, down time included.
	// It may be empty, and CutOffRate is then left alone.
	Frequencies []float64
	// Weights has one for each node.
	Weights []float64
}

func (in *Inputs) frequency(input int32) float64 {
	if len(in.Frequencies) == 0 {
		return 0
	}
	return in.Frequencies[input]
}

// Play fills f.
func (p *Player) Play(t *Tape, in Inputs, f *block.Figures) {
	f.Clear()
	last := p.forward(t, &in)
	kept := conclude(t, last, f)
	if kept == 0 {
		return
	}
	// These follow from the quotient rule. Seeded so, Importance keeps its
	// digits whichever of Whole and Broken is the small one.
	const slotLost = slotClasses + 1
	seed := [...]derivative{
		slotBreaks: {value: -f.Broken / kept},
		slotLost:   {value: 1 / kept, rate: -last[slotRate] / (kept * kept)},
	}
	if t.pruned {
		seed[slotLoss].value = -last[slotLost] / (kept * kept)
	}
	p.backward(t, seed[:], &in, f)
}

// PlayOutcome sets only f's Whole, Broken and Error, in a small part of the time.
func (p *Player) PlayOutcome(t *Tape, chances []block.Chance[float64], f *block.Figures) {
	values := reserve(&p.values, t.slots)[:t.slots]
	clear(values)
	for i := range t.tables {
		switch tab := &t.tables[i]; {
		case !tab.isLeaf():
			multiplyOutcomes(tab.products, values, int(t.tables[tab.left].at), int(t.tables[i-1].at), int(tab.at))
		case tab.shape == shapeEdge: // nearly every leaf, so spelt out
			chance := &chances[tab.input]
			values[tab.at], values[tab.at+rowSlots(1)] = chance.Up, chance.Down
		default:
			for _, r := range leafShapes[tab.shape] {
				values[tab.at+r.slot] = factorOf(r.factor, chances[tab.input], 1)
			}
		}
	}
	conclude(t, p.of(&t.tables[len(t.tables)-1]), f)
}

func multiplyOutcomes(products []product, values []float64, left, right, result int) {
	for n := range products {
		p := &products[n]
		a, b, d := left+int(p.a), right+int(p.b), result+int(p.d)
		wholeA, brokenA, wholeB, brokenB := values[a+slotWhole], values[a+slotBroken], values[b+slotWhole], values[b+slotBroken]
		if p.losses > 0 {
			values[d+slotBroken] += (wholeA + brokenA) * (wholeB + brokenB)
		} else {
			values[d+slotWhole] += wholeA * wholeB
			values[d+slotBroken] += brokenA*(wholeB+brokenB) + wholeA*brokenB
		}
	}
}

// conclude reads the last table, whose one row has the entry's class, and returns
// that row's probability. A pruned tape gives figures on condition that nothing it
// dropped has happened, which are within the dropped probability of the truth.
func conclude(t *Tape, last []float64, f *block.Figures) (kept float64) {
	if len(last) == 0 || last[slotWhole]+last[slotBroken] == 0 {
		f.Whole, f.Broken, f.Error = 1, 0, 1
		return 0
	}
	kept = last[slotWhole] + last[slotBroken]
	f.Whole, f.Broken, f.Error = last[slotWhole]/kept, last[slotBroken]/kept, 0
	if t.pruned {
		f.Error = 1 - kept
	}
	return kept
}

// rowSpan is more slots than a uint8 can reach from the start of a row. The inner loops see
// rows as arrays of that size, which spares them a third of their time in bounds checks.
const rowSpan = slotClasses + 256

// rowOf is spelt so that the compiler needs only one comparison for it.
func rowOf[T any](slots []T, first int32) *[rowSpan]T {
	at := int(uint32(first))
	return (*[rowSpan]T)(slots[at : at+rowSpan : at+rowSpan])
}

// reserve makes a buffer long enough for rowOf at any of so many slots. It may lose the contents.
func reserve[T float64 | derivative](buffer *[]T, slots int) []T {
	if len(*buffer) < slots+rowSpan {
		*buffer = nil // so that the old one can be collected first
		*buffer = allocate[T](slots + rowSpan)
	}
	return *buffer
}

// forward returns the slots of the last table.
func (p *Player) forward(t *Tape, in *Inputs) []float64 {
	values := reserve(&p.values, t.slots)
	var result []float64
	for i := range t.tables {
		tab := &t.tables[i]
		result = p.of(tab)
		clear(result)
		if tab.isLeaf() {
			load(tab, result, in)
		} else {
			multiply(tab, values, t.tables[tab.left].at, t.tables[i-1].at)
		}
	}
	return result
}

func (p *Player) of(t *table) []float64 { return p.values[t.at : t.at+t.size] }

func load(t *table, slots []float64, in *Inputs) {
	for _, r := range leafShapes[t.shape] {
		value := factorOf(r.factor, in.Chances[t.input], 1)
		slots[r.slot+slotWhole] = value
		slots[r.slot+slotRate] = r.slope() * in.frequency(t.input)
		for end, v := range t.homes {
			if v >= 0 {
				slots[r.slot+slotClasses+r.classOf(end)] += value * in.Weights[v]
			}
		}
	}
}

// multiply fills a join's slots from those of its operands, which start at left and right.
func multiply(t *table, values []float64, left, right int32) {
	move := 0
	for i := range t.products {
		p := &t.products[i]
		a := rowOf(values, left+p.a)
		b := rowOf(values, right+p.b)
		d := rowOf(values, t.at+p.d)
		massA := a[slotWhole] + a[slotBroken]
		massB := b[slotWhole] + b[slotBroken]
		d[slotBroken] += a[slotBroken]*massB + a[slotWhole]*b[slotBroken]
		d[min(p.losses, slotBroken)] += a[slotWhole] * b[slotWhole]
		d[slotRate] += a[slotRate]*massB + massA*b[slotRate]
		d[classSlot(p.kd)] += a[classSlot(p.ka)]*massB + b[classSlot(p.kb)]*massA

		for class := range p.ka {
			d[classSlot(min(t.moves[move+int(class)], p.kd))] += a[classSlot(class)] * massB
		}
		move += int(p.ka) + 1
		for class := range p.kb {
			d[classSlot(min(t.moves[move+int(class)], p.kd))] += b[classSlot(class)] * massA
		}
		move += int(p.kb) + 1
	}
}

func classSlot(class uint8) int { return slotClasses + int(class) }
