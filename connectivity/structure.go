package connectivity

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// A structure is what a Report's blocks and cuts are read from. The figures come from
// the loaded parts whichever links are in service, but these depend on the links themselves.
type structure struct {
	// layout gives the graph and its pieces. Its own parts do not count.
	layout *layout
	// parts has each after the one that it hangs on.
	parts []*searchedPart
	// searchOrder is nil until a search needs it, and blocks until a Report does.
	searchOrder []int32
	blocks      *blockList
}

// A searchedPart is a part, with what is known of its cuts.
type searchedPart struct {
	*part
	// tape is nil unless the part has an exact one.
	tape *tape.Tape
	// found is nil before the first search. It is replaced and never changed, so that clones can share it.
	found *findings
}

// Findings are a part's cuts, for one set of reliabilities. Either kind may be missing.
type findings struct {
	inputs    []topology.Reliability
	smallest  *block.Term
	likeliest *cuts.Found
}

// known returns the findings that still hold.
func (p *searchedPart) known(l *layout) findings {
	same := func(r topology.Reliability, element int32) bool { return r == l.reliability[element] }
	if p.found != nil && slices.EqualFunc(p.found.inputs, p.inputs, same) {
		return *p.found
	}
	fresh := findings{inputs: make([]topology.Reliability, len(p.inputs))}
	for local, element := range p.inputs {
		fresh.inputs[local] = l.reliability[element]
	}
	return fresh
}

func newStructure(l *layout, programs []*program) *structure {
	parts := make([]searchedPart, len(l.parts))
	for i := range parts {
		parts[i].part = &l.parts[i]
		if programs[i].exact() {
			parts[i].tape = programs[i].tape
		}
	}
	return &structure{layout: l, parts: pointersTo(parts)}
}

// clone returns a copy for a layout that differs only in its reliabilities.
func (s *structure) clone(l *layout) *structure {
	if s == nil {
		return nil
	}
	parts := make([]searchedPart, len(s.parts))
	for i, p := range s.parts {
		parts[i] = *p
	}
	c := *s
	c.layout = l
	c.parts = pointersTo(parts)
	return &c
}

func pointersTo(parts []searchedPart) []*searchedPart {
	pointers := make([]*searchedPart, len(parts))
	for i := range parts {
		pointers[i] = &parts[i]
	}
	return pointers
}

// structure returns that of the links in service.
func (a *Analyzer) structure() *structure {
	if a.loaded == nil {
		a.loaded = newStructure(a.layout, a.programs)
	}
	if len(a.excluded) == 0 {
		return a.loaded
	}
	if a.inService == nil {
		a.inService = a.splitInService()
	}
	return a.inService
}

// splitInService finds the blocks of the links in service, in one search of the
// graph. Only those that differ from a loaded part are laid out anew.
func (a *Analyzer) splitInService() *structure {
	l := *a.layout
	edges := slices.Clone(l.graph.Edges)
	a.loopExcluded(edges)
	l.graph = graph.New(l.graph.Nodes(), edges)
	l.findPieces()
	c := newCutter(&l, a.net)
	blocks := c.rootedBlocks()
	s := &structure{layout: &l, parts: make([]*searchedPart, len(blocks))}
	for i, b := range blocks {
		s.parts[i] = a.loaded.parts[a.partOfNode[b.Nodes[1]]]
		if !c.isWhole(s.parts[i].part, b) {
			s.parts[i] = &searchedPart{part: new(c.part(b, 1))}
		}
	}
	return s
}

// isWhole reports whether a block that lies within a part is all of it, with the same nodes needed.
func (c *cutter) isWhole(p *part, b graph.Block) bool {
	if len(c.own(b).Edges) != p.ownEdges() {
		return false
	}
	for local, v := range p.nodes[1:] {
		if p.Needed[1+local] != c.needed[v] {
			return false
		}
	}
	return true
}

// inSearchOrder returns the places of the parts. Among equally likely cuts the first found
// stay, so it starts with those that can lose most: the bridges, by the nodes behind them.
func (s *structure) inSearchOrder() []int32 {
	if s.searchOrder != nil {
		return s.searchOrder
	}
	behind := make([]int, s.layout.graph.Nodes())
	for _, p := range slices.Backward(s.parts) {
		for _, v := range p.nodes[1:] {
			behind[p.entry()] += 1 + behind[v]
		}
	}
	var leading, leaves, others []int32
	for i, p := range s.parts {
		switch {
		case len(p.Edges) > 1:
			others = append(others, int32(i))
		case behind[p.nodes[1]] == 0:
			leaves = append(leaves, int32(i))
		default:
			leading = append(leading, int32(i))
		}
	}
	stake := func(i int32) int { return behind[s.parts[i].nodes[1]] }
	sorting.Sort(leading, func(x, y int32) int { return cmp.Or(stake(y)-stake(x), int(x-y)) })
	s.searchOrder = slices.Concat(leading, leaves, others)
	return s.searchOrder
}
