// Package tour finds whether one route that uses no edge twice can pass through
// all the needed nodes of a block, how likely that is, and the shortest such route.
//
// By Euler's theorem, such a route is a connected set of edges that is odd at
// its two ends, if it has any, and even everywhere else. The block's edges are
// joined in the order of its tape. A trace is what a choice of a table's edges
// shows at the table's nodes, and the shortest tour needs only the least length
// of each trace. But one state of the edges allows many choices, so for the
// probability a row is a family of traces. Families grow far faster with a
// table's width than partitions do, hence the limits.
package tour

import (
	"context"
	"errors"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
)

// Widest is the most nodes and risks that a table may hold.
const Widest = 8

// narrowest is the width of a wheel. Up to it there are few families, so work is not counted.
const narrowest = 3

// The two limits.
var (
	ErrTooWide = tape.ErrTooWide
	ErrTooLong = errors.New("too many steps")
)

// An overlap relates the variables of two tables and of their join. Each has a
// bit for each variable that either table holds, in ascending order.
type overlap struct{ left, right, kept uint32 }

// A seam is all that a join depends on, apart from its operands' rows.
type seam struct {
	nodes, switches overlap
	// odd marks the eliminated nodes at which the route must have an odd number of edges.
	odd uint32
}

// A leaf is all that an edge's table depends on. The zero leaf holds nothing.
type leaf struct {
	isEdge   bool
	needed   uint8 // a bit for each end
	switches int
}

// A step pushes a leaf, or joins the last two tables.
type step struct {
	isJoin bool
	leaf   leaf
	edge   int32
	seam   seam
	// eliminated are the inputs of the switches that the join drops.
	eliminated []int32
}

// An Outline is the order of work on a block.
type Outline struct {
	steps []step
	width int
}

// Narrow reports whether the block is solved in linear time, outside any limit.
func (o *Outline) Narrow() bool { return o.width <= narrowest }

// NewOutline plans for a route that has an odd number of edges at the marked
// nodes. It fails with ErrTooWide if a table would pass Widest.
func NewOutline(ctx context.Context, b *block.Block, odd []bool) (*Outline, error) {
	order, err := tape.NewJob(ctx, b).Order(ctx, Widest)
	if err != nil {
		return nil, err
	}
	d := newDrafter(b, odd)
	for _, next := range order {
		if next == tape.StepJoin {
			d.join()
		} else {
			d.edge(next)
		}
	}
	if len(order) == 1 { // only a join eliminates
		d.steps, d.stack = append(d.steps, step{}), append(d.stack, scope{})
		d.join()
	}
	return &d.Outline, nil
}

// A scope lists a table's nodes, and the inputs of its switches. Both ascend.
type scope struct{ nodes, switches []int32 }

type drafter struct {
	Outline
	block    *block.Block
	odd      []bool
	switches [][]int32 // of each edge
	// The number of tables, made or to come, that hold each node and each input.
	nodeHolders, switchHolders []int32
	stack                      []scope
}

func newDrafter(b *block.Block, odd []bool) *drafter {
	d := &drafter{
		block: b, odd: odd, switches: make([][]int32, len(b.Edges)),
		nodeHolders: make([]int32, len(b.Needed)), switchHolders: make([]int32, b.Inputs()),
	}
	d.steps = make([]step, 0, 2*len(b.Edges)+1)
	d.nodeHolders[0]++ // so that the entry is never eliminated
	for _, ends := range b.Edges {
		d.nodeHolders[ends[0]]++
		d.nodeHolders[ends[1]]++
	}
	input := int32(len(b.Edges))
	hold := func(e int32) {
		d.switches[e] = append(d.switches[e], input)
		d.switchHolders[input]++
	}
	if len(b.Routers) > 0 {
		g := b.Graph()
		for _, v := range b.Routers {
			for _, arc := range g.Arcs(v) {
				hold(arc.Edge)
			}
			input++
		}
	}
	for _, edges := range b.Risks {
		for _, e := range edges {
			hold(e)
		}
		input++
	}
	return d
}

func (d *drafter) edge(e int32) {
	nodes := slices.Sorted(slices.Values(d.block.Edges[e][:]))
	l := leaf{isEdge: true, switches: len(d.switches[e])}
	for end, v := range nodes {
		if d.block.Needed[v] {
			l.needed |= 1 << end
		}
	}
	d.steps, d.stack = append(d.steps, step{leaf: l, edge: e}), append(d.stack, scope{nodes, d.switches[e]})
}

func (d *drafter) join() {
	top := len(d.stack) - 2
	a, b := d.stack[top], d.stack[top+1]
	var joined scope
	s := step{isJoin: true}
	s.seam.nodes, joined.nodes = merge(a.nodes, b.nodes, d.nodeHolders, func(v int32, bit uint32) {
		if d.odd[v] {
			s.seam.odd |= bit
		}
	})
	s.seam.switches, joined.switches = merge(a.switches, b.switches, d.switchHolders, func(input int32, _ uint32) {
		s.eliminated = append(s.eliminated, input)
	})
	d.width = max(d.width, len(joined.nodes)+len(joined.switches))
	d.steps, d.stack = append(d.steps, s), append(d.stack[:top], joined)
}

// merge returns the variables of two tables that some other table holds, and eliminates the rest.
func merge(a, b, holders []int32, eliminate func(v int32, bit uint32)) (o overlap, kept []int32) {
	for bit := uint32(1); len(a) > 0 || len(b) > 0; bit <<= 1 {
		var v int32
		switch {
		case len(b) == 0 || len(a) > 0 && a[0] < b[0]:
			v, a, o.left = a[0], a[1:], o.left|bit
		case len(a) == 0 || b[0] < a[0]:
			v, b, o.right = b[0], b[1:], o.right|bit
		default:
			v, a, b, o.left, o.right = a[0], a[1:], b[1:], o.left|bit, o.right|bit
			holders[v]--
		}
		if holders[v] > 1 {
			kept, o.kept = append(kept, v), o.kept|bit
		} else {
			eliminate(v, bit)
		}
	}
	return o, kept
}

// spread moves the low bits of x to the places that mask marks.
func spread(x, mask uint32) (out uint32) {
	for ; x != 0; x, mask = x>>1, mask&(mask-1) {
		out |= (x & 1) * (mask & -mask)
	}
	return out
}

// gather undoes spread.
func gather(x, mask uint32) (out uint32) {
	for bit := uint32(1); x&mask != 0; bit, mask = bit<<1, mask&(mask-1) {
		if x&mask&-mask != 0 {
			out |= bit
		}
	}
	return out
}
