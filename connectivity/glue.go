package connectivity

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/topology"
)

// glue keeps each part's own figures, and multiplies them along the tree of parts.
type glue struct {
	partOfLink, partOfNode []int32 // -1 for none; a node's is the one where it is not the entry
	results                []result
	isSite                 []bool
	// stranded says that some site has no path to a gateway even with everything up.
	stranded bool

	// behind is the mean number of sites connected through a node, given that it is itself.
	behind []float64
	// The parts that hang on each node, as linked lists.
	firstChild, nextSibling []int32

	// Figures within the part of each node or element.
	cutOff, importance, impact []float64
	figures                    Figures
}

type result struct {
	whole, broken, err float64
	// sites is the mean number of sites that the entry reaches through the part.
	sites float64
	// before is the chance that all parts before this one are whole.
	before float64
	// stale says that the part must be solved again; whole and broken may be known sooner.
	stale, outcomeKnown bool
}

func newGlue(l *layout, net *topology.Network) glue {
	nodes, none := l.graph.Nodes(), []int32{-1}
	g := glue{
		partOfLink: slices.Repeat(none, l.links), partOfNode: slices.Repeat(none, nodes),
		firstChild: slices.Repeat(none, nodes), nextSibling: make([]int32, len(l.parts)),
		results: make([]result, len(l.parts)), isSite: make([]bool, nodes),
		behind: make([]float64, nodes), cutOff: make([]float64, nodes),
		importance: make([]float64, l.links), impact: make([]float64, l.links),
		figures: Figures{
			CutOff:     make([]float64, l.nodes, nodes),
			Importance: make([]float64, l.links), Impact: make([]float64, l.links),
		},
	}
	for v := range net.Nodes {
		g.isSite[v] = !net.Nodes[v].Junction
		if l.piece[v] != 0 {
			g.figures.CutOff[v] = 1
			g.stranded = g.stranded || g.isSite[v]
		}
	}
	for i := range l.parts {
		p := &l.parts[i]
		g.results[i].stale = true
		g.nextSibling[i], g.firstChild[p.entry()] = g.firstChild[p.entry()], int32(i)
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

// weigh updates behind for a part's nodes, from the parts that hang on them.
func (g *glue) weigh(p *part) {
	for _, v := range p.nodes[1:] {
		sites := 0.0
		if g.isSite[v] {
			sites = 1
		}
		for child := g.firstChild[v]; child >= 0; child = g.nextSibling[child] {
			sites += g.results[child].sites
		}
		g.behind[v] = sites
	}
}

// keep stores a part's figures. The part that it hangs on then has new weights.
func (g *glue) keep(i int, p *part, f *block.Figures[float64]) {
	r := result{whole: f.Whole, broken: f.Broken, err: f.Error, outcomeKnown: true}
	for local, v := range p.nodes[1:] {
		g.cutOff[v] = min(f.CutOff[1+local], 1)
		r.sites += (1 - g.cutOff[v]) * g.behind[v]
	}
	for local, element := range p.inputs {
		if int(element) < len(g.impact) {
			// These are differences, and rounding must not make one negative.
			g.importance[element], g.impact[element] = min(max(f.Importance[local], 0), 1), max(f.Impact[local], 0)
		}
	}
	g.results[i] = r
	if parent := g.partOfNode[p.entry()]; parent >= 0 {
		g.results[parent].stale = true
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
		whole, broken, bound = whole*r.whole, broken+whole*r.broken, bound+r.err
		entry := cutOff[p.entry()]
		for _, v := range p.nodes[1:] {
			cutOff[v] = either(entry, g.cutOff[v])
		}
	}
	f.Disconnection, f.Error, f.ExpectedCutOff = min(broken, 1), min(bound, 1), 0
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
		othersWhole, connected := r.before*after, 1-cutOff[p.entry()]
		for _, element := range p.inputs {
			if int(element) < l.links {
				f.Importance[element], f.Impact[element] = othersWhole*g.importance[element], connected*g.impact[element]
			}
		}
		after *= r.whole
	}
	return f
}
