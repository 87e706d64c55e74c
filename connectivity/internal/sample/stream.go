package sample

// A plan is a question with all that is known before any state is drawn.
type plan struct {
	*Sampler
	*Question
	thresholds   []threshold
	losses       []knownLoss
	conditioning conditioning
}

func (s *Sampler) newPlan(q *Question) *plan {
	p := &plan{Sampler: s, Question: q, losses: s.knownLosses(q), conditioning: s.newConditioning(q)}
	for _, chance := range q.Chances {
		p.thresholds = append(p.thresholds, newThreshold(chance.Down))
	}
	return p
}

// A tally sums up states.
type tally struct {
	states int64
	losses []lossCounts
	broken moments
	// edges is nil if the question has no weights. It sums up edgeStates of the states.
	edges      []edgeSums
	edgeStates float64
}

func (p *plan) newTally() *tally {
	t := &tally{losses: make([]lossCounts, len(p.order))}
	if p.Weights != nil {
		t.edges = make([]edgeSums, len(p.block.Edges))
	}
	return t
}

func (t *tally) merge(other *tally) {
	t.states += other.states
	t.edgeStates += other.edgeStates
	t.broken.merge(other.broken)
	for v, counts := range other.losses {
		t.losses[v].known += counts.known
		t.losses[v].other += counts.other
	}
	for e, sums := range other.edges {
		t.edges[e].merge(sums)
	}
}

// The words are dealt out to a fixed number of streams, so that sums are taken in
// the same order on any number of cores.
const streamCount = 8

// A stream simulates every streamCount'th word, from its first.
type stream struct {
	*plan
	first, done       int
	tally             *tally
	inBlock, inWindow *states
	decider           *decider
}

func (p *plan) newStream(first int) *stream {
	s := &stream{plan: p, first: first, tally: p.newTally(), inBlock: newStates(&p.layout)}
	if p.window != nil {
		s.inWindow = newStates(&p.window.layout)
	}
	if p.Weights != nil {
		s.decider = newDecider(s.inBlock, p.Weights)
	}
	return s
}

// next returns the number of the stream's next word.
func (s *stream) next() int { return s.first + s.done*streamCount }

// Decisive edges are found a state at a time, at some thirty times the cost of the
// rest, so only one word in so many is searched for them.
const wordsPerEdgeWord = 64

// step simulates the next word.
func (s *stream) step() {
	seed := wordSeed(s.Run, s.next())
	for i, t := range s.thresholds {
		s.inBlock.up[i] = t.up(seedOf(s.Keys[i], seed), allStates)
	}
	s.inBlock.connect()
	if s.window != nil {
		s.window.follow(s.inWindow, s.inBlock)
	}
	countLosses(s.tally.losses, s.losses, s.inBlock, s.inWindow)
	s.tally.states += statesPerWord
	if s.decider != nil && s.done%wordsPerEdgeWord == 0 {
		s.decider.count(s.tally.edges)
		s.tally.edgeStates += statesPerWord
	}
	s.conditioning.count(&s.tally.broken, s.inBlock, s.Keys, seed)
	s.done++
}
