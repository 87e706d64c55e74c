package connectivity

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A layout is a network cut into parts that fail independently: its blocks,
// with those that share a risk made one.
type layout struct {
	elements
	// graph has the network's nodes and then the root, which stands for all
	// gateways. Its edges are the links, and then one from the root to each
	// gateway whose router can fail.
	graph *graph.Graph
	root  int32
	// stub is the element that stands for the edges from the root.
	stub int32
	// piece numbers each node's connected piece; the root's is 0.
	piece []int32
	// parts has each after the one that it hangs on.
	parts []part
}

// A part is a block, with what its numbers stand for in the network.
type part struct {
	block.Block
	// nodes may be fewer than the block's: the rest only join up the stretches
	// of a link with many risks.
	nodes  []int32
	inputs []int32 // elements
}

func (p *part) entry() int32 { return p.nodes[0] }

// rootedLayout lays out what the gateways can reach. A part's figures are on
// condition that its entry is connected, so the entry's router is left out.
func rootedLayout(net *topology.Network, gateways []int) *layout {
	l := newLayout(net, gateways)
	c := newCutter(l, net)
	blocks, rooted := c.graph.Blocks(l.root)
	for v := range net.Nodes {
		c.needed[v] = !net.Nodes[v].Junction
	}
	graph.SpreadNeeded(blocks[:rooted], c.needed)
	l.parts = c.parts(blocks[:rooted], 1)
	return l
}

// pairLayout lays out every piece, with all routers.
func pairLayout(net *topology.Network) *layout {
	l := newLayout(net, nil)
	c := newCutter(l, net)
	blocks, _ := c.graph.Blocks(l.root)
	c.needed = slices.Repeat([]bool{true}, len(c.needed))
	l.parts = c.parts(blocks, 0)
	return l
}

// islandLayout hangs each piece on the root by an edge that is always down, so
// that the islands are the needed classes that the parts lose. Blocks that meet
// at a junction, or at a router that can fail, do not count independently and are made one.
func islandLayout(net *topology.Network) *layout {
	l := newLayout(net, nil)
	edges := slices.Clip(l.graph.Edges)
	for v, piece := range l.piece[:l.root] {
		if piece == int32(v)+1 {
			edges = append(edges, graph.Edge{l.root, int32(v)})
		}
	}
	l.graph = graph.New(l.graph.Nodes(), edges)
	clear(l.piece)
	l.stub = l.broken()
	c := newCutter(l, net)
	c.tie(func(v int32) bool { return net.Nodes[v].Junction || l.canFail(l.router(v)) })
	for v := range net.Nodes {
		c.needed[v] = !net.Nodes[v].Junction
	}
	blocks, _ := c.graph.Blocks(l.root)
	l.parts = c.parts(blocks, 1)
	return l
}

func newLayout(net *topology.Network, gateways []int) *layout {
	l := &layout{elements: newElements(net), root: int32(len(net.Nodes))}
	l.stub = l.perfect()
	isRoot := make([]bool, len(net.Nodes))
	var stubs []graph.Edge
	for _, v := range gateways {
		if l.canFail(l.router(int32(v))) {
			stubs = append(stubs, graph.Edge{l.root, int32(v)})
		} else {
			isRoot[v] = true
		}
	}
	edges := make([]graph.Edge, len(net.Links), len(net.Links)+len(stubs))
	for i := range net.Links {
		for end, v := range [2]int{net.Links[i].A, net.Links[i].B} {
			if edges[i][end] = int32(v); isRoot[v] {
				edges[i][end] = l.root
			}
		}
	}
	l.graph = graph.New(len(net.Nodes)+1, append(edges, stubs...))

	l.piece = make([]int32, l.graph.Nodes())
	seen := slices.Concat(isRoot, []bool{false})
	l.graph.Reach(l.root, seen, nil)
	for v := range l.root {
		if !seen[v] {
			for _, u := range l.graph.Reach(v, seen, nil) {
				l.piece[u] = v + 1
			}
		}
	}
	return l
}

// A cutter turns blocks into parts.
type cutter struct {
	*layout
	net *topology.Network
	// graph is the layout's with a node for each risk, joined to the ends of its
	// links, which draws them into one block.
	graph  *graph.Graph
	needed []bool
	local  []int32
}

