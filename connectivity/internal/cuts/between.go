package cuts

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
)

// FromEntry fills f with sums over smallest cuts of edges: for each node those
// between it and the entry. The graph must be biconnected.
func FromEntry(ctx context.Context, g *graph.Graph, needed []bool, failures []block.Term, weights []float64, f *block.Figures) error {
	f.Clear()
	c := newCounter(g, needed, 0, failures, true)
	derivatives := make([]float64, len(c.Edges))
	err := c.eachSmallest(ctx, uncuttable, func(cut kernelCut, term block.Term) error {
		f.Broken += term.Sum
		c.credit(derivatives, cut.edges, 1)
		return nil
	})
	c.unmerge(derivatives, f.Importance)

	// The smallest cuts of a set settle the nodes that they part from the entry.
	// The others are better connected to it, and form the next set.
	open := slices.Repeat([]bool{true}, g.Nodes())
	for err == nil && slices.Contains(open[1:], true) {
		set := open
		open, c = slices.Clone(set), newCounter(g, set, 0, failures, true)
		derivatives = make([]float64, len(c.Edges))
		err = c.eachSmallest(ctx, uncuttable, func(cut kernelCut, term block.Term) error {
			lost := 0.0
			for _, v := range cut.farSide {
				if set[v] {
					open[v] = false
					f.CutOff[v] += term.Sum
					lost += weights[v]
				}
			}
			c.credit(derivatives, cut.edges, lost)
			return nil
		})
		c.unmerge(derivatives, f.Impact)
	}
	return err
}

// Between holds, for any two nodes of a graph, the smallest cuts that part them.
//
// The smallest cuts of a class of nodes are those of each pair that they part.
// What they leave together are its subclasses, which have larger ones.
type Between struct {
	home    []int32 // of each node: the class that leaves it alone
	classes []class
}

type class struct {
	nodes  []int32
	parent int32
	cuts   []sideCut
}

type sideCut struct {
	farSide []int32 // ascending, of the class's nodes
	sum     float64
}

// NewBetween finds the cuts of a biconnected graph, and keeps about maxBytes of them at most.
func NewBetween(ctx context.Context, g *graph.Graph, failures []block.Term, maxBytes int64) (*Between, error) {
	b := &Between{home: make([]int32, g.Nodes())}
	b.classes = []class{{nodes: g.Reach(0, make([]bool, g.Nodes()), nil), parent: -1}}
	for i := 0; i < len(b.classes); i++ {
		cl, member := &b.classes[i], make([]bool, g.Nodes())
		for _, v := range cl.nodes {
			member[v], b.home[v] = true, int32(i)
		}
		err := newCounter(g, member, cl.nodes[0], failures, true).eachSmallest(ctx, uncuttable, func(cut kernelCut, term block.Term) error {
			farSide := slices.DeleteFunc(cut.farSide, func(v int32) bool { return !member[v] })
			slices.Sort(farSide)
			cl.cuts = append(cl.cuts, sideCut{farSide, term.Sum})
			const cutBytes, nodeBytes = 64, 4
			if maxBytes -= cutBytes + nodeBytes*int64(cap(farSide)); maxBytes < 0 {
				return ErrTooMany
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		for _, nodes := range cl.subclasses(g.Nodes()) {
			b.classes = append(b.classes, class{nodes: nodes, parent: int32(i)})
		}
	}
	return b, nil
}

// subclasses returns the sets of several nodes that none of the cuts parts.
func (cl *class) subclasses(nodes int) [][]int32 {
	group, groups := make([]int, nodes), 0
	for _, cut := range cl.cuts {
		moved := make(map[int]int)
		for _, v := range cut.farSide {
			if moved[group[v]] == 0 {
				groups++
				moved[group[v]] = groups
			}
			group[v] = moved[group[v]]
		}
	}
	var sets [][]int32
	place := make(map[int]int)
	for _, v := range cl.nodes {
		if place[group[v]] == 0 {
			sets = append(sets, nil)
			place[group[v]] = len(sets)
		}
		sets[place[group[v]]-1] = append(sets[place[group[v]]-1], v)
	}
	return slices.DeleteFunc(sets, func(set []int32) bool { return len(set) < 2 })
}

// Row sets row[v] to the sum over the smallest cuts between source and v.
func (b *Between) Row(source int32, row []float64) {
	clear(row)
	for at := b.home[source]; at >= 0; at = b.classes[at].parent {
		cl := &b.classes[at]
		for _, cut := range cl.cuts {
			if !contains(cut.farSide, source) {
				for _, v := range cut.farSide {
					row[v] += cut.sum
				}
				continue
			}
			for _, v := range cl.nodes {
				if !contains(cut.farSide, v) {
					row[v] += cut.sum
				}
			}
		}
	}
}

func contains(ascending []int32, v int32) bool {
	_, found := slices.BinarySearch(ascending, v)
	return found
}
