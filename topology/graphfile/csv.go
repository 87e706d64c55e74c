package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

func readCSV(content string, b *builder) error {
	lines := strings.Count(content, "\n") + 1
	// A table of that many links may have a header and a title besides.
	if sheet.HasMoreRows(content, maxLinks+sheet.TitleRows) {
		return errTooManyLinks
	}
	links := min(lines, len(content)/len("a,b\n"))
	b.expect(links/2+2, links)

	table, found := b.findHeader(content)
	if !found {
		if err := foreignFormat(content); err != nil {
			return err
		}
		return readEdgeList(content, b)
	}
	if doubt, preceded := mayBeLink(content, &table); doubt && (preceded || table.Separator == sheet.Blanks) {
		if !preceded {
			b.warnings.add(table.Line, "%q is taken as a link, since other rows have those nodes; if it is a header, write \"source target\"", sheet.Trim(table.Raw))
		}
		return readEdgeList(content, b)
	} else if doubt {
		b.warnings.add(table.Line, "%q is taken as the header; if it is a link, put a row \"source,target\" above it", sheet.Trim(table.Raw))
	}
	b.numbers.commaIsDecimal = table.Separator == ';'
	return readTable(&table, b)
}

// readTable reads the rows below a header.
func readTable(table *sheet.Rows, b *builder) error {
	header := slices.Clone(table.Cells)
	columns, err := b.layout(table)
	if err != nil {
		return at(table.Line, err)
	}
	var r record
	var ends [2]record
	describesEnds := slices.ContainsFunc(columns, func(c column) bool { return c.end != ignored })
	for table.Next() {
		if table.IsComment() || len(header) > 2 && slices.Equal(table.Cells, header) {
			continue
		}
		if len(table.Cells) > len(columns) {
			return at(table.Line, fmt.Errorf("%d cells under a header of %d; put quotes around a name or number that has %q in it",
				len(table.Cells), len(columns), table.Separator))
		}
		if r.reset(table.Line); describesEnds {
			ends[0], ends[1] = r, r
		}
		for i, cell := range table.Cells {
			target := &r
			if end := columns[i].end; end != ignored {
				target = &ends[end-fieldA]
			}
			if err := target.set(columns[i], text.Uncell(cell)); err != nil {
				return at(table.Line, err)
			}
		}
		if err := b.addRow(&r, &ends); err != nil {
			return at(table.Line, err)
		}
	}
	return at(table.Line, table.Err)
}

// addRow adds a link and what is said of its ends, or else a node.
func (b *builder) addRow(r *record, ends *[2]record) error {
	if r.given == 0 && ends[0].given == 0 && ends[1].given == 0 {
		return nil // only a remark in a column of the user's own
	}
	if r.has(fieldNode) && !r.hasAny(fieldA, fieldB) {
		_, err := b.declareNode(r.values[fieldNode], r)
		return err
	}
	if err := b.addLink(r); err != nil {
		return err
	}
	for i := range ends {
		if ends[i].given == 0 {
			continue
		}
		if v, known := b.nodes[r.values[fieldA+field(i)]]; known {
			if err := b.describeNode(v, &ends[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

var errWideRow = errors.New("the first row has more than two cells")

// readEdgeList reads a table with no header: two ends a row, and perhaps the
// attributes that NetworkX writes after them.
func readEdgeList(content string, b *builder) error {
	table := sheet.Rows{Rest: content, Separator: edgeListSeparator(content)}
	top := table
	if len(b.named) > 0 && !b.options.ColumnsAreOptional {
		return errNoHeader(top)
	}
	var r record
	for table.Next() {
		if table.IsComment() {
			continue
		}
		if len(b.net.Links) == 0 && len(table.Cells) == 1 && table.Rest != "" {
			b.warnings.add(table.Line, "%q is taken as a title, since a link needs two ends", text.Clip(table.Cells[0], 40))
			continue
		}
		r.reset(table.Line)
		err := b.edgeListRow(&table, &r)
		if errors.Is(err, errWideRow) {
			return errNoHeader(top)
		}
		if err != nil {
			return at(table.Line, err)
		}
	}
	b.warnOfUnknownHeader()
	return at(table.Line, table.Err)
}

func (b *builder) edgeListRow(table *sheet.Rows, r *record) error {
	for i, cell := range table.Cells[:min(2, len(table.Cells))] {
		if err := r.set(column{field: fieldA + field(i)}, text.Uncell(cell)); err != nil {
			return err
		}
	}
	if len(table.Cells) > 2 {
		dictionary := strings.Join(table.Cells[2:], " ")
		if !strings.HasPrefix(dictionary, "{") || !strings.HasSuffix(dictionary, "}") {
			if len(b.net.Links) == 0 {
				return errWideRow
			}
			return fmt.Errorf("%d cells, where a list with no header has two ends a row; put quotes around a name that has %q in it",
				len(table.Cells), table.Separator)
		}
		for entry := range strings.SplitSeq(dictionary[1:len(dictionary)-1], ", '") {
			name, value, _ := strings.Cut(entry, "':")
			if err := b.attribute(r, r.line, strings.Trim(name, "'"), strings.Trim(value, ` '"`)); err != nil {
				return err
			}
		}
	}
	return b.addLink(r)
}

// edgeListSeparator returns the separator that splits most of the first rows in two.
func edgeListSeparator(content string) byte {
	best, most := byte(sheet.Blanks), 0
	for i := range len(sheet.Separators) {
		table, pairs := sheet.Rows{Rest: content, Separator: sheet.Separators[i]}, 0
		for seen := 0; seen < sheet.TitleRows && table.Next(); {
			if table.IsComment() {
				continue
			}
			seen++
			if cells := table.Cells; len(cells) > 1 && !strings.Contains(cells[0], " {") {
				pairs++
			}
		}
		if pairs > most {
			best, most = sheet.Separators[i], pairs
		}
	}
	return best
}

// warnOfUnknownHeader warns if the first link touches no other, as a title or
// a header with unknown names would not.
func (b *builder) warnOfUnknownHeader() {
	if len(b.net.Links) < 2 {
		return
	}
	first := b.net.Links[0]
	if !slices.ContainsFunc(b.net.Links[1:], func(l topology.Link) bool { return min(l.A, l.B) <= first.B }) {
		b.warnings.add(int(b.linkLines[0]), "%q and %q are taken as a link, though no other row has them; if this is a header, name the columns a and b",
			b.net.Nodes[first.A].ID, b.net.Nodes[first.B].ID)
	}
}