func newCutter(l *layout, net *topology.Network) *cutter {
	c := &cutter{layout: l, net: net, graph: l.graph}
	edges, nodes := slices.Clip(l.graph.Edges), int32(l.graph.Nodes())
	// A risk must not join two pieces, so it has a node in each.
	riskNodes := make(map[[2]int32]int32)
	for i, ends := range l.graph.Edges[:len(net.Links)] {
		for _, risk := range c.risksOf(int32(i)) {
			key := [2]int32{risk, l.piece[ends[0]]}
			if riskNodes[key] == 0 {
				riskNodes[key] = nodes
				nodes++
			}
			edges = append(edges, graph.Edge{riskNodes[key], ends[0]}, graph.Edge{riskNodes[key], ends[1]})
		}
	}
	if len(riskNodes) > 0 {
		c.graph = graph.New(int(nodes), edges)
	}
	c.needed, c.local = make([]bool, nodes), make([]int32, nodes)
	return c
}

// tie draws the blocks that meet at each chosen node into one, by a new node joined to it and its neighbours.
func (c *cutter) tie(chosen func(v int32) bool) {
	edges, nodes := slices.Clip(c.graph.Edges), int32(c.graph.Nodes())
	for v := range c.root {
		if arcs := c.layout.graph.Arcs(v); len(arcs) > 1 && chosen(v) {
			edges = append(edges, graph.Edge{nodes, v})
			for _, arc := range arcs {
				edges = append(edges, graph.Edge{nodes, arc.To})
			}
			nodes++
		}
	}
	if len(edges) > len(c.graph.Edges) {
		c.graph = graph.New(int(nodes), edges)
	}
}

// risksOf returns the elements of the risks that can take an edge down.
func (c *cutter) risksOf(edge int32) (risks []int32) {
	if ends := c.layout.graph.Edges[edge]; int(edge) >= c.links || ends[0] == ends[1] {
		return nil
	}
	for _, r := range c.net.Links[edge].Risks {
		if risk := c.risk(r); c.canFail(risk) {
			risks = append(risks, risk)
		}
	}
	slices.Sort(risks)
	return slices.Compact(risks)
}

// parts makes a part of each block, with the routers of its nodes from firstRouter on.
func (c *cutter) parts(blocks []graph.Block, firstRouter int) []part {
	parts := make([]part, len(blocks))
	for i, b := range blocks {
		// What was added for risks has the highest numbers.
		nodes, _ := slices.BinarySearch(b.Nodes[1:], c.root+1)
		edges, _ := slices.BinarySearch(b.Edges, int32(len(c.layout.graph.Edges)))
		b = c.graph.DepthFirst(graph.Block{Nodes: b.Nodes[:1+nodes], Edges: b.Edges[:edges]}, c.local)

		p := &parts[i]
		p.nodes, p.Edges, p.Needed = b.Nodes, c.graph.SubEdges(b, c.local), make([]bool, len(b.Nodes))
		for local, v := range b.Nodes {
			p.Needed[local] = c.needed[v] || local == 0
		}
		p.inputs = make([]int32, len(b.Edges))
		for local, e := range b.Edges {
			if p.inputs[local] = e; int(e) >= c.links {
				p.inputs[local] = c.stub
			}
		}
		risks := c.attachRisks(p, b.Edges)
		for local := firstRouter; local < len(b.Nodes); local++ {
			if router := c.router(b.Nodes[local]); c.canFail(router) {
				p.Routers, p.inputs = append(p.Routers, int32(local)), append(p.inputs, router)
			}
		}
		p.inputs = append(p.inputs, risks...)
	}
	return parts
}

// attachRisks fills the part's Risks, and returns their elements. A link with
// too many gets perfect stretches in series, which take a few each.
func (c *cutter) attachRisks(p *part, edges []int32) (risks []int32) {
	if len(c.net.Risks) == 0 {
		return nil
	}
	place := make(map[int32]int)
	for local, e := range edges {
		stretch := int32(local)
		for n, risk := range c.risksOf(e) {
			if n > 0 && n%block.MaxRisksPerEdge == 0 {
				joint := int32(len(p.Needed))
				p.Edges = append(p.Edges, graph.Edge{joint, p.Edges[stretch][1]})
				p.Edges[stretch][1], stretch = joint, int32(len(p.Edges)-1)
				p.Needed, p.inputs = append(p.Needed, false), append(p.inputs, c.perfect())
			}
			if place[risk] == 0 {
				risks, p.Risks = append(risks, risk), append(p.Risks, nil)
				place[risk] = len(risks)
			}
			p.Risks[place[risk]-1] = append(p.Risks[place[risk]-1], stretch)
		}
	}
	return risks
}
