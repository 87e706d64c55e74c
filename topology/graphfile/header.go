package graphfile

import (
	"errors"
	"slices"
	"strings"
)

// titleRows is how far down a table its header is looked for.
const titleRows = 50

// separators are tried in this order. Names hold blanks and commas more often than the others.
const separators = "\t;,| "

// findHeader returns the rows of a table, standing at its header.
func findHeader(content string) (table rows, found bool) {
	for i := range len(separators) {
		table = rows{rest: content, separator: separators[i]}
		for range titleRows {
			if table.next() && isHeader(&table) {
				return table, true
			}
			if table.err != nil { // a title need not keep the rules
				_, table.rest, _ = strings.Cut(table.rest, "\n")
				table.passed, table.err = table.line, nil
			}
		}
	}
	return rows{}, false
}

func isHeader(r *rows) bool {
	var has [fieldCount]bool
	for i, cell := range r.cells {
		if len(cell) > maxName {
			return false
		}
		c := columnOf(cell)
		if c.end == ignored {
			has[c.field] = true
		}
		if r.separator == blanks && i < 2 && c.field == ignored && cell != "#" {
			return false // a sentence that has "from" and "to" in it
		}
	}
	return has[fieldA] && has[fieldB]
}

// mayBeLink reports whether the header is just "a" and "b", other rows have nodes
// of those names, and none has that link. It also says if rows like it come first.
func mayBeLink(content string, header *rows) (doubt, preceded bool) {
	if len(header.cells) != 2 || len(header.cells[0]) != 1 || len(header.cells[1]) != 1 {
		return false, false
	}
	repeated := false
	doubt = header.separator == blanks && strings.TrimSpace(header.rest) == "" // nothing for it to head
	for r := (rows{rest: content, separator: header.separator}); r.next() && r.line <= maxLinks; {
		if r.line == header.line || r.isComment() || len(r.cells) != 2 {
			continue
		}
		preceded = preceded || r.line < header.line
		first, second := slices.Contains(r.cells, header.cells[0]), slices.Contains(r.cells, header.cells[1])
		doubt, repeated = doubt || first || second, repeated || first && second
	}
	return doubt && (!repeated || preceded || header.separator == blanks), preceded
}

// layout understands a header. Where two pairs of columns could be the ends, it
// takes the pair whose names come first among the aliases.
func (b *builder) layout(header *rows) []column {
	columns := make([]column, len(header.cells))
	for i, heading := range header.cells {
		columns[i] = b.column(header.line, heading)
	}
	for _, end := range [...]field{fieldA, fieldB} {
		rank := func(i int) int {
			return slices.Index(fields[end].aliases, strings.Join(wordsOf(header.cells[i]), ""))
		}
		best := -1
		for i, c := range columns {
			if c.field == end && (best < 0 || rank(i) < rank(best)) {
				best = i
			}
		}
		for i, c := range columns {
			if c.field == end && rank(i) != rank(best) {
				b.warnings.add(header.line, "%q and %q could both be a link's end; %[2]q is ignored", header.cells[best], header.cells[i])
				columns[i] = column{}
			}
		}
	}
	return columns
}

var errNoHeader = errors.New("there is no header; name the columns in a first row such as a,b,unavailability (or source,target or from,to), or list just two ends a row")
