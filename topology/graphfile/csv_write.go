package graphfile

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/text"
)

// writeCSV writes a row for each link, with what is known of its ends in columns
// such as a_label. Only a node that has no link gets a row of its own.
func writeCSV(out sink, f *File) {
	d, net := describe(f), f.Network
	linked := make([]bool, len(net.Nodes))
	for i := range net.Links {
		linked[net.Links[i].A], linked[net.Links[i].B] = true, true
	}
	ofEnd := func(v int) entry {
		if linked[v] {
			return d.node(v)
		}
		return entry{}
	}
	ofRow := func(row int) (e entry) {
		if row < len(net.Links) {
			e = d.link(row)
			e[fieldA], e[fieldB] = net.Nodes[net.Links[row].A].ID, net.Nodes[net.Links[row].B].ID
		} else if v := row - len(net.Links); !linked[v] {
			e = d.node(v)
			e[fieldNode] = net.Nodes[v].ID
		}
		return e
	}
	rowCount := len(net.Links) + len(net.Nodes)
	own := slices.DeleteFunc(fieldsIn(rowCount, ofRow), func(f field) bool { return f <= fieldB })
	own = append([]field{fieldA, fieldB}, own...)
	ofEnds := fieldsIn(len(net.Nodes), ofEnd)

	cells := slices.Concat(headings("", own), headings("a_", ofEnds), headings("b_", ofEnds))
	out.put(strings.Join(cells, ","), "\n")
	for row := range rowCount {
		var a, b entry
		if row >= len(net.Links) && linked[row-len(net.Links)] {
			continue
		} else if row < len(net.Links) && len(ofEnds) > 0 {
			a, b = ofEnd(net.Links[row].A), ofEnd(net.Links[row].B)
		}
		cells = appendCells(appendCells(appendCells(cells[:0], ofRow(row), own), a, ofEnds), b, ofEnds)
		out.put(strings.Join(cells, ","), "\n")
	}
}

func headings(prefix string, list []field) []string {
	names := make([]string, len(list))
	for i, f := range list {
		names[i] = prefix + f.String()
	}
	return names
}

func appendCells(cells []string, e entry, list []field) []string {
	for _, f := range list {
		cell := e[f]
		if fields[f].kind == words {
			cell = text.QuotedCell(cell)
		}
		cells = append(cells, cell)
	}
	return cells
}
