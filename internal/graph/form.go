package graph

// The forms of a block, by the names that package topology gives them.
const (
	Bridge         = "bridge"
	SeriesParallel = "series-parallel"
	RadialCircle   = "radial-circle"
	General        = "general"
)

// form returns that of a graph which is one block of several edges, and its hub or -1.
func (g *Graph) form() (form string, hub int32) {
	degree := Reduce(g, nil).Degrees(g.Nodes())
	left := int32(0)
	hub = -1
	for v, d := range degree {
		if d == 0 {
			continue
		}
		left++
		// Any node of a three-spoke wheel could be its hub: take the one that had most links.
		if hub < 0 || d > degree[hub] || (d == degree[hub] && len(g.Arcs(int32(v))) > len(g.Arcs(hub))) {
			hub = int32(v)
		}
	}
	if left == 2 {
		return SeriesParallel, -1
	}
	// With the hub taken out, a block stays connected. If each other node then
	// has two neighbours, they form one rim.
	if degree[hub] != left-1 {
		return General, -1
	}
	for v, d := range degree {
		if int32(v) != hub && d != 0 && d != 3 {
			return General, -1
		}
	}
	return RadialCircle, hub
}
