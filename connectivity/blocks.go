package connectivity

import (
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A blockList is a network's blocks, as [topology.Network.Blocks] gives them.
type blockList struct {
	blocks []topology.Block
	// ofLink has the place of each link's block. Only the loaded network's list has it.
	ofLink []int32
}

func (a *Analyzer) addBlocks(r *Report) {
	blocks := a.blocksInService()
	total := 0
	for i := range blocks {
		total += len(blocks[i].Nodes)
	}
	ids := make([]string, 0, total)
	r.Form = topology.FormOf(blocks)
	r.Blocks = make([]Block, len(blocks))
	for i, b := range blocks {
		first := len(ids)
		for _, v := range b.Nodes {
			ids = append(ids, a.net.Nodes[v].ID)
		}
		r.Blocks[i] = Block{Form: b.Form, Nodes: slices.Clip(ids[first:])}
		if b.Hub >= 0 {
			r.Blocks[i].Hub = a.net.Nodes[b.Hub].ID
		}
	}
}

func (a *Analyzer) blocksInService() []topology.Block {
	s := a.structure()
	if a.loaded.blocks == nil {
		a.loaded.blocks = newBlockList(a.net, a.gateways)
	}
	if s.blocks == nil {
		s.blocks = a.splitBlocks()
	}
	return s.blocks.blocks
}

func newBlockList(net *topology.Network, gateways []int) *blockList {
	list := &blockList{blocks: net.Blocks(gateways), ofLink: make([]int32, len(net.Links))}
	for i, b := range list.blocks {
		for _, link := range b.Links {
			list.ofLink[link] = int32(i)
		}
	}
	return list
}

// splitBlocks returns the blocks of the links in service, without their Links. Finding
// a block's form is most of the work, so it takes over those that have not changed.
func (a *Analyzer) splitBlocks() *blockList {
	merged := make([]int32, len(a.net.Nodes))
	for v := range merged {
		merged[v] = int32(v)
	}
	root := int32(a.gateways[0])
	for _, v := range a.gateways {
		merged[v] = root
	}
	edges := make([]graph.Edge, len(a.net.Links))
	for i := range edges {
		edges[i] = graph.Edge{merged[a.net.Links[i].A], merged[a.net.Links[i].B]}
	}
	g := a.withoutExcluded(len(merged), edges)

	found, _ := g.Blocks(root)
	list := &blockList{blocks: make([]topology.Block, len(found))}
	local := make([]int32, len(merged))
	for i, b := range found {
		list.blocks[i] = a.loaded.blocks.blocks[a.loaded.blocks.ofLink[b.Edges[0]]]
		whole := &list.blocks[i]
		if len(whole.Links) != len(b.Edges) || merged[whole.Nodes[0]] != b.Nodes[0] {
			list.blocks[i] = a.newBlock(b, g.SubEdges(b, local))
		}
	}
	return list
}

// newBlock describes a block by taking it for a network of its own. Its edges are in its own numbers.
func (a *Analyzer) newBlock(b graph.Block, edges []graph.Edge) topology.Block {
	alone := topology.Network{Nodes: make([]topology.Node, len(b.Nodes)), Links: make([]topology.Link, len(edges))}
	// The entry stands for all the gateways that the block touches.
	var nodes []int
	for i, e := range edges {
		alone.Links[i] = topology.Link{A: int(e[0]), B: int(e[1])}
		link := &a.net.Links[b.Edges[i]]
		for end, v := range [2]int{link.A, link.B} {
			if e[end] == 0 && !slices.Contains(nodes, v) {
				nodes = append(nodes, v)
			}
		}
	}
	for _, v := range b.Nodes[1:] {
		nodes = append(nodes, int(v))
	}

	form := alone.Blocks([]int{0})[0]
	described := topology.Block{Nodes: nodes, Form: form.Form, Hub: -1}
	switch {
	case form.Hub == 0:
		described.Hub = nodes[0]
	case form.Hub > 0:
		described.Hub = int(b.Nodes[form.Hub])
	}
	return described
}
