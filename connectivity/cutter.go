package connectivity

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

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
	edges := slices.Clip(l.graph.Edges)
	nodes := int32(l.graph.Nodes())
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
	c.needed = make([]bool, nodes)
	c.local = make([]int32, nodes)
	return c
}

// tie draws the blocks that meet at each chosen node into one, by a new node joined to it and its neighbours.
func (c *cutter) tie(chosen func(v int32) bool) {
	edges := slices.Clip(c.graph.Edges)
	nodes := int32(c.graph.Nodes())
	for v := range c.root {
		arcs := c.layout.graph.Arcs(v)
		if len(arcs) > 1 && chosen(v) {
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
	ends := c.layout.graph.Edges[edge]
	if int(edge) >= c.links || ends[0] == ends[1] {
		return nil
	}
	for _, r := range c.net.Links[edge].Risks {
		risk := c.risk(r)
		if c.canFail(risk) {
			risks = append(risks, risk)
		}
	}
	slices.Sort(risks)
	return slices.Compact(risks)
}

// rootedBlocks returns the blocks that the root reaches, and marks the nodes that a site depends on.
func (c *cutter) rootedBlocks() []graph.Block {
	blocks, rooted := c.graph.Blocks(c.root)
	for v := range c.net.Nodes {
		c.needed[v] = !c.net.Nodes[v].Junction
	}
	graph.SpreadNeeded(blocks[:rooted], c.needed)
	return blocks[:rooted]
}

// parts makes a part of each block, with the routers of its nodes from firstRouter on.
func (c *cutter) parts(blocks []graph.Block, firstRouter int) []part {
	parts := make([]part, len(blocks))
	for i, b := range blocks {
		parts[i] = c.part(b, firstRouter)
	}
	return parts
}

// own returns a block without what the cutter added to it, which has the highest numbers.
func (c *cutter) own(b graph.Block) graph.Block {
	nodes, _ := slices.BinarySearch(b.Nodes[1:], c.root+1)
	edges, _ := slices.BinarySearch(b.Edges, int32(len(c.layout.graph.Edges)))
	return graph.Block{Nodes: b.Nodes[:1+nodes], Edges: b.Edges[:edges]}
}

func (c *cutter) part(b graph.Block, firstRouter int) part {
	b = c.graph.DepthFirst(c.own(b), c.local)
	p := part{nodes: b.Nodes, inputs: make([]int32, len(b.Edges))}
	p.Edges = c.graph.SubEdges(b, c.local)
	p.Needed = make([]bool, len(b.Nodes))
	for local, v := range b.Nodes {
		p.Needed[local] = c.needed[v] || local == 0
	}
	for local, e := range b.Edges {
		p.inputs[local] = e
		if int(e) >= c.links {
			p.inputs[local] = c.stub
		}
	}
	risks := c.attachRisks(&p, b.Edges)
	for local := firstRouter; local < len(b.Nodes); local++ {
		router := c.router(b.Nodes[local])
		if c.canFail(router) {
			p.Routers = append(p.Routers, int32(local))
			p.inputs = append(p.inputs, router)
		}
	}
	p.inputs = append(p.inputs, risks...)
	return p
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
				p.Edges[stretch][1] = joint
				stretch = int32(len(p.Edges) - 1)
				p.Needed = append(p.Needed, false)
				p.inputs = append(p.inputs, c.perfect())
			}
			if place[risk] == 0 {
				risks = append(risks, risk)
				p.Risks = append(p.Risks, nil)
				place[risk] = len(risks)
			}
			p.Risks[place[risk]-1] = append(p.Risks[place[risk]-1], stretch)
		}
	}
	return risks
}
