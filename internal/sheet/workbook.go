package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/xmlscan"
)

const (
	// maxRows is the height of a spreadsheet.
	maxRows  = 1 << 20
	maxDepth = 100
)

// A workbook turns the first sheet of an xlsx file (ECMA-376) into lines of cells
// between tabs, a line for each row, so that it is read as any other table is.
type workbook struct {
	archive archive
	limit   int64

	sheetIDs []string          // of the visible sheets, in order
	parts    map[string]string // by the ids of sheets, and by the types of the others
	from1904 bool
	formats  map[string]string // codes, by their ids
	styles   []string          // the format id of each
	shared   []string

	// The cell or shared string that is being read.
	content     []byte
	kind, style string
	hasFormula  bool

	table       strings.Builder
	row, column int // the last that were begun, counted from 1
	tabs        int // in the last row
}

// otherArchives are told by the name of a part.
var otherArchives = []signature{
	{"application/vnd.oasis.opendocument", "an OpenDocument (ODS) file"},
	{"xl/workbook.bin", "a binary Excel workbook (xlsb)"},
	{"visio/document.xml", "a Visio drawing"},
	{"word/document.xml", "a Word document"},
	{"ppt/presentation.xml", "a PowerPoint presentation"},
	{"Index/Document.iwa", "an Apple Numbers document"},
	{"doc.kml", "a KMZ map"},
	{"PK\x05\x06", "a ZIP archive"},
}

func readWorkbook(r io.Reader, limit int64) (string, error) {
	var file strings.Builder
	if size, err := io.Copy(&file, io.LimitReader(r, limit+1)); err != nil {
		return "", err
	} else if size > limit {
		return "", errUnpacked(limit)
	}
	w := &workbook{archive: archive(file.String()), parts: map[string]string{}, formats: map[string]string{}}
	if w.archive.find("xl/workbook.xml") < 0 {
		for _, other := range otherArchives {
			if strings.Contains(file.String(), other.mark) {
				return "", FormatError(other.name)
			}
		}
		return "", errDamaged
	}
	w.limit = min(limit, maxExpansion*int64(file.Len())+2*maxRows)
	if err := cmp.Or(w.scan("xl/workbook.xml"), w.scan("xl/_rels/workbook.xml.rels")); err != nil {
		return "", err
	}
	for _, id := range w.sheetIDs {
		if sheet := w.parts[id]; w.archive.find(sheet) >= 0 && sheet != "" {
			err := cmp.Or(w.scan(w.parts["styles"]), w.scan(w.parts["sharedStrings"]), w.scan(sheet))
			return w.table.String(), err
		}
	}
	return "", errors.New("a workbook with no sheet of cells")
}

// scan reads a part. The elements that matter have different names in each, so one reader serves all.
func (w *workbook) scan(part string) error {
	content, err := w.archive.unpack(part, w.limit)
	s := xmlscan.Scanner{Rest: string(content)}
	for err == nil {
		name := s.Open(0)
		switch s.Next() {
		case xmlscan.Done:
			return s.Err
		case xmlscan.Start:
			if s.Depth() > maxDepth {
				return errDamaged
			}
			err = w.begin(s.Element, name)
		case xmlscan.Text:
			if name == "v" || (name == "t" && s.Open(1) != "rPh") { // rPh says how to pronounce the text
				w.content = append(w.content, s.Text...)
			}
		case xmlscan.End:
			err = w.end(name)
		}
	}
	return err
}

func (w *workbook) begin(e xmlscan.Element, parent string) error {
	switch name := e.Name; {
	case name == "workbookPr" && parent == "workbook":
		w.from1904, _ = strconv.ParseBool(e.Attribute("date1904"))
	case name == "sheet" && !strings.HasSuffix(e.Attribute("state"), "idden"): // hidden or veryHidden
		w.sheetIDs = append(w.sheetIDs, e.Attribute("id"))
	case name == "Relationship":
		key := path.Base(e.Attribute("Type"))
		if key == "worksheet" {
			key = e.Attribute("Id")
		}
		target, absolute := strings.CutPrefix(e.Attribute("Target"), "/")
		if !absolute {
			target = path.Clean("xl/" + target)
		}
		w.parts[key] = target
	case parent == "numFmts":
		w.formats[e.Attribute("numFmtId")] = e.Attribute("formatCode")
	case parent == "cellXfs":
		w.styles = append(w.styles, e.Attribute("numFmtId"))
	case parent == "sheetData":
		return w.beginRow(e.Attribute("r"))
	case parent == "row", name == "si":
		w.content, w.hasFormula = w.content[:0], false
		w.kind, w.style = e.Attribute("t"), e.Attribute("s")
		w.column = max(w.column+1, columnOf(e.Attribute("r")))
	case name == "f":
		w.hasFormula = true
	}
	return nil
}

func (w *workbook) beginRow(number string) error {
	row, _ := strconv.Atoi(number) // a row need not have one
	row = max(row, w.row+1)
	if row > maxRows {
		return errDamaged
	}
	w.table.WriteString(strings.Repeat("\n", row-max(w.row, 1)))
	w.row, w.column, w.tabs = row, 0, 0
	return nil
}

// columnOf returns the column in a reference such as AB7, or 0.
func columnOf(reference string) (column int) {
	for i := 0; i < min(len(reference), 4) && reference[i] >= 'A'; i++ {
		column = column*26 + int(reference[i]-'A') + 1
	}
	return column
}

func (w *workbook) end(name string) error {
	if name == "si" {
		w.shared = append(w.shared, string(w.content))
	}
	if name != "c" {
		return nil
	}
	cell := string(w.content)
	switch {
	case cell == "" && w.hasFormula && w.kind != "str":
		return fmt.Errorf("row %d has a formula with no saved result; open the workbook in a spreadsheet and save it", w.row)
	case cell == "":
		return nil
	case w.kind == "s":
		i, err := strconv.Atoi(cell)
		if err != nil || i < 0 || i >= len(w.shared) {
			return errDamaged
		}
		cell = w.shared[i]
	case w.kind == "" || w.kind == "n":
		cell = w.shown(cell)
	}
	if w.column > maxColumns {
		return errDamaged
	}
	w.table.WriteString(strings.Repeat("\t", max(w.column-1-w.tabs, 0)))
	w.tabs = w.column - 1
	w.table.WriteString(asCell(cell))
	if int64(w.table.Len()) > w.limit {
		return errUnpacked(w.limit)
	}
	return nil
}

// asCell writes a text so that Rows gives it back, on one line.
func asCell(s string) string {
	for _, gap := range [...]string{"_x000D_", "\r", "\n", "\t"} {
		s = strings.ReplaceAll(s, gap, " ")
	}
	if strings.HasPrefix(strings.TrimLeft(s, " "), `"`) {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}
