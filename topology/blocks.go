package topology

import "github.com/reliad/reliad/internal/graph"

// A Block is a part of a network that no single node's removal would split.
// Blocks fail independently, so probabilities multiply along the tree of blocks.
type Block struct {
	// Nodes index Network.Nodes. First comes the node through which the block
	// hangs on the gateways, or all the gateways that it touches.
	Nodes []int
	// Links index Network.Links.
	Links []int
	// Reachable says that the block has a path to a gateway.
	Reachable bool
	Form      Form
	// Hub is the centre of a RadialCircle block, and otherwise -1.
	Hub int
}

// Blocks splits the network into blocks, in linear time. The gateways, which
// index Nodes, count as one node, since a site needs only one of them. Each
// block comes after the one that it hangs on. Loops, links between gateways and
// nodes without links belong to no block.
func (n *Network) Blocks(gateways []int) []Block {
	if len(n.Nodes) == 0 {
		return nil
	}
	ends := make([]graph.Edge, len(n.Links))
	for i := range n.Links {
		ends[i] = graph.Edge{int32(n.Links[i].A), int32(n.Links[i].B)}
	}
	g := graph.MergeRoots(len(n.Nodes), ends, gateways)
	parts, rooted := g.Blocks(g.Root)

	blocks := make([]Block, len(parts))
	for b, part := range parts {
		nodes, form, hub := g.Describe(part)
		links := make([]int, len(part.Edges))
		for i, link := range part.Edges {
			links[i] = int(link)
		}
		blocks[b] = Block{Nodes: nodes, Links: links, Reachable: b < rooted && len(gateways) > 0, Form: Form(form), Hub: hub}
	}
	return blocks
}
