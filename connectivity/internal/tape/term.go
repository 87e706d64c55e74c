package tape

import "github.com/reliad/reliad/connectivity/internal/block"

// SmallestCuts returns the Term of losing a needed node. The tape must be exact.
func (t *Tape) SmallestCuts(terms []block.Chance[block.Term]) block.Term {
	var stack []block.Term
	for i := range t.tables {
		tab := &t.tables[i]
		top := len(stack)
		stack = append(stack, make([]block.Term, tab.size)...)
		d := stack[top:]
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				d[r.slot+slotWhole] = factorOf(r.factor, terms[tab.input], block.Certain)
			}
			continue
		}
		mid := top - int(t.tables[i-1].size)
		base := mid - int(t.tables[tab.left].size)
		for _, p := range tab.products {
			a, b := stack[base+int(p.a):], stack[mid+int(p.b):]
			whole, broken := a[slotWhole].Times(b[slotWhole]), &d[p.d+slotBroken]
			*broken = broken.PlusTimes(a[slotBroken], b[slotWhole].Plus(b[slotBroken])).PlusTimes(a[slotWhole], b[slotBroken])
			if p.breaks {
				*broken = broken.Plus(whole)
			} else {
				d[p.d+slotWhole] = d[p.d+slotWhole].Plus(whole)
			}
		}
		stack = stack[:base+copy(stack[base:], d)]
	}
	return stack[slotBroken]
}
