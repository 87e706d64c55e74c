package topology

import "github.com/reliad/reliad/internal/graph"

// A Form names the shape of a block or of a whole network.
type Form string

// The forms.
const (
	// Bridge is a block of one link.
	Bridge Form = "bridge"
	// SeriesParallel is a block that series and parallel reductions turn into one
	// link, or a network of such blocks and bridges.
	SeriesParallel Form = "series-parallel"
	// RadialCircle is a block that those reductions turn into a wheel.
	RadialCircle Form = "radial-circle"
	// GluedRadialCircle is a network that has wheels, and no general block.
	GluedRadialCircle Form = "glued-radial-circle"
	// General is anything else.
	General Form = "general"
)

// FormOf returns the form of the network that the blocks make up.
func FormOf(blocks []Block) Form {
	form := SeriesParallel
	for _, block := range blocks {
		if block.Form == General {
			return General
		}
		if block.Form == RadialCircle {
			form = GluedRadialCircle
		}
	}
	return form
}

// classify returns the form of a block of several links, and its hub or -1.
func classify(block *graph.Graph) (form Form, hub int32) {
	degree := graph.Reduce(block, nil).Degrees(block.Nodes())
	left := int32(0)
	hub = -1
	for v, d := range degree {
		if d == 0 {
			continue
		}
		left++
		// Any node of a three-spoke wheel could be its hub: take the one that had most links.
		if hub < 0 || d > degree[hub] || d == degree[hub] && len(block.Arcs(int32(v))) > len(block.Arcs(hub)) {
			hub = int32(v)
		}
	}
	if left == 2 {
		return SeriesParallel, -1
	}
	// With the hub taken out, a block stays connected. If each other node then
	// has two neighbours, they form one rim.
	for v, d := range degree {
		if int32(v) == hub && d != left-1 || int32(v) != hub && d != 0 && d != 3 {
			return General, -1
		}
	}
	return RadialCircle, hub
}
