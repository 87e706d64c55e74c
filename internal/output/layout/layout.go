// Package layout places a network's nodes in the plane.
//
// Nodes that have a position keep it. The rest are placed so that distance on
// the page follows distance in links. The result depends on ids and links alone,
// not on their order or their figures.
package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

const (
	// Nodes are pushed this far apart, or nudged where they have a position of their own.
	roomy, snug = 0.5, 0.22
	// gap lies between pieces of the network.
	gap = 0.9
)

// A Point is in units of about one link's length. Y grows downwards.
type Point struct{ X, Y float64 }

func (p Point) plus(q Point) Point    { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) minus(q Point) Point   { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) times(k float64) Point { return Point{p.X * k, p.Y * k} }
func (p Point) length() float64       { return math.Sqrt(p.X*p.X + p.Y*p.Y) }
func (p Point) dot(q Point) float64   { return p.X*q.X + p.Y*q.Y }
func (p Point) cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }
func direction(radians float64) Point { return Point{math.Cos(radians), math.Sin(radians)} }

// A Layout gives each node's place, by id. Its top left corner is the origin.
type Layout map[string]Point

// Arrange lays a network out. A piece of it that an earlier layout mostly holds
// keeps its shape, so that a new link does not turn the picture over.
func Arrange(net *topology.Network, earlier Layout) Layout {
	given := project(net)
	var mapped block
	var blocks []block
	for _, p := range split(net) {
		if p.pin(given) {
			p.fillIn()
			mapped = mapped.with(p.block)
			continue
		}
		if !p.resume(earlier) {
			p.solve()
		}
		p.widen()
		separate(p.at, roomy)
		blocks = append(blocks, p.block)
	}
	sorting.Stable(blocks, func(a, b block) int { return cmp.Compare(len(b.ids), len(a.ids)) })
	if len(mapped.ids) > 0 {
		separate(mapped.at, snug)
		blocks = slices.Insert(blocks, 0, mapped)
	}
	return pack(blocks)
}

// A block is nodes that move as one.
type block struct {
	ids []string
	at  []Point
}

func (b block) with(c block) block { return block{append(b.ids, c.ids...), append(b.at, c.at...)} }

// A piece is a connected part of the network.
type piece struct {
	block
	neighbours [][]int32
	// pinned is nil unless some of the nodes have a position.
	pinned []bool
}

// split returns the pieces, with everything in an order that ids decide.
func split(net *topology.Network) []*piece {
	byID := func(u, v int) int { return cmp.Compare(net.Nodes[u].ID, net.Nodes[v].ID) }
	adjacent, order := make([][]int, len(net.Nodes)), make([]int, len(net.Nodes))
	for i := range net.Links {
		if a, b := net.Links[i].A, net.Links[i].B; a != b {
			adjacent[a], adjacent[b] = append(adjacent[a], b), append(adjacent[b], a)
		}
	}
	for v := range order {
		sorting.Sort(adjacent[v], byID)
		adjacent[v], order[v] = slices.Compact(adjacent[v]), v
	}
	sorting.Sort(order, byID)

	var pieces []*piece
	local := slices.Repeat([]int32{-1}, len(net.Nodes))
	for _, first := range order {
		if local[first] >= 0 {
			continue
		}
		p, queue := &piece{}, []int{first}
		local[first] = 0
		for i := 0; i < len(queue); i++ {
			var row []int32
			for _, w := range adjacent[queue[i]] {
				if local[w] < 0 {
					local[w], queue = int32(len(queue)), append(queue, w)
				}
				row = append(row, local[w])
			}
			p.ids, p.neighbours = append(p.ids, net.Nodes[queue[i]].ID), append(p.neighbours, row)
		}
		p.at = make([]Point, len(queue))
		pieces = append(pieces, p)
	}
	return pieces
}

// widen stretches a large round piece towards the shape of a screen.
func (b block) widen() {
	if len(b.at) <= fewNodes {
		return
	}
	_, size := bounds(b.at)
	for v := range b.at {
		b.at[v].X *= min(1.5, max(1, 1.6*size.Y/size.X))
	}
}

// pack sets blocks in rows, like words on a page that is wider than it is high.
func pack(blocks []block) Layout {
	var area, width float64
	for _, b := range blocks {
		_, size := bounds(b.at)
		area, width = area+(size.X+gap)*(size.Y+gap), max(width, size.X)
	}
	width = max(width, 1.3*math.Sqrt(area))
	placed := Layout{}
	var cursor Point
	var bottom float64
	for _, b := range blocks {
		corner, size := bounds(b.at)
		if cursor.X > 0 && cursor.X+size.X > width {
			cursor = Point{0, bottom + gap}
		}
		for v, id := range b.ids {
			placed[id] = b.at[v].minus(corner).plus(cursor)
		}
		cursor.X, bottom = cursor.X+size.X+gap, max(bottom, cursor.Y+size.Y)
	}
	return placed
}

func bounds(points []Point) (corner, size Point) {
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	return low, high.minus(low)
}
