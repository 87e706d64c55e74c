package render

import (
	"fmt"
	"math"
	"strings"

	"github.com/reliad/reliad/internal/text"
)

// Blocks that fill from none to all of a cell, by eighths.
var (
	fromLeft  = []rune(" ▏▎▍▌▋▊▉█")
	fromBelow = []rune(" ▁▂▃▄▅▆▇█")
)

// filled returns the block for a cell, given how many cells' worth is left to draw from its start.
func filled(blocks []rune, cells float64) rune {
	return blocks[int(math.Round(8*min(max(cells, 0), 1)))]
}

// bar draws a share of the full width.
func bar(share float64) string {
	const width = 40
	cells := make([]rune, width)
	for i := range cells {
		cells[i] = filled(fromLeft, share*width-float64(i))
	}
	return strings.TrimRight(string(cells), " ")
}

// area draws chances over time, one a column, at even steps from 0 to end seconds.
func (p *Page) area(chances []float64, end float64) {
	const height, ticks = 10, 4
	for row := height; row > 0; row-- {
		axis := "     │"
		if row%(height/2) == 0 {
			axis = fmt.Sprintf("%3d%% ┤", 100*row/height)
		}
		cells := make([]rune, len(chances))
		for i, chance := range chances {
			cells[i] = filled(fromBelow, chance*height-float64(row-1))
		}
		p.Line("  %s%s", axis, strings.TrimRight(string(cells), " "))
	}
	step := (len(chances) - 1) / ticks
	var labels strings.Builder
	for tick := range ticks + 1 {
		fmt.Fprintf(&labels, "%-*s", step, text.Span(end*float64(tick)/ticks))
	}
	p.Line("    0%% └┬%s", strings.Repeat(strings.Repeat("─", step-1)+"┬", ticks))
	p.Line("        %s", strings.TrimRight(labels.String(), " "))
}
