package render

import (
	"strings"

	"github.com/reliad/reliad/internal/text"
)

// widestCell keeps one absurd name from pushing every row off the screen.
const widestCell = 64

// A Table is rows of text in aligned columns.
type Table struct {
	right []bool
	rows  []row
}

type row struct {
	style Style
	cells []string
}

// NewTable returns a table with the given column headings. A heading that
// starts with ">" aligns its column to the right.
func NewTable(headings ...string) *Table {
	t := &Table{right: make([]bool, len(headings))}
	titles := make([]string, len(headings))
	for i, heading := range headings {
		titles[i], t.right[i] = strings.CutPrefix(heading, ">")
	}
	t.StyledRow(Dim, titles...)
	return t
}

// Row adds a row of at most as many cells as there are headings.
func (t *Table) Row(cells ...string) { t.StyledRow(Plain, cells...) }

// StyledRow adds a row in a style.
func (t *Table) StyledRow(style Style, cells ...string) {
	safe := make([]string, len(t.right))
	for i, cell := range cells {
		safe[i] = text.Safe(cell)
		if i < len(safe)-1 {
			safe[i] = text.Clip(safe[i], widestCell)
		}
	}
	t.rows = append(t.rows, row{style, safe})
}

// Table adds a table, indented. Columns that no row fills are left out.
func (p *Page) Table(t *Table) {
	widths := make([]int, len(t.right))
	for _, row := range t.rows[1:] {
		for i, cell := range row.cells {
			if cell != "" {
				widths[i] = max(widths[i], text.Width(cell), text.Width(t.rows[0].cells[i]))
			}
		}
	}
	for _, row := range t.rows {
		var line strings.Builder
		for i, cell := range row.cells {
			if widths[i] == 0 {
				continue
			}
			padding := strings.Repeat(" ", widths[i]-text.Width(cell))
			if t.right[i] {
				line.WriteString("  " + padding + cell)
			} else {
				line.WriteString("  " + cell + padding)
			}
		}
		if content := strings.TrimRight(line.String(), " "); content != "" {
			p.Styled(row.style, "%s", content)
		}
	}
}
