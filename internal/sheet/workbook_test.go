package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"
)

const testLimit = 16 << 20

// zipped returns an archive of names and contents.
func zipped(tb testing.TB, method uint16, parts ...string) []byte {
	tb.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := 0; i < len(parts); i += 2 {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: parts[i], Method: method})
		if err != nil {
			tb.Fatal(err)
		}
		if _, err := io.WriteString(w, parts[i+1]); err != nil {
			tb.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		tb.Fatal(err)
	}
	return file.Bytes()
}

// book returns the parts of a workbook whose first visible sheet of cells has the rows.
func book(properties, rows string) []string {
	return []string{
		"xl/worksheets/sheet1.xml", `<worksheet><sheetData><row><c><v>404</v></c></row></sheetData></worksheet>`,
		"xl/workbook.xml", `<workbook><workbookPr ` + properties + `/><sheets><sheet sheetId="1" state="hidden" r:id="rId1"/>
			<sheet r:id="chart"/><sheet sheetId="3" state="visible" r:id="rId2"/><sheet r:id="rId1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="rId1" Type="x/worksheet" Target="worksheets/sheet1.xml"/>
			<Relationship Id="chart" Type="x/chartsheet" Target="worksheets/sheet1.xml"/>
			<Relationship Id="rId2" Type="x/worksheet" Target="/xl/worksheets/sheet2.xml"/>
			<Relationship Id="rId3" Type="x/styles" Target="styles.xml"/>
			<Relationship Id="rId4" Type="x/sharedStrings" Target="sharedStrings.xml"/></Relationships>`,
		"xl/SharedStrings.xml", `<sst><si><t>core</t></si><si><r><t>old </t></r><r><t>mill</t></r><rPh><t>no</t></rPh></si><si><t/></si></sst>`,
		"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]dd/mm/yy\ hh:mm"/><numFmt numFmtId="165" formatCode="[h]:mm"/>
			<numFmt numFmtId="166" formatCode="[Red]0.0&quot; days %&quot;\h"/><numFmt numFmtId="167" formatCode="General"/></numFmts><cellStyleXfs><xf numFmtId="9"/></cellStyleXfs>
			<cellXfs><xf numFmtId="167"/><xf numFmtId="10"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="20"/></cellXfs></styleSheet>`,
		"xl/worksheets/sheet2.xml", `<x:worksheet><x:sheetData>` + rows + `</x:sheetData></x:worksheet>`,
	}
}

func read(file []byte) (string, error) {
	content, _, err := Read(bytes.NewReader(file), 0, testLimit)
	return content, err
}

var sheets = map[string]string{
	`<row><c t="s"><v>0</v></c><c t="s"><v>2</v></c><c t="s"><v>1</v></c></row><row><c t="b"><v>1</v></c></row>`:                                            "core\t\told mill\n1",
	`<row r="2"><c r="B2" t="inlineStr"><is><t>"a"&#10;b</t></is></c><c r="C2" s="1"/><c r="E2"><v>7</v></c></row><row r="4"><c r="AA4"><v>1</v></c></row>`: "\n\t\"\"\"a\"\" b\"\t\t\t7\n\n" + strings.Repeat("\t", 26) + "1",
	`<row><c><v>0.99899999999999999</v></c><c s="1"><v>0.99950000000000006</v></c><c s="5"><v>3</v></c><c><v>1793520000</v></c></row>`:                      "0.999\t99.95%\t3\t1793520000",
	`<row><c s="2"><v>46023</v></c><c s="3"><v>46023.354166666664</v></c><c s="3"><v>46023</v></c></row>`:                                                   "2026-01-01\t2026-01-01 08:30:00\t2026-01-01 00:00:00",
	`<row><c s="4"><v>1.5</v></c><c s="6"><v>0.25</v></c><c s="6"><v>46023.25</v></c></row>`:                                                                "36:00:00\t6:00:00\t2026-01-01 06:00:00",
	`<row><c t="str"><f>A2</f><v>007</v></c><c t="str"><f>""</f><v/></c><c t="e"><v>#N/A</v></c><c><f>1+1</f><v>2</v></c></row>`:                            "007\t\t#N/A\t2",
}

func TestWorkbookBecomesATable(t *testing.T) {
	for rows, want := range sheets {
		for _, method := range []uint16{zip.Store, zip.Deflate} {
			if got, err := read(zipped(t, method, book("", rows)...)); got != want || err != nil {
				t.Errorf("%s: got %q, %v; want %q", rows, got, err, want)
			}
		}
	}
	if got, err := read(zipped(t, zip.Store, book(`date1904="1"`, `<row><c s="2"><v>44561</v></c></row>`)...)); got != "2026-01-01" {
		t.Errorf("dates from 1904: got %q, %v", got, err)
	}
}

// Streaming writers put the sizes in ZIP64 fields, however small they are.
func TestWorkbookWithWideSizes(t *testing.T) {
	file := zipped(t, zip.Deflate, book("", `<row><c><v>5</v></c></row>`)...)
	entry, end := bytes.LastIndex(file, []byte("PK\x01\x02")), bytes.LastIndex(file, []byte("PK\x05\x06"))
	extra := []byte{9, 9, 1, 0, 9, 1, 0, 16, 0}
	for _, at := range []int{entry + 24, entry + 20} {
		extra = append(append(extra, file[at:at+4]...), 0, 0, 0, 0)
		binary.LittleEndian.PutUint32(file[at:], inZIP64)
	}
	file[entry+30] = byte(len(extra))
	if got, err := read(bytes.Join([][]byte{file[:end], extra, file[end:]}, nil)); got != "5" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBadWorkbooksAreRefused(t *testing.T) {
	with := func(rows string) []byte { return zipped(t, zip.Deflate, book("", rows)...) }
	whole := zipped(t, zip.Store, book("", `<row><c><v>12345</v></c></row>`)...)
	for _, test := range []struct {
		file []byte
		want string
	}{
		{whole[:len(whole)-30], "cut short"},
		{bytes.Replace(whole, []byte("12345"), []byte("12346"), 1), "damaged"},
		{with(`<row><c t="s"><v>3</v></c></row>`), "damaged"},
		{with(`<row r="99999999"/>`), "damaged"},
		{with(`<row><c r="ZZZZ1"><v>1</v></c></row>`), "damaged"},
		{with(strings.Repeat("<a>", 200)), "damaged"},
		{with(`<row>`), "not valid XML"},
		{with(`<row r="3"><c><f>1-A1</f><v></v></c></row>`), "row 3 has a formula with no saved result"},
		{with(strings.Repeat(" ", testLimit/2)), "unpacks to more than"},
		{with(strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 1000)), "unpacks to more than"},
		{zipped(t, zip.Store, "xl/workbook.xml", "<workbook/>"), "no sheet"},
	} {
		if _, err := read(test.file); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for want, file := range map[string][]byte{
		"OpenDocument": zipped(t, zip.Store, "mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
		"Visio":        zipped(t, zip.Deflate, "visio/document.xml", "<x/>"),
		"ZIP":          zipped(t, zip.Deflate, "links.csv", "a,b"),
		".xls":         []byte("\xd0\xcf\x11\xe0\xa1\xb1"),
		"PDF":          []byte("%PDF-1.7\n"),
		"PNG":          []byte("\x89PNG\r\n"),
	} {
		_, err := read(file)
		if name, _ := errors.AsType[FormatError](err); !strings.Contains(string(name), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzArchive(f *testing.F) {
	f.Add(zipped(f, zip.Deflate, book("", "")...))
	f.Fuzz(func(t *testing.T, file []byte) {
		if content, err := read(file); err == nil && len(content) > 3*testLimit {
			t.Errorf("%d bytes came of %d", len(content), len(file))
		}
	})
}

// FuzzSheet gets past the archive's checksums, and checks that every row can be split.
func FuzzSheet(f *testing.F) {
	for rows := range sheets {
		f.Add(rows)
	}
	f.Fuzz(func(t *testing.T, rows string) {
		content, err := read(zipped(t, zip.Store, book("", rows)...))
		if err != nil {
			return
		}
		table := Rows{Rest: content, Separator: '\t'}
		for table.Next() {
			if strings.Count(table.Raw, "\n") > 1 {
				t.Errorf("the row %q has several lines", table.Raw)
			}
		}
		if table.Err != nil {
			t.Errorf("%q: %v", content, table.Err)
		}
	})
}
