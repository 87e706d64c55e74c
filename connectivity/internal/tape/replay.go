package tape

import (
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

// Play fills f from the chances of the tape's inputs and the weights of its nodes.
func (p *Player[T]) Play(t *Tape, chances []block.Chance[T], weights []T, f *block.Figures[T]) {
	f.Clear()
	last := p.forward(t, chances, weights)
	kept := conclude(t, last, f)
	if kept == 0 {
		return
	}
	// These follow from the quotient rule. Seeded so, Importance keeps its
	// digits whichever of Whole and Broken is the small one.
	const slotLost = slotClasses + 1
	seed := [...]T{slotBreaks: -f.Broken / kept, slotLost: 1 / kept}
	if t.pruned {
		seed[slotLoss] = -last[slotLost] / (kept * kept)
	}
	p.backward(t, seed[:], &backward[T]{chances: chances, weights: weights, figures: f})
}

// PlayOutcome sets only f's Whole, Broken and Error, in a small part of the time.
func (p *Player[T]) PlayOutcome(t *Tape, chances []block.Chance[T], f *block.Figures[T]) {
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

func multiplyOutcomes[T Number](products []product, values []T, left, right, result int) {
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
func conclude[T Number](t *Tape, last []T, f *block.Figures[T]) (kept T) {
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

func (p *Player[T]) room(t *Tape) []T {
	if len(p.values) < t.slots {
		p.values = nil
		p.values = allocate[T](t.slots)
	}
	return p.values
}

// forward returns the slots of the last table.
func (p *Player[T]) forward(t *Tape, chances []block.Chance[T], weights []T) []T {
	p.room(t)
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
