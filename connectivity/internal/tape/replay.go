package tape

import (
	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Player replays tapes. Once its buffers have grown, it does not allocate.
//
// Forwards, a class's slot holds the expected weight of the nodes attached to it.
// Backwards, each slot holds a derivative, so that a class's slot has the chance
// that the class ends up lost. That gives every node and input in one pass.
type Player struct {
	values []float64
	// derivatives is a stack: a table's are needed only from the join that
	// takes it to the one that made it.
	derivatives []float64
	// rowRates has the rate of change of each row's probability, and
	// derivativeRates those of the derivatives. Only [Player.PlayRates] uses them.
	rowRates, derivativeRates []float64
}

// Play fills f from the chances of the tape's inputs and the weights of its nodes.
func (p *Player) Play(t *Tape, chances []block.Chance[float64], weights []float64, f *block.Figures) {
	p.PlayRates(t, chances, nil, weights, f)
}

// PlayRates is Play that also fills f's CutOffRate, unless frequencies is empty.
// An input's frequency is how often it fails per second, down time included.
func (p *Player) PlayRates(t *Tape, chances []block.Chance[float64], frequencies, weights []float64, f *block.Figures) {
	f.Clear()
	last := p.forward(t, chances, weights)
	kept := conclude(t, last, f)
	if kept == 0 {
		return
	}
	// These follow from the quotient rule. Seeded so, Importance keeps its
	// digits whichever of Whole and Broken is the small one.
	const slotLost = slotClasses + 1
	seed := [...]float64{slotBreaks: -f.Broken / kept, slotLost: 1 / kept}
	if t.pruned {
		seed[slotLoss] = -last[slotLost] / (kept * kept)
	}
	reserve(&p.derivatives, t.liveSlots)
	p.derivatives = append(p.derivatives[:0], seed[:]...)
	if len(frequencies) > 0 {
		keptRate := p.forwardRates(t, frequencies)
		seedRates := [...]float64{slotLost: -keptRate / (kept * kept)}
		reserve(&p.derivativeRates, t.liveSlots)
		p.derivativeRates = append(p.derivativeRates[:0], seedRates[:]...)
	}
	p.backward(t, &backward{chances: chances, frequencies: frequencies, weights: weights, figures: f})
}

// PlayOutcome sets only f's Whole, Broken and Error, in a small part of the time.
func (p *Player) PlayOutcome(t *Tape, chances []block.Chance[float64], f *block.Figures) {
	values := p.room(t)[:t.slots]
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

func (p *Player) room(t *Tape) []float64 {
	reserve(&p.values, t.slots)
	return p.values
}

// reserve gives a buffer a length, and may lose its contents.
func reserve(buffer *[]float64, size int) {
	if cap(*buffer) < size {
		*buffer = nil // so that the old one can be collected first
		*buffer = allocate[float64](size)
	}
	*buffer = (*buffer)[:size]
}

// forward returns the slots of the last table.
func (p *Player) forward(t *Tape, chances []block.Chance[float64], weights []float64) []float64 {
	p.room(t)
	var d []float64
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

func (p *Player) of(t *table) []float64 { return p.values[t.at : t.at+t.size] }

func load(t *table, d []float64, chance block.Chance[float64], weights []float64) {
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

func multiply(t *table, left, right, result []float64) {
	moves := t.moves
	for i := range t.products {
		p := &t.products[i]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		a, b, d := left[p.a:], right[p.b:], result[p.d:]
		massA, massB := a[slotWhole]+a[slotBroken], b[slotWhole]+b[slotBroken]
		d[slotBroken] += a[slotBroken]*massB + a[slotWhole]*b[slotBroken]
		d[min(p.losses, slotBroken)] += a[slotWhole] * b[slotWhole]
		a, b, d = a[slotClasses:][:len(movesA)], b[slotClasses:][:len(movesB)], d[slotClasses:]
		for class, to := range movesA {
			d[min(to, p.kd)] += a[class] * massB
		}
		for class, to := range movesB {
			d[min(to, p.kd)] += b[class] * massA
		}
	}
}
