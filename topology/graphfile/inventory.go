package graphfile

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
)

// Inventories, carriers and monitors head a link's ends with a side and a noun, in
// either order: "A End", "Site Z", "Remote Device", "side_b_name".

var (
	sideWords = [2]string{
		"a 1 local near source src from origin",
		"b z 2 remote far target destination dest dst to neighbor neighbour peer",
	}
	// endNouns are in the order of preference. Taking sites for devices would hide the links between a site's devices.
	endNouns = [...]string{"device", "host", "router", "switch", "system", "parent", "node", "", "site", "location", "loc", "pop", "city"}
)

const (
	portNouns = " port interface intf iface int if "
	// The places of some nouns in a table of endColumns.
	bareNoun = 7
	portNoun = len(endNouns)
	noSide   = 2
)

// endColumns has, for each side and noun, the first column that is headed so, counted from 1.
type endColumns [noSide + 1][portNoun + 1]int

// note adds a column if its heading is about an end.
func (t *endColumns) note(heading string, place int) {
	s := squeezed(heading)
	// NetBox has ports under "Termination A" and "side_a_name".
	isPort := strings.Contains(s, "termination") || (strings.HasPrefix(s, "side") && strings.HasSuffix(s, "name"))
	if strings.HasPrefix(s, "termination") && strings.HasSuffix(s, "id") {
		return // a database's key
	}
	for _, filler := range [...]string{"terminations", "termination", "side", "end", "point", "name"} {
		s = strings.ReplaceAll(s, filler, "")
	}
	for side, words := range sideWords {
		for word := range strings.FieldsSeq(words) {
			if noun, ok := strings.CutPrefix(s, word); ok {
				t.noteNoun(side, noun, isPort, place)
			}
			if noun, ok := strings.CutSuffix(s, word); ok {
				t.noteNoun(side, noun, isPort, place)
			}
		}
	}
	if s != "" && s != "id" {
		t.noteNoun(noSide, s, false, place)
	}
}

func (t *endColumns) noteNoun(side int, noun string, isPort bool, place int) {
	noun = strings.TrimSuffix(noun, "id")
	i := slices.Index(endNouns[:], noun)
	if among(portNouns, noun) || (noun == "" && isPort) {
		i = portNoun
	}
	if i >= 0 && t[side][i] == 0 {
		t[side][i] = place
	}
}

// ends returns the best pair of columns for a link's ends, or zeros.
func (t *endColumns) ends() (a, b int) {
	// A list of neighbours may say "Device" for the near end, and "Neighbor" for the far one.
	for _, near := range [...]int{0, noSide} {
		for noun := range endNouns {
			if t[near][noun] > 0 && t[1][noun] > 0 {
				return t[near][noun], t[1][noun]
			}
		}
		for noun := range bareNoun {
			if t[near][noun] > 0 && t[1][bareNoun] > 0 {
				return t[near][noun], t[1][bareNoun]
			}
		}
	}
	return 0, 0
}

func endColumnsOf(headings []string) *endColumns {
	const longest = 40
	t := new(endColumns)
	for i, heading := range headings {
		if len(heading) <= longest {
			t.note(heading, i+1)
		}
	}
	return t
}

// isInventoryHeader reports whether a row names the ends as an inventory does. Since nodes
// have names such as routerA and routerB, the row must also be unlike the others.
func isInventoryHeader(content string, header *sheet.Rows) bool {
	cells := header.Cells
	a, b := endColumnsOf(cells).ends()
	if a == 0 || strings.TrimSpace(header.Rest) == "" || (header.Separator == sheet.Blanks && a+b != 3) {
		return false
	}
	for _, cell := range cells {
		if _, isNumber := finite(strings.TrimSuffix(cell, "%")); isNumber || strings.HasSuffix(cell, "}") {
			return false
		}
	}
	if len(cells) == 2 && strings.HasSuffix(cells[0], "1") {
		return false
	}
	for r := (sheet.Rows{Rest: content, Separator: header.Separator}); r.Next(); {
		if r.Line == header.Line || r.IsComment() || (len(cells) > 2 && slices.Equal(r.Cells, cells)) {
			continue
		}
		isEarlierLink := r.Line < header.Line && len(r.Cells) == len(cells)
		if isEarlierLink || slices.Contains(r.Cells, cells[a-1]) || slices.Contains(r.Cells, cells[b-1]) {
			return false
		}
	}
	return true
}

// addInventoryColumns gives the ends and ports that have no column yet those that an inventory's headings name.
func (b *builder) addInventoryColumns(header *sheet.Rows, columns []column) {
	t := endColumnsOf(header.Cells)
	first, second := t.ends()
	places := [...]int{fieldA: first, fieldB: second, fieldAPort: t[0][portNoun], fieldBPort: t[1][portNoun]}
	if places[fieldAPort] == 0 && places[fieldBPort] > 0 {
		places[fieldAPort] = t[noSide][portNoun]
	}
	var has [fieldCount]bool
	for _, c := range columns {
		has[c.field] = has[c.field] || c.end == ignored
	}
	if !has[fieldA] || !has[fieldB] {
		b.joinsMirrors = true
		for i, c := range columns {
			if first > 0 && (c.field == fieldA || c.field == fieldB || c.field == fieldNode) && !b.isNamed(c) {
				columns[i], has[c.field] = column{}, false
			}
		}
	}
	for f, place := range places {
		if place > 0 && !has[f] && columns[place-1].field == ignored {
			columns[place-1].field = field(f)
		}
	}
}
