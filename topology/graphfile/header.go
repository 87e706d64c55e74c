package graphfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
	"github.com/reliad/reliad/internal/text"
)

// findHeader returns the rows of a table, standing at its header.
// The headings of inventories count only where no row has plain ones.
func (b *builder) findHeader(content string) (table sheet.Rows, found bool) {
	// Blanks come last, since they would make plain headings of "Source Node" and "Target Node".
	for _, pass := range [...]struct{ plain, blanks bool }{{true, false}, {false, false}, {true, true}, {false, true}} {
		for header := range sheet.Headers(content) {
			if pass.blanks != (header.Separator == sheet.Blanks) {
				continue
			}
			if (pass.plain && b.isHeader(header)) || (!pass.plain && isInventoryHeader(content, header)) {
				return *header, true
			}
		}
	}
	return sheet.Rows{}, false
}

func (b *builder) isHeader(r *sheet.Rows) bool {
	var has [fieldCount]bool
	for i, cell := range r.Cells {
		if len(cell) > maxName {
			return false
		}
		c := b.understand(cell)
		if c.end == ignored {
			has[c.field] = true
		}
		if r.Separator == sheet.Blanks && i < 2 && c.field == ignored && cell != "#" {
			return false // a sentence that has "from" and "to" in it
		}
	}
	return has[fieldA] && has[fieldB]
}

// mayBeLink reports whether the header is just "a" and "b", other rows have nodes
// of those names, and none has that link. It also says if rows like it come first.
func mayBeLink(content string, header *sheet.Rows) (doubt, preceded bool) {
	if len(header.Cells) != 2 || len(header.Cells[0]) != 1 || len(header.Cells[1]) != 1 {
		return false, false
	}
	repeated := false
	doubt = header.Separator == sheet.Blanks && strings.TrimSpace(header.Rest) == "" // nothing for it to head
	for r := (sheet.Rows{Rest: content, Separator: header.Separator}); r.Next() && r.Line <= maxLinks; {
		if r.Line == header.Line || r.IsComment() || len(r.Cells) != 2 {
			continue
		}
		preceded = preceded || r.Line < header.Line
		first, second := slices.Contains(r.Cells, header.Cells[0]), slices.Contains(r.Cells, header.Cells[1])
		doubt, repeated = doubt || first || second, repeated || first && second
	}
	return doubt && (!repeated || preceded || header.Separator == sheet.Blanks), preceded
}

// layout understands a header. Where two pairs of columns could be the ends, it
// takes the pair whose names come first among the aliases.
func (b *builder) layout(header *sheet.Rows) ([]column, error) {
	columns := make([]column, len(header.Cells))
	for i, heading := range header.Cells {
		columns[i] = b.column(header.Line, heading)
	}
	for _, heading := range b.options.Columns {
		if !b.options.ColumnsAreOptional && !slices.Contains(columns, b.named[squeezed(heading)]) {
			return nil, fmt.Errorf("no column is headed %q; the headings are %s", heading, listCells(header))
		}
	}
	b.addInventoryColumns(header, columns)
	for _, end := range [...]field{fieldA, fieldB} {
		rank := func(i int) int {
			return slices.Index(fields[end].aliases, squeezed(header.Cells[i]))
		}
		best := -1
		for i, c := range columns {
			if c.field == end && (best < 0 || rank(i) < rank(best)) {
				best = i
			}
		}
		for i, c := range columns {
			if c.field == end && rank(i) != rank(best) {
				b.warnings.add(header.Line, "%q and %q could both be a link's end; %[2]q is ignored", header.Cells[best], header.Cells[i])
				columns[i] = column{}
			}
		}
	}
	return columns, nil
}

// nameColumns understands the options' Columns. A field may have a unit, as in mtbf_hours.
func (b *builder) nameColumns() error {
	for name, heading := range b.options.Columns {
		c := columnOf(name)
		if c.field == ignored || squeezed(heading) == "" {
			return fmt.Errorf("a column cannot be named %s=%s; write a field such as a, b, a_port, availability or status, and its heading", name, heading)
		}
		b.named[squeezed(heading)] = c
	}
	return nil
}

// understand is columnOf with the columns that the options name, which displace others of their field.
func (b *builder) understand(heading string) column {
	c := columnOf(heading)
	if len(b.named) == 0 {
		return c
	}
	if named, ok := b.named[squeezed(heading)]; ok {
		return named
	}
	if !b.options.ColumnsAreOptional && b.isNamed(c) {
		return column{}
	}
	return c
}

// isNamed reports whether the options name a column for the same field.
func (b *builder) isNamed(c column) bool {
	for _, named := range b.named {
		if named.field == c.field && named.end == c.end {
			return true
		}
	}
	return false
}

// listCells lists a row's cells for a message.
func listCells(row *sheet.Rows) string {
	var quoted []string
	for _, cell := range row.Cells {
		quoted = append(quoted, strconv.Quote(text.Clip(cell, 40)))
	}
	return text.List(quoted, 30)
}

// errNoHeader is for a table in which no row names a link's ends. Its widest row near the top is taken for its header.
func errNoHeader(table sheet.Rows) error {
	line, width, found := 0, 0, ""
	for seen := 0; seen < sheet.TitleRows && table.Next(); seen++ {
		if len(table.Cells) > width && !table.IsComment() {
			line, width, found = table.Line, len(table.Cells), listCells(&table)
		}
	}
	return at(line, fmt.Errorf("there is no header that names a link's two ends; the headings here are %s. "+
		"Name the ends with --column a=HEADING --column b=HEADING, head them a and b, or list just two ends a row", found))
}
