package sample

// states are 64 states of a block.
type states struct {
	*layout
	// up has a word for each input.
	up []word
	// usable says of each edge that its routers and risks are up, and working that it is too.
	usable, working []word
	// reached says of each node that it has a working path to the entry.
	reached []word
	changed []int32
}

func newStates(l *layout) *states {
	edges, nodes := len(l.block.Edges), len(l.order)
	return &states{
		layout: l, up: make([]word, l.block.Inputs()),
		usable: make([]word, edges), working: make([]word, edges),
		reached: make([]word, nodes), changed: make([]int32, nodes),
	}
}

// routerUp returns the states in which a node's router is up.
func (s *states) routerUp(v int32) word {
	if s.router[v] == noRouter {
		return allStates
	}
	return s.up[s.router[v]]
}

// connect sets usable, working and reached from up.
func (s *states) connect() {
	clear(s.reached)
	s.reached[0] = allStates
	s.extend()
}

// extend is connect where inputs have only come up since the last one.
func (s *states) extend() {
	s.findWorking()
	// Sweeps are cheaper for each node, and a search touches fewer nodes.
	const fewShare = 8
	changed := s.sweep(1, len(s.order), 1)
	for outwards := false; len(changed)*fewShare > len(s.order); outwards = !outwards {
		if outwards {
			changed = s.sweep(1, len(s.order), 1)
		} else {
			changed = s.sweep(len(s.order)-1, 0, -1)
		}
	}
	s.search(changed)
}

func (s *states) findWorking() {
	b := s.block
	for e := range s.usable {
		s.usable[e] = allStates
	}
	if len(b.Routers) > 0 {
		for e, ends := range b.Edges {
			s.usable[e] = s.routerUp(ends[0]) & s.routerUp(ends[1])
		}
	}
	riskUp := s.up[len(b.Edges)+len(b.Routers):]
	for risk, edges := range b.Risks {
		for _, e := range edges {
			s.usable[e] &= riskUp[risk]
		}
	}
	for e, usable := range s.usable {
		s.working[e] = usable & s.up[e]
	}
}

// sweep lets the nodes of the given ranks in turn be reached from their
// neighbours, and returns those that are now reached in more states.
func (s *states) sweep(from, to, step int) []int32 {
	reached, working := s.reached, s.working
	count := 0
	for rank := from; rank != to; rank += step {
		v := s.order[rank]
		before := reached[v]
		after := before
		for _, arc := range s.graph.Arcs(v) {
			after |= reached[arc.To] & working[arc.Edge]
		}
		reached[v] = after
		s.changed[count] = v
		if after != before {
			count++
		}
	}
	return s.changed[:count]
}

// search passes on what the nodes on a stack have reached, until nothing changes.
func (s *states) search(stack []int32) {
	for len(stack) > 0 {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, arc := range s.graph.Arcs(v) {
			gained := s.reached[v] & s.working[arc.Edge] &^ s.reached[arc.To]
			if gained != 0 {
				s.reached[arc.To] |= gained
				stack = append(stack, arc.To)
			}
		}
	}
}

// alone returns the states in which a node's router is down, or each of its edges
// is down or leads to a router that is. It ignores risks.
func (s *states) alone(v int32) word {
	var joined word
	for _, arc := range s.graph.Arcs(v) {
		joined |= s.up[arc.Edge] & s.routerUp(arc.To)
	}
	return ^(joined & s.routerUp(v))
}
