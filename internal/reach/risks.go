package reach

import (
	"maps"
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// Risks returns the shared risks that would each cut a node off. The caller must not change them.
func (p *Paths) Risks(node int) []int {
	if p.network.Risks == nil {
		return nil
	}
	return p.risks()[node]
}

// NewRisks returns the shared risks that would cut a node off, and would not have before.
func (p *Paths) NewRisks(before *Paths, node int) []int {
	var risks []int
	for _, risk := range p.Risks(node) {
		if !slices.Contains(before.Risks(node), risk) {
			risks = append(risks, risk)
		}
	}
	return risks
}

// Harmful returns a link's risks without those that are declared never to strike.
func Harmful(ofLink []int, declared []topology.Risk) []int {
	harmless := func(risk int) bool { return declared[risk].Reliability.Down == 0 }
	if !slices.ContainsFunc(ofLink, harmless) {
		return ofLink
	}
	return slices.DeleteFunc(slices.Clone(ofLink), harmless)
}

// findRisks returns Risks for every node.
//
// A risk cuts a node off if it cuts off the entry of the node's block, or parts the
// two within the block. So each risk is tried only on the blocks that it touches,
// and a thousand regions with a few risks each cost little more than one search.
func (p *Paths) findRisks() [][]int {
	risks := make([][]int, len(p.nodes))
	inBlock := make([]bool, len(p.rooted.Edges))
	spared := make([]bool, len(p.nodes))
	for _, block := range p.blocks {
		entry := block.Nodes[0]
		for _, node := range block.Nodes[1:] {
			risks[node] = slices.Clip(risks[entry])
		}
		set(inBlock, block.Edges, true)
		for _, risk := range p.risksWithin(block) {
			if slices.Contains(risks[entry], risk) {
				continue
			}
			set(spared, block.Nodes, false)
			p.rooted.Reach(entry, spared, func(arc graph.Arc) bool {
				return inBlock[arc.Edge] && !slices.Contains(p.risksOf(arc.Edge), risk)
			})
			for _, node := range block.Nodes {
				if !spared[node] {
					risks[node] = append(risks[node], risk)
				}
			}
		}
		set(inBlock, block.Edges, false)
	}
	return risks
}

// risksWithin returns the risks that hold enough of a block's links to break it.
func (p *Paths) risksWithin(block graph.Block) []int {
	links := map[int]int{}
	for _, edge := range block.Edges {
		for _, risk := range p.risksOf(edge) {
			links[risk]++
		}
	}
	enough := min(2, len(block.Edges))
	maps.DeleteFunc(links, func(_, count int) bool { return count < enough })
	return slices.Sorted(maps.Keys(links))
}

func (p *Paths) risksOf(edge int32) []int {
	if !p.isLink(edge) {
		return nil
	}
	return p.network.Risks(int(edge))
}

func set(marks []bool, indexes []int32, value bool) {
	for _, i := range indexes {
		marks[i] = value
	}
}
