package graphfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
)

// findHeader returns the rows of a table, standing at its header.
func findHeader(content string) (table sheet.Rows, found bool) {
	for header := range sheet.Headers(content) {
		if isHeader(header) {
			return *header, true
		}
	}
	return sheet.Rows{}, false
}

func isHeader(r *sheet.Rows) bool {
	var has [fieldCount]bool
	for i, cell := range r.Cells {
		if len(cell) > maxName {
			return false
		}
		c := columnOf(cell)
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
func (b *builder) layout(header *sheet.Rows) []column {
	columns := make([]column, len(header.Cells))
	for i, heading := range header.Cells {
		columns[i] = b.column(header.Line, heading)
	}
	for _, end := range [...]field{fieldA, fieldB} {
		rank := func(i int) int {
			return slices.Index(fields[end].aliases, strings.Join(wordsOf(header.Cells[i]), ""))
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
	return columns
}

var errNoHeader = errors.New("there is no header; name the columns in a first row such as a,b,unavailability (or source,target or from,to), or list just two ends a row")
