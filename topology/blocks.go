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
	root := 0
	if len(gateways) > 0 {
		root = gateways[0]
	}
	merged := make([]int32, len(n.Nodes))
	for v := range merged {
		merged[v] = int32(v)
	}
	for _, gateway := range gateways {
		merged[gateway] = int32(root)
	}
	edges := make([]graph.Edge, len(n.Links))
	for i := range n.Links {
		edges[i] = graph.Edge{merged[n.Links[i].A], merged[n.Links[i].B]}
	}
	g := graph.New(len(n.Nodes), edges)
	parts, rooted := g.Blocks(int32(root))

	blocks := make([]Block, len(parts))
	listed := make([]int, len(n.Nodes)) // the last block that listed a gateway, from 1
	local := make([]int32, len(n.Nodes))
	for b, part := range parts {
		block := Block{
			Nodes:     make([]int, 0, len(part.Nodes)),
			Links:     make([]int, len(part.Edges)),
			Reachable: b < rooted && len(gateways) > 0,
		}
		for i, link := range part.Edges {
			block.Links[i] = int(link)
			for _, end := range [2]int{n.Links[link].A, n.Links[link].B} {
				if merged[end] == part.Nodes[0] && listed[end] != b+1 {
					listed[end] = b + 1
					block.Nodes = append(block.Nodes, end)
				}
			}
		}
		for _, v := range part.Nodes[1:] {
			block.Nodes = append(block.Nodes, int(v))
		}
		block.Form, block.Hub = Bridge, -1
		if len(part.Edges) > 1 {
			form, hub := classify(g.Sub(part, local))
			block.Form = form
			if hub == 0 {
				block.Hub = block.Nodes[0]
			} else if hub > 0 {
				block.Hub = int(part.Nodes[hub])
			}
		}
		blocks[b] = block
	}
	return blocks
}
