package forecast

import (
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// paths follows which nodes have a path to a gateway while links fail and come back.
// A change costs a search round the nearest detour, or of the nodes that it cuts off, so
// a long log of a large network takes no pass over the whole for each of its rows.
type paths struct {
	// graph has the network's nodes and links, and a root with an edge to each gateway.
	graph     *graph.Graph
	root      int32
	down      []bool
	connected []bool

	// mark has the number of the search that last came to each node.
	mark     []int
	searches int
	queues   [2][]int32
}

func edgesOf(net *topology.Network) []graph.Edge {
	edges := make([]graph.Edge, len(net.Links))
	for i := range net.Links {
		edges[i] = graph.Edge{int32(net.Links[i].A), int32(net.Links[i].B)}
	}
	return edges
}

func newPaths(net *topology.Network, gateways []int) *paths {
	root := int32(len(net.Nodes))
	edges := edgesOf(net)
	for _, v := range gateways {
		edges = append(edges, graph.Edge{root, int32(v)})
	}
	p := &paths{
		graph:     graph.New(len(net.Nodes)+1, edges),
		root:      root,
		down:      make([]bool, len(edges)),
		connected: make([]bool, len(net.Nodes)+1),
		mark:      make([]int, len(net.Nodes)+1),
	}
	p.graph.Reach(root, p.connected, nil)
	return p
}

func (p *paths) works(arc graph.Arc) bool { return !p.down[arc.Edge] }

// set changes a link, and returns the nodes that lose or regain their path. They are good until the next call.
func (p *paths) set(link int32, down bool) []int32 {
	ends := p.graph.Edges[link]
	unchanged := p.down[link] == down
	p.down[link] = down
	switch {
	case unchanged || ends[0] == ends[1]:
		return nil
	case down && p.connected[ends[0]]:
		lost := p.lostSide(ends)
		for _, v := range lost {
			p.connected[v] = false
		}
		return lost
	case down || p.connected[ends[0]] == p.connected[ends[1]]:
		return nil
	case p.connected[ends[0]]:
		return p.graph.Reach(ends[1], p.connected, p.works)
	default:
		return p.graph.Reach(ends[0], p.connected, p.works)
	}
}

// lostSide searches from both ends of a failed link in turn, until the
// searches meet, or one has found all its nodes and no gateway among them.
func (p *paths) lostSide(ends graph.Edge) []int32 {
	marks := [2]int{p.searches + 1, p.searches + 2}
	p.searches += len(marks)
	for side, v := range ends {
		p.mark[v] = marks[side]
		p.queues[side] = append(p.queues[side][:0], v)
	}
	for next := 0; ; next++ {
		for side, queue := range p.queues {
			if next >= len(queue) {
				if p.mark[p.root] != marks[side] {
					return queue
				}
				continue
			}
			for _, arc := range p.graph.Arcs(queue[next]) {
				switch {
				case !p.works(arc) || p.mark[arc.To] == marks[side]:
				case p.mark[arc.To] == marks[1-side]:
					return nil
				default:
					p.mark[arc.To] = marks[side]
					p.queues[side] = append(p.queues[side], arc.To)
				}
			}
		}
	}
}
