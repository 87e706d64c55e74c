package connectivity

import (
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// quantiles are the intervals that the last finished draws gave.
type quantiles struct {
	// current is false until the draws for the links in service are finished.
	current       bool
	disconnection interval
	cutOff        []interval
	// bound is the sum of the parts' errors, which widens every interval.
	bound float64
}

type interval struct {
	low, high float64
	known     bool
}

// withdraw stops the old intervals from serving until new ones are drawn.
func (x *intervals) withdraw() {
	if x != nil {
		x.current = false
	}
}

// AddIntervals puts the intervals that were last drawn into one of the Analyzer's Reports. They serve
// through changes of reliability, but a Load or a change of the excluded links leaves none until the next draws are done.
func (a *Analyzer) AddIntervals(r *Report) {
	x := a.intervals
	if x == nil || !x.current {
		return
	}
	ends := make([][2]float64, 0, len(r.Sites)+1)
	widened := func(i interval) *[2]float64 {
		if !i.known {
			return nil
		}
		ends = append(ends, [2]float64{max(i.low-x.bound, 0), min(i.high+x.bound, 1)})
		return &ends[len(ends)-1]
	}
	certain := interval{low: 1, high: 1, known: true}

	disconnection := x.disconnection
	if a.stranded {
		disconnection = certain
	}
	r.DisconnectionInterval = widened(disconnection)

	sites := r.Sites
	for v, cutOff := range x.cutOff {
		if !a.isSite[v] || len(sites) == 0 {
			continue
		}
		switch {
		case !a.reaches(int32(v)):
			cutOff = certain
		case a.layout.isRoot[v]:
			cutOff = interval{known: true}
		}
		sites[0].CutOffInterval = widened(cutOff)
		sites = sites[1:]
	}
}

// takeQuantiles glues the parts' draws, for the network and for the nodes in or behind a part with new ones.
func (a *Analyzer) takeQuantiles() {
	x := a.intervals
	changed, visited, isEntry := a.partsToGlue()
	// reached holds the draws of each node's cutOff, where a visited part hangs on it.
	reached := map[int32][]float64{a.layout.root: make([]float64, x.wanted)}
	broken := make([]float64, x.wanted)
	var draws []float64
	x.bound = 0
	for i := range x.parts {
		p := &a.layout.parts[i]
		own := &x.parts[i]
		own.counted = true
		broken = own.glue(broken[:0], broken, p, 0)
		if a.reaches(p.entry()) {
			x.bound += own.bound
		}
		if !visited[i] {
			continue
		}
		for local, v := range p.nodes[1:] {
			if !changed[i] && !isEntry[v] {
				continue
			}
			draws = own.glue(draws[:0], reached[p.entry()], p, 1+local)
			if isEntry[v] {
				reached[v] = slices.Clone(draws)
			}
			if changed[i] {
				x.cutOff[v] = centralInterval(draws)
			}
		}
	}
	x.disconnection = centralInterval(broken)
	x.current = true
}

// partsToGlue marks as changed the parts with new draws and those behind them.
// Those, and the parts on the way to them, must be visited. isEntry marks the nodes that they hang on.
func (a *Analyzer) partsToGlue() (changed, visited, isEntry []bool) {
	parts := a.layout.parts
	changed = make([]bool, len(parts))
	for i := range parts {
		parent := a.partOfNode[parts[i].entry()]
		changed[i] = !a.intervals.parts[i].counted || (parent >= 0 && changed[parent])
	}
	visited = slices.Clone(changed)
	isEntry = make([]bool, len(a.partOfNode))
	for i := range slices.Backward(parts) {
		entry := parts[i].entry()
		parent := a.partOfNode[entry]
		if visited[i] && parent >= 0 {
			visited[parent] = true
			isEntry[entry] = true
		}
	}
	return changed, visited, isEntry
}

// glue appends, for each draw that both have, the chance of an earlier event or of the part's own at one place.
func (d *partDraws) glue(dst, earlier []float64, p *part, place int) []float64 {
	stride := len(p.nodes)
	for n := range min(len(earlier), len(d.values)/stride) {
		dst = append(dst, block.Either(earlier[n], d.values[n*stride+place].chance()))
	}
	return dst
}

// centralInterval sorts the draws, and returns their 5% and 95% quantiles.
func centralInterval(draws []float64) interval {
	if len(draws) < leastDraws {
		return interval{}
	}
	slices.Sort(draws)
	percentile := func(percent int) float64 { return draws[(len(draws)*percent-1)/100] }
	return interval{low: percentile(5), high: percentile(95), known: true}
}
