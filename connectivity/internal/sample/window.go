package sample

import (
	"context"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/graph"
)

// A window is the nodes nearest the entry, with all the others merged into one
// last node that cannot fail. Merging only adds paths, so a node that is cut off
// in the window is cut off in the block. A cut near the entry loses nearly every
// node at once, so without the window it would be most of every node's variance.
type window struct {
	layout
	tape *tape.Tape
	// inputs are the block's numbers for those of the window.
	inputs []int32
}

// newWindow returns the largest window whose exact tape is small, or nil.
func newWindow(l *layout, maxBytes int64) *window {
	// A larger tape would take longer to compile than the samples that it saves.
	const mostNodes, mostBytes = 32, 1 << 18
	ctx := context.Background() // so little work needs no way to stop it
	for size := min(mostNodes, len(l.order)/2); size > 0; size = size * 2 / 3 {
		b, inputs := l.nearest(int32(size))
		job := tape.NewJob(ctx, b)
		if job.FarTooWide(ctx, mostBytes) {
			continue
		}
		t, err := job.Exact(ctx, min(maxBytes, mostBytes), false)
		if err == nil {
			return &window{layout: newLayout(b), tape: t, inputs: inputs}
		}
	}
	return nil
}

// nearest returns the block of a window, whose nodes are numbered by their rank.
func (l *layout) nearest(size int32) (b *block.Block, inputs []int32) {
	b = &block.Block{Needed: make([]bool, size+1)}
	b.Needed[0] = true
	edgeInWindow := make(map[int32]int32)
	for e, ends := range l.block.Edges {
		merged := graph.Edge{min(l.rank[ends[0]], size), min(l.rank[ends[1]], size)}
		if merged[0] != merged[1] {
			edgeInWindow[int32(e)] = int32(len(b.Edges))
			b.Edges = append(b.Edges, merged)
			inputs = append(inputs, int32(e))
		}
	}
	for rank, v := range l.order[:size] {
		if l.router[v] != noRouter {
			b.Routers = append(b.Routers, int32(rank))
			inputs = append(inputs, l.router[v])
		}
	}
	for risk, edges := range l.block.Risks {
		var inside []int32
		for _, e := range edges {
			number, ok := edgeInWindow[e]
			if ok {
				inside = append(inside, number)
			}
		}
		if len(inside) > 0 {
			b.Risks = append(b.Risks, inside)
			inputs = append(inputs, int32(len(l.block.Edges)+len(l.block.Routers)+risk))
		}
	}
	return b, inputs
}

// outside returns the node that stands for all the others.
func (w *window) outside() int32 { return int32(len(w.order) - 1) }

// cutOff returns the exact chance that each node of the window is cut off in it.
func (w *window) cutOff(q *Question) []float64 {
	chances := make([]block.Chance[float64], len(w.inputs))
	for i, input := range w.inputs {
		chances[i] = q.Chances[input]
	}
	f := newFigures(w.block)
	new(tape.Player).Play(w.tape, tape.Inputs{Chances: chances, Weights: make([]float64, len(w.order))}, f)
	return f.CutOff
}

// follow gives the window the states of its block.
func (w *window) follow(inWindow, inBlock *states) {
	for i, input := range w.inputs {
		inWindow.up[i] = inBlock.up[input]
	}
	inWindow.connect()
}

func newFigures(b *block.Block) *block.Figures {
	return &block.Figures{
		CutOff:     make([]float64, len(b.Needed)),
		Importance: make([]float64, b.Inputs()), Impact: make([]float64, b.Inputs()),
	}
}
