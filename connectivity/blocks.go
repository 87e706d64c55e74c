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
	ends := make([]graph.Edge, len(a.net.Links))
	for i := range ends {
		ends[i] = graph.Edge{int32(a.net.Links[i].A), int32(a.net.Links[i].B)}
	}
	a.loopExcluded(ends)
	g := graph.MergeRoots(len(a.net.Nodes), ends, a.gateways)

	found, _ := g.Blocks(g.Root)
	loaded := a.loaded.blocks
	list := &blockList{blocks: make([]topology.Block, len(found))}
	for i, b := range found {
		whole := loaded.blocks[loaded.ofLink[b.Edges[0]]]
		if len(whole.Links) == len(b.Edges) && g.Node(whole.Nodes[0]) == b.Nodes[0] {
			list.blocks[i] = whole
			continue
		}
		nodes, form, hub := g.Describe(b)
		list.blocks[i] = topology.Block{Nodes: nodes, Form: topology.Form(form), Hub: hub}
	}
	return list
}
