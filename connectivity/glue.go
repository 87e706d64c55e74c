package connectivity

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/topology"
)

// glue keeps each part's own figures, and multiplies them along the tree of parts.
type glue struct {
	partOfLink, partOfNode []int32 // -1 for none; a node's is the one where it is not the entry
	isSite                 []bool
	// The parts that hang on each node, as linked lists.
	firstChild, nextSibling []int32

	// piece is 0 for the nodes that the links in service join to a gateway.
	piece []int32
	// stranded says that some site is not among those.
	stranded bool

	results []result
	// behind is the mean number of sites connected through a node, given that it is itself.
	behind []float64
	// Figures within the part of each node or link.
	cutOff, cutOffRate, importance, impact []float64
	figures                                Figures
}

type result struct {
	whole, broken, err float64
	// halfWidth is 0 unless the part is sampled.
	halfWidth float64
	// rate is how often the part breaks, per second. It and its nodes' rates hold only if the part has a tape or is sampled.
	rate float64
	// sites is the mean number of sites that the entry reaches through the part.
	sites float64
	// before is the chance that all parts before this one are whole.
	before float64
	// stale says that the part must be solved again; whole and broken may be known sooner.
	stale, outcomeKnown bool
	// weighed says that no part which hangs on this one has changed since it was solved.
	weighed bool
}

func (r *result) invalidate() {
	r.stale = true
	r.outcomeKnown = false
}

func newGlue(l *layout, net *topology.Network) glue {
	nodes := l.graph.Nodes()
	none := []int32{-1}
	g := glue{
		partOfLink:  slices.Repeat(none, l.links),
		partOfNode:  slices.Repeat(none, nodes),
		isSite:      make([]bool, nodes),
		firstChild:  slices.Repeat(none, nodes),
		nextSibling: make([]int32, len(l.parts)),
		results:     make([]result, len(l.parts)),
		behind:      make([]float64, nodes),
		cutOff:      make([]float64, nodes),
		cutOffRate:  make([]float64, nodes),
		importance:  make([]float64, l.links),
		impact:      make([]float64, l.links),
		figures:     newFigures(l),
	}
	for v := range net.Nodes {
		g.isSite[v] = !net.Nodes[v].Junction
	}
	g.setPieces(l.piece)
	for i := range l.parts {
		p := &l.parts[i]
		g.results[i].stale = true
		g.nextSibling[i] = g.firstChild[p.entry()]
		g.firstChild[p.entry()] = int32(i)
		for _, v := range p.nodes[1:] {
			g.partOfNode[v] = int32(i)
		}
		for _, element := range p.inputs {
			if int(element) < l.links {
				g.partOfLink[element] = int32(i)
			}
		}
	}
	return g
}

func newFigures(l *layout) Figures {
	return Figures{
		CutOff:     make([]float64, l.nodes, l.graph.Nodes()),
		Importance: make([]float64, l.links),
		Impact:     make([]float64, l.links),
	}
}

// clone returns a glue that shares only the tree of parts.
func (g *glue) clone(l *layout) glue {
	c := *g
	c.results = slices.Clone(g.results)
	c.behind = slices.Clone(g.behind)
	c.cutOff = slices.Clone(g.cutOff)
	c.cutOffRate = slices.Clone(g.cutOffRate)
	c.importance = slices.Clone(g.importance)
	c.impact = slices.Clone(g.impact)
	c.figures = newFigures(l)
	c.setPieces(g.piece)
	return c
}

func (g *glue) setPieces(piece []int32) {
	g.piece = piece
	g.stranded = false
	for v := range g.figures.CutOff {
		if piece[v] != 0 {
			g.figures.CutOff[v] = 1
			g.stranded = g.stranded || g.isSite[v]
		}
	}
}

// reaches reports whether the links in service join a node to a gateway.
func (g *glue) reaches(v int32) bool { return g.piece[v] == 0 }

// weigh updates behind for a part's nodes, from the parts that hang on them.
// If that changes any, the part is stale.
func (g *glue) weigh(i int, p *part) {
	for _, v := range p.nodes[1:] {
		sites := 0.0
		if g.isSite[v] {
			sites = 1
		}
		for child := g.firstChild[v]; child >= 0; child = g.nextSibling[child] {
			sites += g.results[child].sites
		}
		if sites != g.behind[v] {
			g.behind[v] = sites
			g.results[i].stale = true
		}
	}
	g.results[i].weighed = true
}

// keep stores the figures of a part that has just been solved. The part that it hangs on may then have new weights.
func (g *glue) keep(i int, p *part, s *scratch) {
	r := result{whole: s.Whole, broken: s.Broken, err: s.Error, halfWidth: s.halfWidth, outcomeKnown: true, weighed: true}
	for local, v := range p.nodes[1:] {
		g.cutOff[v] = min(s.CutOff[1+local], 1)
		r.sites += (1 - g.cutOff[v]) * g.behind[v]
	}
	for local, element := range p.inputs {
		if int(element) < len(g.impact) {
			// These are differences, and rounding must not make one negative.
			g.importance[element] = min(max(s.Importance[local], 0), 1)
			g.impact[element] = max(s.Impact[local], 0)
		}
	}
	g.results[i] = r
	g.keepRates(i, p, s)

	parent := g.partOfNode[p.entry()]
	if parent >= 0 {
		g.results[parent].weighed = false
	}
}

// start returns the chances of being whole and broken before any part counts.
func (g *glue) start() (whole, broken float64) {
	if g.stranded {
		return 0, 1
	}
	return 1, 0
}

// combine turns figures within parts into those of the network.
func (g *glue) combine(l *layout) *Figures {
	f := &g.figures
	cutOff := f.CutOff[:l.root+1]
	whole, broken := g.start()
	bound := 0.0
	for i := range l.parts {
		p, r := &l.parts[i], &g.results[i]
		r.before = whole
		broken += whole * r.broken
		whole *= r.whole
		if g.reaches(p.entry()) {
			bound += r.err
		}
		entry := cutOff[p.entry()]
		for _, v := range p.nodes[1:] {
			cutOff[v] = 1
			if g.reaches(v) {
				cutOff[v] = block.Either(entry, g.cutOff[v])
			}
		}
	}
	f.Disconnection = min(broken, 1)
	f.Error = min(bound, 1)
	f.ExpectedCutOff = 0
	f.SamplingError = 0
	if bound > 0 {
		f.SamplingError = g.samplingError(l)
	}
	for v, chance := range f.CutOff {
		if g.isSite[v] {
			f.ExpectedCutOff += chance
		}
	}

	// A link decides the disconnection only while all other parts are whole, and
	// matters to the sites behind it only while its part's entry is connected.
	after := 1.0
	for i := range slices.Backward(l.parts) {
		p, r := &l.parts[i], &g.results[i]
		othersWhole := r.before * after
		connected := 1 - cutOff[p.entry()]
		for _, element := range p.inputs {
			if int(element) < l.links {
				f.Importance[element] = othersWhole * g.importance[element]
				f.Impact[element] = connected * g.impact[element]
			}
		}
		after *= r.whole
	}
	return f
}
