package connectivity

import (
	"hash/fnv"
	"strconv"
)

// seeds returns one for each of a part's inputs. They come from the ids, so that each
// input keeps its sampled states and its draws in a changed network.
func (a *Analyzer) seeds(p *part) []uint64 {
	seeds := make([]uint64, len(p.inputs))
	taken := make(map[uint64]bool, len(seeds))
	for local, element := range p.inputs {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(a.idOf(element)))
		// Inputs must be independent even if they have one id, or none.
		for taken[hash.Sum64()] {
			_, _ = hash.Write([]byte(strconv.Itoa(local)))
		}
		seeds[local] = hash.Sum64()
		taken[seeds[local]] = true
	}
	return seeds
}

// idOf returns the id of a link, router or risk, after its kind.
func (a *Analyzer) idOf(element int32) string {
	l := a.layout
	switch {
	case element < l.router(0):
		return "link " + a.net.Links[element].ID
	case element < l.risk(0):
		return "router " + a.net.Nodes[element-l.router(0)].ID
	case element < l.broken():
		return "risk " + a.net.Risks[element-l.risk(0)].ID
	}
	return ""
}
