// Package sample estimates the figures of a block that is too wide for a tape,
// from random states of its inputs.
//
// States are simulated 64 at a time, one in each bit of a word. What is likely
// and small is worked out exactly, and only the remainder is left to chance:
//
//   - A node is surely cut off if the window around the entry says so, or if it has
//     no working edge. The states estimate only how often it is cut off otherwise.
//   - For Broken, states are drawn on condition that no needed node is alone, and
//     weighted by the chance of that condition.
//   - An edge's importance and impact come from the states in which it is decisive,
//     corrected by how often it should have been the last edge of a node.
//
// An input's state depends only on its key, its chance and the number of the
// word. So the figures do not depend on the number of cores, and two networks
// that differ in a link see the same states of all the others.
package sample

import (
	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
)

// A Sampler holds what depends only on a block's shape. It is immutable.
type Sampler struct {
	layout
	window *window // nil if none fits
}

// A layout is a block with its nodes in order.
type layout struct {
	block *block.Block
	graph *graph.Graph
	// order has the nodes by their distance from the entry, and rank is its inverse.
	order, rank []int32
	// router is the input of each node's router, or noRouter.
	router []int32
}

const noRouter = -1

// New prepares a block whose entry cannot fail. It compiles a tape of at most maxBytes.
func New(b *block.Block, maxBytes int64) *Sampler {
	s := &Sampler{layout: newLayout(b)}
	s.window = newWindow(&s.layout, maxBytes)
	return s
}

func newLayout(b *block.Block) layout {
	nodes := len(b.Needed)
	l := layout{block: b, graph: b.Graph(), rank: make([]int32, nodes), router: make([]int32, nodes)}
	l.order = l.graph.Reach(0, make([]bool, nodes), nil)
	for rank, v := range l.order {
		l.rank[v] = int32(rank)
		l.router[v] = noRouter
	}
	for i, v := range b.Routers {
		l.router[v] = int32(len(b.Edges) + i)
	}
	return l
}

// A Question gives a block its numbers.
type Question struct {
	Chances []block.Chance[float64]
	// Keys seed the inputs. Those of inputs that may be either up or down must differ.
	Keys []uint64
	// Run numbers independent estimates with the same keys.
	Run int
	// Weights are the nodes', for Impact. Without them, Importance and Impact are left at 0.
	Weights []float64
}

// routerDown returns the chance that a node's router is down.
func (l *layout) routerDown(q *Question, v int32) float64 {
	if l.router[v] == noRouter {
		return 0
	}
	return q.Chances[l.router[v]].Down
}
