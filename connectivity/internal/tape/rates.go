package tape

import "github.com/reliad/reliad/connectivity/internal/block"

// A RatePlayer replays tapes on complex chances, whose imaginary parts carry a
// derivative. It gives Whole, Broken and CutOff.
//
// Those need no weights, so a row has only two values on the way forwards. They
// fit in the row's slots in a Player, whose memory the RatePlayer borrows.
type RatePlayer struct {
	// lost is a stack like Player.derivatives. A class's slot has the chance that the class ends up lost.
	lost []complex128
}

// rateSlots is the least number of slots in a row: two complex numbers.
const rateSlots = 4

// Play fills f from the chances of the tape's inputs. It overwrites the values of lender.
func (r *RatePlayer) Play(lender *Player[float64], t *Tape, chances []block.Chance[complex128], f *block.Figures[complex128]) {
	f.Clear()
	values := rateValues(lender.room(t)[:t.slots])
	values.forward(t, chances)

	var whole, broken complex128
	if last := &t.tables[len(t.tables)-1]; last.size > 0 {
		whole, broken = values.row(last.at)
	}
	kept := whole + broken
	if kept == 0 {
		f.Whole = 1
		return
	}
	f.Whole = whole / kept
	f.Broken = broken / kept
	r.backward(t, values, kept, f.CutOff)
}

type rateValues []float64

func (v rateValues) row(slot int32) (whole, broken complex128) {
	parts := v[slot:][:rateSlots]
	return complex(parts[0], parts[1]), complex(parts[2], parts[3])
}

func (v rateValues) mass(slot int32) complex128 {
	whole, broken := v.row(slot)
	return whole + broken
}

func (v rateValues) add(slot int32, whole, broken complex128) {
	parts := v[slot:][:rateSlots]
	parts[0] += real(whole)
	parts[1] += imag(whole)
	parts[2] += real(broken)
	parts[3] += imag(broken)
}

func (v rateValues) forward(t *Tape, chances []block.Chance[complex128]) {
	clear(v)
	for i := range t.tables {
		tab := &t.tables[i]
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				v.add(tab.at+r.slot, factorOf(r.factor, chances[tab.input], 1), 0)
			}
			continue
		}
		left, right := t.tables[tab.left].at, t.tables[i-1].at
		for _, p := range tab.products {
			wholeA, brokenA := v.row(left + p.a)
			wholeB, brokenB := v.row(right + p.b)
			if p.losses > 0 {
				v.add(tab.at+p.d, 0, (wholeA+brokenA)*(wholeB+brokenB))
			} else {
				v.add(tab.at+p.d, wholeA*wholeB, brokenA*(wholeB+brokenB)+wholeA*brokenB)
			}
		}
	}
}

func (r *RatePlayer) backward(t *Tape, values rateValues, kept complex128, cutOff []complex128) {
	if len(r.lost) < t.liveSlots {
		r.lost = nil
		r.lost = allocate[complex128](t.liveSlots)
	}
	// The last table has one row, whose one class is the entry's.
	stack := r.lost[:rowSlots(1)]
	clear(stack)
	stack[slotClasses+1] = 1 / kept
	for i := len(t.tables) - 1; i >= 0; i-- {
		tab := &t.tables[i]
		top := len(stack)
		base := top - int(tab.size)
		if tab.isLeaf() {
			values.addCutOffs(tab, stack[base:], cutOff)
			stack = stack[:base]
			continue
		}
		left, right := &t.tables[tab.left], &t.tables[i-1]
		stack = stack[:top+int(left.size)+int(right.size)]
		clear(stack[top:])
		values.spread(tab, left, right, stack[base:top], stack[top:])
		stack = stack[:base+copy(stack[base:], stack[top:])]
	}
}

// spread passes the chances of being lost from a join's result to its operands, which lie end to end.
func (v rateValues) spread(t, left, right *table, ofResult, ofOperands []complex128) {
	moves := t.moves
	for i := range t.products {
		p := &t.products[i]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		lost := ofResult[p.d+slotClasses:]
		massA, massB := v.mass(left.at+p.a), v.mass(right.at+p.b)
		a, b := ofOperands[p.a+slotClasses:], ofOperands[left.size+p.b+slotClasses:]
		for class, to := range movesA {
			a[class] += massB * lost[min(to, p.kd)]
		}
		for class, to := range movesB {
			b[class] += massA * lost[min(to, p.kd)]
		}
	}
}

func (v rateValues) addCutOffs(leaf *table, lost, cutOff []complex128) {
	for _, r := range leafShapes[leaf.shape] {
		for end, node := range leaf.homes {
			if node >= 0 {
				cutOff[node] += v.mass(leaf.at+r.slot) * lost[r.slot+slotClasses+r.classOf(end)]
			}
		}
	}
}
