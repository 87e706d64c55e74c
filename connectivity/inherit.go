package connectivity

// inherit takes over, from the state before a Load, the figures of each part
// that has kept its shape and its inputs.
func (a *Analyzer) inherit(last *Analyzer) {
	// Parts of one shape are told apart by the id of their first node after the entry.
	places := make(map[string]int)
	for i, r := range last.results {
		p := &last.layout.parts[i]
		// A bridge is quicker to solve than to look up.
		if !r.stale && len(p.Edges) > 1 {
			places[last.net.Nodes[p.nodes[1]].ID] = i
		}
	}
	for i := range a.layout.parts {
		p := &a.layout.parts[i]
		old, found := places[a.net.Nodes[p.nodes[1]].ID]
		if found && a.programs[i] == last.programs[old] && a.sameInputs(p, last, &last.layout.parts[old]) {
			a.copyPart(i, last, old)
		}
	}
}

// sameInputs compares the reliabilities in two parts of one shape.
func (a *Analyzer) sameInputs(p *part, last *Analyzer, old *part) bool {
	for local, element := range p.inputs {
		if a.layout.reliability[element] != last.layout.reliability[old.inputs[local]] {
			return false
		}
	}
	return len(p.nodes) == len(old.nodes)
}

func (a *Analyzer) copyPart(to int, last *Analyzer, from int) {
	p := &a.layout.parts[to]
	old := &last.layout.parts[from]
	for local, v := range p.nodes[1:] {
		was := old.nodes[1+local]
		a.behind[v] = last.behind[was]
		a.cutOff[v] = last.cutOff[was]
		a.cutOffRate[v] = last.cutOffRate[was]
	}
	for local, element := range p.inputs {
		if int(element) >= a.layout.links {
			continue
		}
		was := int(old.inputs[local])
		if was >= last.layout.links {
			return // a link has taken the place of a gateway's stub, whose figures were not kept
		}
		a.importance[element] = last.importance[was]
		a.impact[element] = last.impact[was]
	}
	a.results[to] = last.results[from]
	a.results[to].weighed = false
}
