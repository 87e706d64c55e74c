package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/reliad/reliad/internal/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// In pixels, but for longestLabel, which is in columns.
const (
	longestLabel = 24
	columnWidth  = 7.4
	labelHeight  = 15
	markRadius   = 10
	labelOffset  = 15
)

// A label is a node's name, on one of its eight sides.
type label struct {
	text string
	side int
	// zoom is the least magnification at which it has room, when the text keeps its size.
	zoom float64
}

type box struct{ left, top, right, bottom float64 }

func (a box) overlaps(b box) bool {
	return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

func (l label) bearing() float64 { return float64(l.side) * math.Pi / 4 }

// anchor returns where the text is held, from the node's centre, and whether by its end (-1), middle or start (1).
func (l label) anchor() (x, y, align float64) {
	sin, cos := math.Sincos(l.bearing())
	return labelOffset * cos, labelOffset*sin + math.Round(sin)*labelHeight/2.5, math.Round(cos)
}

func (l label) box(nodeX, nodeY float64) box {
	x, y, align := l.anchor()
	width := float64(text.Width(l.text))*columnWidth + 4
	left := nodeX + x + (align-1)*width/2
	return box{left, nodeY + y - labelHeight/2.0, left + width, nodeY + y + labelHeight/2.0}
}

func (l label) markup() string {
	if l.text == "" {
		return ""
	}
	x, y, align := l.anchor()
	class := "name"
	if l.zoom > 1 {
		class += " crowded"
	}
	return fmt.Sprintf(`<text class="%s" data-zoom="%.2g" x="%.0f" y="%.0f" text-anchor="%s">%s</text>`,
		class, l.zoom, x, y+4.5, [...]string{"end", "middle", "start"}[int(align)+1], escape(l.text))
}

// placeLabels goes from far out to close up. At each zoom it adds the labels
// that now have room, the most wanted first, and never moves one again.
func (p *Picture) placeLabels() {
	const farthest, closest = 1.0 / 16, 8
	var waiting, placed []*node
	for v := range p.nodes {
		if n := &p.nodes[v]; !p.Network.Nodes[v].Junction {
			n.label = label{text: text.Clip(text.Safe(p.Names.Node(n.id)), longestLabel), zoom: closest}
			waiting = append(waiting, n)
		}
	}
	slices.SortFunc(waiting, func(a, b *node) int { return cmp.Or(b.claim()-a.claim(), cmp.Compare(a.id, b.id)) })
	for step := 0.0; len(waiting) > 0; step++ {
		zoom := farthest * math.Exp2(step/2)
		if zoom >= closest {
			return
		}
		marks, names := grid{}, grid{}
		for v := range p.nodes {
			x, y, r := p.nodes[v].X*zoom, p.nodes[v].Y*zoom, markRadius*min(1, 1.5*zoom)
			marks.add(box{x - r, y - r, x + r, y + r})
		}
		for _, n := range placed {
			names.add(n.label.box(n.X*zoom, n.Y*zoom))
		}
		waiting = slices.DeleteFunc(waiting, func(n *node) bool {
			fits := n.fitLabel(zoom, marks, names)
			if fits {
				placed = append(placed, n)
			}
			return fits
		})
	}
}

// urgent is the claim of a label that may cover other nodes' marks.
const urgent = 1000

// claim says how much a node's label is wanted.
func (n *node) claim() int {
	switch {
	case n.gateway:
		return 2 * urgent
	case n.state == snapshot.SiteCutOff || n.silent:
		return urgent
	}
	return min(len(n.bearings), urgent-1)
}

// fitLabel tries the sides in the order of how clear of links they are. From
// afar it holds out for the best few, since it must keep its side for good.
func (n *node) fitLabel(zoom float64, marks, names grid) bool {
	sides, crowding := []int{0, 4, 2, 6, 1, 7, 3, 5}, [8]float64{}
	for side := range crowding {
		for _, bearing := range n.bearings {
			crowding[side] += math.Pow((1+math.Cos(bearing-label{side: side}.bearing()))/2, 6)
		}
	}
	slices.SortStableFunc(sides, func(a, b int) int { return cmp.Compare(crowding[a], crowding[b]) })
	if zoom < 0.45 {
		sides = sides[:2]
	}
	for _, side := range sides {
		l := label{n.label.text, side, zoom}
		if b := l.box(n.X*zoom, n.Y*zoom); !names.hits(b) && (n.claim() >= urgent && zoom < 0.3 || !marks.hits(b)) {
			n.label = l
			names.add(b)
			return true
		}
	}
	return false
}

// A grid finds the boxes that lie near another.
type grid map[[2]int][]box

func (b box) cells(yield func([2]int) bool) {
	const size = 48
	for x := math.Floor(b.left / size); x*size <= b.right; x++ {
		for y := math.Floor(b.top / size); y*size <= b.bottom; y++ {
			if !yield([2]int{int(x), int(y)}) {
				return
			}
		}
	}
}

func (g grid) add(b box) {
	for cell := range b.cells {
		g[cell] = append(g[cell], b)
	}
}

func (g grid) hits(b box) bool {
	for cell := range b.cells {
		if slices.ContainsFunc(g[cell], b.overlaps) {
			return true
		}
	}
	return false
}
