package tour

import (
	"cmp"
	"math/bits"
	"slices"
)

// A trace is what a choice of edges shows at a table's nodes. All its parts are
// sets of those nodes.
type trace struct {
	// odd has the nodes with an odd number of chosen edges.
	odd uint8
	// needed has those whose class holds a needed node, perhaps an eliminated one.
	needed uint8
	// class has, for each node, those that the chosen edges join it to.
	class [Widest]uint8
}

func compareTraces(a, b trace) int {
	return cmp.Or(cmp.Compare(a.odd, b.odd), cmp.Compare(a.needed, b.needed), slices.Compare(a.class[:], b.class[:]))
}

// The traces of an edge, in their order.
const (
	unused = iota
	used
)

func (l leaf) traces() []trace {
	if !l.isEdge {
		return []trace{{}}
	}
	const both = 0b11
	return []trace{
		unused: {needed: l.needed, class: [Widest]uint8{0b01, 0b10}},
		used:   {odd: both, needed: min(l.needed, 1) * both, class: [Widest]uint8{both, both}},
	}
}

// covers reports whether t makes a tour with any other edges that u makes one
// with. They must be odd at the same nodes.
func (t *trace) covers(u *trace) bool {
	for v, class := range t.class {
		if u.class[v]&^class != 0 || t.needed&class != 0 && u.needed&class == 0 {
			return false
		}
	}
	return true
}

// A placed trace is one operand's, with its sets numbered as in a seam.
type placed struct {
	odd, needed uint32
	classes     []uint32
}

func place(traces []trace, nodes uint32) []placed {
	all := make([]placed, len(traces))
	for i, t := range traces {
		all[i] = placed{odd: spread(uint32(t.odd), nodes), needed: spread(uint32(t.needed), nodes)}
		for v, class := range t.class {
			if bits.TrailingZeros8(class) == v {
				all[i].classes = append(all[i].classes, spread(uint32(class), nodes))
			}
		}
	}
	return all
}

// join returns the trace of both choices, unless no tour can hold them: an
// eliminated node has the wrong parity, or a needed one can no longer be reached.
func (s *seam) join(a, b *placed) (t trace, possible bool) {
	odd, needed, kept := a.odd^b.odd, a.needed|b.needed, s.nodes.kept
	if odd&^kept != s.odd {
		return t, false
	}
	var buffer [2 * Widest]uint32
	classes := append(buffer[:0], a.classes...)
	for _, class := range b.classes {
		apart := classes[:0]
		for _, other := range classes {
			if other&class != 0 {
				class |= other
			} else {
				apart = append(apart, other)
			}
		}
		apart = append(apart, class)
		classes = apart
	}
	t.odd = uint8(gather(odd, kept))
	for _, class := range classes {
		members := uint8(gather(class, kept))
		if class&needed != 0 {
			if t.needed |= members; members == 0 {
				return t, false
			}
		}
		for rest := members; rest != 0; rest &= rest - 1 {
			t.class[bits.TrailingZeros8(rest)] = members
		}
	}
	return t, true
}
