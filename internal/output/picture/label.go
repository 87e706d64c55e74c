package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/internal/text"
)

// longestLabel is in columns.
const longestLabel = 24

// In pixels.
const (
	columnWidth = 7.4
	labelHeight = 15
	markRadius  = 10
	labelOffset = 15
)

// A label is a node's name, on one of its eight sides.
type label struct {
	text  string
	width float64
	side  int
	// zoom is the least magnification at which it has room, when the text keeps its size.
	zoom float64
}

// sides lead from a node to its labels: first the four that read best, and last none.
var sides = [...]struct{ x, y float64 }{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {0.7, 0.7}, {0.7, -0.7}, {-0.7, 0.7}, {-0.7, -0.7}, {}}

// markSize is how far marks shrink from afar. The page's camera does the same.
func markSize(zoom float64) float64 { return min(1, max(0.3, 1.5*zoom)) }

type box struct{ left, top, right, bottom float64 }

func (b box) overlaps(other box) bool {
	return b.left < other.right && other.left < b.right && b.top < other.bottom && other.top < b.bottom
}

func (n *node) markBox(zoom float64) box {
	x, y, r := n.X*zoom, n.Y*zoom, markRadius*markSize(zoom)
	return box{x - r, y - r, x + r, y + r}
}

func (n *node) labelBox(zoom float64) box {
	side, offset := sides[n.label.side], labelOffset*markSize(zoom)
	left := n.X*zoom + side.x*offset + (math.Round(side.x)-1)*n.label.width/2
	top := n.Y*zoom + side.y*offset + (side.y-1)*labelHeight/2
	return box{left, top, left + n.label.width, top + labelHeight}
}

func (l label) markup() string {
	if l.text == "" {
		return ""
	}
	side, class := sides[l.side], "name"
	if l.zoom > 1 {
		class += " crowded"
	}
	const baseline = 4.5 // below the middle of the letters
	return fmt.Sprintf(`<g transform="translate(%.0f %.0f)"><text class="%s" data-zoom="%.3g" y="%.0f" text-anchor="%s">%s</text></g>`,
		side.x*labelOffset, side.y*labelOffset, class, l.zoom, side.y*labelHeight/2+baseline,
		[...]string{"end", "middle", "start"}[int(math.Round(side.x))+1], escape(l.text))
}

// placeLabels goes from far out to close up. At each zoom it adds the labels
// that now have room, the most wanted first, and never moves one again.
func (p *Picture) placeLabels() {
	const closest = 8
	var waiting, placed []*node
	for v := range p.nodes {
		if n := &p.nodes[v]; !n.junction {
			name := text.Clip(text.Safe(p.Names.Node(n.id)), longestLabel)
			n.label = label{text: name, width: float64(text.Width(name))*columnWidth + 4, zoom: closest}
			waiting = append(waiting, n)
		}
	}
	for i := range p.links {
		if l := &p.links[i]; l.look().badge != "" { // kept clear as if it were a label
			placed = append(placed, &node{Point: l.middle, label: label{width: 2 * markRadius, side: len(sides) - 1}})
		}
	}
	sorting.Sort(waiting, func(a, b *node) int { return cmp.Or(b.claim()-a.claim(), cmp.Compare(a.id, b.id)) })
	// Not even a phone shows the map from farther than fits it in this many pixels.
	const smallest = 200
	first := math.Floor(2 * math.Log2(min(1, smallest/max(1, p.high.X-p.low.X, p.high.Y-p.low.Y))))
	for step := max(-8, first); len(waiting) > 0 && math.Exp2(step/2) < closest; step++ {
		zoom, marks, names := math.Exp2(step/2), grid{}, grid{}
		for v := range p.nodes {
			marks.add(&p.nodes[v], p.nodes[v].markBox(zoom))
		}
		for _, n := range placed {
			names.add(n, n.labelBox(zoom))
		}
		waiting = slices.DeleteFunc(waiting, func(n *node) bool {
			fits := n.fitLabel(zoom, marks, names)
			if fits {
				placed = append(placed, n)
				names.add(n, n.labelBox(zoom))
			}
			return fits
		})
	}
}

// urgent is the claim of a label that, from afar, may cover other nodes' marks.
const urgent = 1000

// claim says how much a node's label is wanted.
func (n *node) claim() int {
	switch {
	case n.gateway:
		return urgent + 2
	case !n.inCrowd && (n.state == model.SiteCutOff || n.silent):
		return urgent + 1
	case n.byFault:
		return urgent
	case n.figures != nil && n.figures.CutOff >= slices.Max(riskSteps):
		return urgent - 1
	}
	return min(len(n.bearings), urgent-2)
}

// fitLabel tries the sides in the order of how clear of links they are. From
// afar it holds out for the best few, since it must keep its side for good.
func (n *node) fitLabel(zoom float64, marks, names grid) bool {
	order, crowding := []int{0, 1, 2, 3, 4, 5, 6, 7}, [8]float64{}
	for _, bearing := range n.bearings {
		sin, cos := math.Sincos(bearing)
		for i, side := range sides[:len(crowding)] {
			near := (1 + cos*side.x + sin*side.y) / 2
			crowding[i] += near * near * near * near * near * near
		}
	}
	sorting.Stable(order, func(a, b int) int { return cmp.Compare(crowding[a], crowding[b]) })
	afar := zoom < 0.3
	if afar {
		order = order[:3]
	}
	for _, n.label.side = range order {
		if !names.covers(n, zoom, (*node).labelBox) && (afar && n.claim() >= urgent || !marks.covers(n, zoom, (*node).markBox)) {
			n.label.zoom = zoom
			return true
		}
	}
	n.label.side = order[0]
	return false
}

// A grid finds the nodes whose boxes lie near a box.
type grid map[[2]int][]*node

const cellSize = 48

func (b box) cells(yield func([2]int) bool) {
	for x := math.Floor(b.left / cellSize); x*cellSize <= b.right; x++ {
		for y := math.Floor(b.top / cellSize); y*cellSize <= b.bottom; y++ {
			if !yield([2]int{int(x), int(y)}) {
				return
			}
		}
	}
}

func (g grid) add(n *node, b box) {
	for cell := range b.cells {
		g[cell] = append(g[cell], n)
	}
}

// covers reports whether n's label meets another node's box, at this zoom or a
// closer one. Labels that reach past each other collide as their nodes part.
func (g grid) covers(n *node, zoom float64, boxOf func(*node, float64) box) bool {
	b := n.labelBox(zoom)
	for cell := range (box{b.left - labelOffset, b.top - 2*labelHeight, b.right + labelOffset, b.bottom + 2*labelHeight}).cells {
		for _, other := range g[cell] {
			for closer := zoom; other != n && closer < 6*zoom; closer *= 1.2 {
				if n.labelBox(closer).overlaps(boxOf(other, closer)) {
					return true
				}
			}
		}
	}
	return false
}
