package tape

import "github.com/reliad/reliad/connectivity/internal/block"

// CutOffTerms returns, for each node, the Term of its having no path to the entry.
// That is one row of an Apart, in a small part of the memory. The tape must be exact.
func (t *Tape) CutOffTerms(terms []block.Chance[block.Term]) []block.Term {
	collectBefore(t.Bytes() - t.held)
	x := &Apart[block.Term]{tape: t, chances: terms, mass: make([]block.Term, t.rowPlaces())}
	x.weighRows()

	// As in a Player, a class's slot on the stack has the chance that the class ends
	// up lost. The last table has one row, whose one class is the entry's.
	stack := make([]block.Term, rowSlots(1), max(t.liveSlots, int(rowSlots(1))))
	stack[1] = block.Certain
	cutOff := make([]block.Term, t.nodes)
	for i := len(t.tables) - 1; i >= 0; i-- {
		tab := &t.tables[i]
		top := len(stack)
		base := top - int(tab.size)
		if tab.isLeaf() {
			x.addHomes(tab, stack[base:], cutOff)
			stack = stack[:base]
			continue
		}
		stack = stack[:top+int(t.tables[tab.left].size+t.tables[i-1].size)]
		clear(stack[top:])
		spreadLost(x, i, stack[base:top], stack[top:])
		stack = stack[:base+copy(stack[base:], stack[top:])]
	}
	return cutOff
}

// spreadLost passes the chances of being lost from a join's result to its operands, which lie end to end.
func spreadLost(x *Apart[block.Term], join int, ofResult, ofOperands []block.Term) {
	t := &x.tape.tables[join]
	left, right := x.operands(join)
	ofLeft, ofRight := ofOperands, ofOperands[x.tape.tables[t.left].size:]
	moves := t.moves
	for n := range t.products {
		p := &t.products[n]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		lost := ofResult[p.d:][:int(p.kd)+1]
		gatherTerms(ofLeft[p.a:], lost, movesA, noClass, x.mass[rowAt(right+p.b)])
		gatherTerms(ofRight[p.b:], lost, movesB, noClass, x.mass[rowAt(left+p.a)])
	}
}

// addHomes adds to the figure of each node whose home is the leaf, from those of the leaf's classes.
func (x *Apart[T]) addHomes(leaf *table, ofClasses, ofNodes []T) {
	for end, v := range leaf.homes {
		if v < 0 {
			continue
		}
		for _, r := range leafShapes[leaf.shape] {
			ofNodes[v] = ofNodes[v].PlusTimes(x.value(leaf, r), ofClasses[r.slot+r.classOf(end)])
		}
	}
}
