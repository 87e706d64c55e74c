package layout

import (
	"math"

	"github.com/reliad/reliad/topology"
)

// project returns the positions that the network states, with north up, at a
// scale that leaves room for as many nodes as it has.
func project(net *topology.Network) Layout {
	var given block
	geographic := true
	for _, node := range net.Nodes {
		if p := node.Position; p != nil {
			// Halved, so that no difference overflows.
			given.ids, given.at = append(given.ids, node.ID), append(given.at, Point{p.X / 2, -p.Y / 2})
			if p.Geographic {
				given.at[len(given.at)-1] = Point{p.X, -p.Y}
			}
			geographic = geographic && p.Geographic
		}
	}
	if len(given.at) == 0 {
		return nil
	}
	if geographic {
		flatten(given.at)
	}
	corner, size := bounds(given.at)
	extent := max(size.X, size.Y)
	if extent == 0 {
		return nil // all in one spot, as an editor leaves what was never laid out
	}
	side := 2.2 * math.Sqrt(float64(len(net.Nodes)))
	placed := Layout{}
	for i, id := range given.ids {
		p := given.at[i].minus(corner)
		placed[id] = Point{p.X / extent, p.Y / extent}.times(side)
	}
	return placed
}

// flatten turns degrees into an equirectangular map that is true to scale at its
// middle latitude, and whole across the date line.
func flatten(points []Point) {
	shifted := make([]Point, len(points))
	for i, p := range points {
		shifted[i] = Point{math.Mod(p.X+360, 360), p.Y}
	}
	corner, size := bounds(points)
	if _, across := bounds(shifted); across.X < size.X/2 {
		copy(points, shifted)
	}
	shrink := math.Cos((corner.Y + size.Y/2) * math.Pi / 180)
	for i := range points {
		points[i].X *= shrink
	}
}

// pin fixes the nodes that have a position, and reports whether there are any.
func (p *piece) pin(given Layout) bool {
	for v, id := range p.ids {
		if at, ok := given[id]; ok {
			if p.pinned == nil {
				p.pinned = make([]bool, len(p.ids))
			}
			p.at[v], p.pinned[v] = at, true
		}
	}
	return p.pinned != nil
}
