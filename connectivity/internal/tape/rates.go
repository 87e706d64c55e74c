package tape

// An outage starts when an input fails while it is decisive. So a node's rate of
// outages is the sum, over the inputs, of frequency * dCutOff/dDown (Vesely's formula).
// That is the derivative of CutOff in one direction. This file carries it along by the
// product rule, as the rate of change of each value that CutOff depends on.

// forwardRates fills rowRates after a forward pass, and returns that of the last row.
func (p *Player) forwardRates(t *Tape, frequencies []float64) float64 {
	reserve(&p.rowRates, t.slots/rowStride+1)
	rates := p.rowRates
	clear(rates)
	for i := range t.tables {
		tab := &t.tables[i]
		if tab.isLeaf() {
			for _, r := range leafShapes[tab.shape] {
				rates[(tab.at+r.slot)/rowStride] = r.slope() * frequencies[tab.input]
			}
			continue
		}
		left, right := t.tables[tab.left].at, t.tables[i-1].at
		for _, product := range tab.products {
			massA, rateA := p.massAndRate(left + product.a)
			massB, rateB := p.massAndRate(right + product.b)
			rates[uint32(tab.at+product.d)/rowStride] += rateA*massB + massA*rateB
		}
	}
	return rates[t.lastRow()]
}

// massAndRate returns the probability of the row that starts at a slot, and its rate of change.
func (p *Player) massAndRate(slot int32) (mass, rate float64) {
	return p.values[slot+slotWhole] + p.values[slot+slotBroken], p.rowRates[uint32(slot)/rowStride]
}

// joinRates passes the rates of the classes' chances of being lost on to a join's operands.
func (p *Player) joinRates(t, left, right *table, ofResult []float64, rates frame) {
	moves := t.moves
	for i := range t.products {
		product := &t.products[i]
		var movesA, movesB []uint8
		movesA, movesB, moves = product.split(moves)
		massA, rateA := p.massAndRate(left.at + product.a)
		massB, rateB := p.massAndRate(right.at + product.b)
		lost := ofResult[product.d+slotClasses:][:int(product.kd)+1]
		lostRate := rates.result[product.d+slotClasses:][:len(lost)]

		classes := rates.left[product.a+slotClasses:][:len(movesA)]
		for class, to := range movesA {
			to = min(to, product.kd)
			classes[class] += massB*lostRate[to] + rateB*lost[to]
		}
		classes = rates.right[product.b+slotClasses:][:len(movesB)]
		for class, to := range movesB {
			to = min(to, product.kd)
			classes[class] += massA*lostRate[to] + rateA*lost[to]
		}
	}
}

func (back *backward) leafRates(t *table, derivatives, rates []float64) {
	for _, r := range leafShapes[t.shape] {
		value := factorOf(r.factor, back.chances[t.input], 1)
		rate := r.slope() * back.frequencies[t.input]
		for end, v := range t.homes {
			if v >= 0 {
				class := r.slot + slotClasses + r.classOf(end)
				back.figures.CutOffRate[v] += value*rates[class] + rate*derivatives[class]
			}
		}
	}
}
