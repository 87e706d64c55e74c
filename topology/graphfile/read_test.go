package graphfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/reliad/reliad/topology"
)

var nearly = cmp.Options{cmpopts.EquateApprox(1e-12, 0), cmpopts.EquateEmpty()}

func mustRead(tb testing.TB, content string) *File {
	tb.Helper()
	file, err := Read(strings.NewReader(content))
	if err != nil {
		tb.Fatalf("%v, in:\n%s", err, content)
	}
	return file
}

func encoded(t *testing.T, e encoding.Encoding, s string) string {
	t.Helper()
	out, err := e.NewEncoder().String(s)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func linkIDs(f *File) string {
	var ids []string
	for _, link := range f.Network.Links {
		ids = append(ids, link.ID)
	}
	return strings.Join(ids, " ")
}

func TestEveryColumn(t *testing.T) {
	got := mustRead(t, `name,a,b,a_port,b_port,unavailability,availability,mtbf,mttr,length,capacity,cost,coefficient,exponent,life,scale,shape,risk,state,b_label,node,latitude,longitude,gateway
main,core,hill,e1,e2,0.001,,,,12.5,1000,300,2,3,Weibull,2y,1.5,duct mast=1%,down,The Hill
,core,hill,,,,99.9999999999%,,,,,,,,,,,duct
,hill,farm,,,,,90d,4h,,,,,,gompertz,,0.5
,farm,core
,,,,,1e-4,,,,,,,,,,,,,,,core,51.5,-0.1,yes
`)
	const day = 86400
	want := &File{
		Gateways: []int{0},
		States:   []string{"down", "", "", ""},
		Network: &topology.Network{
			Nodes: []topology.Node{
				{ID: "core", Reliability: topology.Unavailability(1e-4), Position: &topology.Position{X: -0.1, Y: 51.5, Geographic: true}},
				{ID: "hill", Label: "The Hill"},
				{ID: "farm"},
			},
			Risks: []topology.Risk{{ID: "duct"}, {ID: "mast", Reliability: topology.Unavailability(0.01)}},
			Links: []topology.Link{
				{ID: "main", A: 0, B: 1, APort: "e1", BPort: "e2", Reliability: topology.Unavailability(0.001), Risks: []int{0, 1}, Traits: &topology.Traits{
					Length: 12.5, Capacity: 1000, Cost: 300, Coefficient: 2, Exponent: 3,
					Life: topology.Life{Law: topology.Weibull, Scale: 730.5 * day, Shape: 1.5},
				}},
				{ID: "core--hill", A: 0, B: 1, Reliability: topology.Unavailability(1e-12), Risks: []int{0}},
				{ID: "hill--farm", A: 1, B: 2, Reliability: topology.MeanTimes(90*day, 4*3600), Traits: &topology.Traits{
					Length: 1, Capacity: 1, Cost: 1, Coefficient: 1, Exponent: 1,
					Life: topology.Life{Law: topology.Gompertz, Scale: 90 * day, Shape: 0.5},
				}},
				{ID: "farm--core", A: 2, B: 0},
			},
		},
	}
	if diff := cmp.Diff(want, got, nearly); diff != "" {
		t.Error(diff)
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const clean = "a,b,unavailability,length\nZürich,Café Nord,0.001,1200.5\nCafé Nord,hill,0.025,2\n"
	want := mustRead(t, clean).Network
	for name, content := range map[string]string{
		"byte-order mark":    "\ufeff" + clean,
		"UTF-16 LE":          encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16 BE, bare":    encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":       encoded(t, charmap.Windows1252, clean),
		"mixed encodings":    strings.Replace(clean, "é", "\xe9", 1),
		"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"no last line feed":  strings.TrimSpace(clean),
		"tabs":               strings.NewReplacer(",", "\t", ".", ",").Replace(clean),
		"semicolons":         "sep=;\n" + strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"title":              "\"Links\" from A to B, \"2024\n,,,\n\n" + clean + ",,,\n\n",
		"empty first column": "," + strings.ReplaceAll(clean, "\n", "\n,"),
		"header again":       strings.Replace(clean, "\nCafé", "\na,b,unavailability,length\n# spur\nCafé", 1),
		"other headings":     "Notes, TO ,Length (km),From,Availability %\n\"6\"\" mast,\nnew\", Café Nord ,\"1,200.5\",Zürich,99.9\n5\" pole,hill,2,Café Nord\u00a0,97.5\n",
		"other numbers":      "Source;Target;Unavailability;Length\nZürich;Café Nord;1E-3;1.200,5\nCafé Nord;hill;2,5 %;2\n",
		"units":              "a,b,availability,length\nZürich,Café Nord,99.9%,1 200.5 km\nCafé Nord,hill,.975,2000m\n",
		"columns agree":      "a,b,availability,unavailability,length\nZürich,Café Nord,0.999,0.001,1200.5\nCafé Nord,hill,97.5%,,2\n",
		"blanks":             "a  b  unavailability length\nZürich \"Café Nord\" 0.001\t1200.5 \n\"Café Nord\" hill 0.025 2\n",
	} {
		if diff := cmp.Diff(want, mustRead(t, content).Network, nearly); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestLinkIDs(t *testing.T) {
	for content, want := range map[string]string{
		"x y\ny z\n":                        "x--y y--z",
		"# a list\nx\ty\n\n y  z \n":        "x--y y--z",
		"New York,Boston\nBoston,Salem\n":   "New York--Boston Boston--Salem",
		"a b\nb c\nc a\n":                   "a--b b--c c--a",
		"c a\na b\nb c\n":                   "c--a a--b b--c",
		"c,a\na,b\nb,c\n":                   "c--a a--b b--c",
		"a b\n":                             "a--b",
		"a b\nx y\n":                        "x--y",
		"a,b\na,b\nb,c\n":                   "a--b b--c",
		"a,b\n#1,#2\n":                      "#1--#2",
		"x y {}\ny z {'name': 'n', 'k': 1}": "x--y n",
		"a,b\nx,y\nx,y\nx,y\n":              "x--y x--y#2 x--y#3",
		"a,b,name\nx,y\nx,y\ny,z,x--y\n":    "x--y#2 x--y#3 x--y",
		"a,b,a_port,b_port\nx,y,e0,e1\n":    "x:e0--y:e1",
		"Source,Target,Id\nx,y,7\ny,z,L9\n": "x--y L9",
	} {
		if got := linkIDs(mustRead(t, content)); got != want {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
	}
}

func TestDoubtsAreWarnedOf(t *testing.T) {
	for content, want := range map[string]string{
		"a,b\nHill,x\nx,hill\n":                            `3: "hill" differs only in case from "Hill" on line 2`,
		"a,b\nhill,x\nx,HILL\n":                            `3: "HILL" differs only in case`,
		"a,b\nCafé,x\nx,Cafe\u0301\n":                      `3: "Cafe\u0301" looks like "Caf\u00e9"`,
		"a,b\nold mill,x\nx,old\u00a0mill.\n":              `3: "old\u00a0mill." looks like "old mill"`,
		"a;b;length\nx;y;2,5\ny;z;1.200\n":                 `3: length "1.200" is taken as 1200`,
		"a,b,availability\nx,y,99.9\ny,z,99\n":             "2: availability 99.9 is taken as 99.9%",
		"a,b,availability (%)\nx,y,0.999\n":                "2: availability 0.999 is taken as 0.999%",
		"a,b,unavailabilty\nx,y,0.1\n":                     `1: "unavailabilty" is ignored`,
		"a,b,mtbf,mttr\nx,y,2000,4\n":                      "2: mtbf and mttr have no unit",
		"a,b,mtbf\nx,y,90d\n":                              "2: an unavailability needs both",
		"a,b,availability,mtbf,mttr\nx,y,99.8%,90d,4h\n":   "2: the stated probability",
		"a,b,length\nx,y,\"1,200\"\n":                      "2: length \"1,200\" is taken as 1200",
		"a;b;length\nx;y;1.200\ny;z;2,5\n":                 `2: the point in "1.200"`,
		"a,b,capacity\nx,y,1G\ny,z,100\n":                  `3: capacity "100" has no unit`,
		"a,b,unavailability\nx,y,n/a\n":                    `2: unavailability "n/a" is taken as not stated`,
		"a,b,shape\nx,y,2\n":                               "2: shape 2 is ignored",
		"a,b,source\nx,y,survey\n":                         `1: "a" and "source" could both be`,
		"left,right\nx,y\n":                                `1: "left" and "right" are taken as a link`,
		"a,b\nb,c\nc,a\n":                                  `1: "a,b" is taken as the header`,
		"a b\nb c\n":                                       `1: "a b" is taken as a link`,
		"a,b\nx,y\ny,z\ny,x\nz,y\n":                        "4: this is the link of line 2 in reverse",
		"a,b\nx,\xe9\n":                                    "2: not UTF-8",
		"a,b,a_lat,a_lon\nx,y,north,1\n":                   `2: longitude "1" and latitude "north"`,
		"graph [ node [ id 1 ] ]\ngraph [ node [ id 2 ] ]": "2: only the first graph",
	} {
		warnings := mustRead(t, content).Warnings
		if len(warnings) != 1 || !strings.HasPrefix(fmt.Sprintf("%d: %s", warnings[0].Line, warnings[0].Message), want) {
			t.Errorf("%q: got %v, want one warning %q", content, warnings, want)
		}
	}
}

func TestRepeatedWarningsAreCounted(t *testing.T) {
	warnings := mustRead(t, "a,b,mttr\n"+strings.Repeat("x,y,4h\n", 50)).Warnings
	if len(warnings) != examplesShown || !strings.HasSuffix(warnings[examplesShown-1].Message, "(and 47 more like it)") {
		t.Errorf("got %v", warnings)
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	const graphML = "<graphml><graph>\n<node id='hill'/>\n"
	for content, want := range map[string]string{
		"":                       "there are no links",
		"a,b\n":                  "there are no links",
		"PK\x03\x04":             "a workbook",
		"\x00\x00\x00\x00\x00":   "not a text file",
		"a,b\nx,\x00\n":          "line 2: not a text file",
		"```json\n{}\n```":       "line 1: remove this Markdown fence",
		"// north\n{}":           "line 1: not valid JSON",
		"a,b\nx,y\nz,\n":         `line 3: a link needs two ends, and this has only "z"`,
		"a,b\nx,\"y\nz,w\n":      "line 2: a quote opens here and never closes",
		"a,b\nx,\"y\nz,\"w\"\n":  "line 2: a quote opens here and closes inside a later row",
		"x y 0.1\n":              "line 1: there is no header",
		"x y\ny z w\n":           "line 2: 3 cells",
		"a,b,name\nx,y,n\ny,z,n": `line 3: the name "n" is taken by the link on line 2`,

		"a,b,unavailability\nx,y,0,001\n":                  "line 2: 4 cells under a header of 3",
		"a,b,unavailability\nx,y,Inf\n":                    `line 2: unavailability "Inf" is not a probability`,
		"a,b,unavailability\nx,y,-0.1\n":                   `line 2: unavailability "-0.1" is not between`,
		"a,b,availability\nx,y,1.5\n":                      `line 2: availability "1.5" is more than 1`,
		"a,b,availability\nx,y,99.9\ny,z,0.5\n":            "line 3: availability 99.9 on line 2 looks like a percentage, and 0.5 on line 3",
		"a,b,availability,unavailability\nx,y,0.9,0.01\n":  "line 2: unavailability and availability disagree",
		"a,b,unavailability,mtbf,mttr\nx,y,0.5,90d,4h\n":   "line 2: the stated probability and mttr / (mtbf + mttr) disagree",
		"a,b,unavailability,Unavailability\nx,y,0.1,0.2\n": "line 2: unavailability is given twice",
		"a,b,mtbf,mttr\nx,y,90d,4\n":                       `line 2: mttr "4" needs a unit`,
		"a,b,mtbf,mttr\nx,y,0,4h\n":                        "line 2: mtbf must be longer than 0",
		"a,b,length\nx,y,-1\n":                             `line 2: length "-1" is not a number`,
		"a,b,life\nx,y,weibul\n":                           `did you mean "weibull"?`,
		"a,b,life,scale\nx,y,weibull,1y\n":                 "line 2: a weibull life needs a shape",
		"a,b,risk\nx,y,duct=0.1\ny,z,duct=0.2\n":           `line 3: risk "duct=0.2": it has another probability`,
		"a,b,a_label\nx,y,one\nx,z,two\n":                  `line 3: node "x" has another label`,
		"a,b\nx," + strings.Repeat("y", maxName+1):         "line 2: b is longer than the limit",

		"<html></html>":               "line 1: this is an HTML page",
		"<net></net>":                 "line 1: this is <net>, not GraphML",
		graphML:                       "line 3: not valid XML",
		graphML + "<node id='hill'/>": `line 3: node "hill" was already declared on line 2`,
		graphML + "<hyperedge/>":      "line 3: a <hyperedge> is not a link",
		graphML + "<edge source='hill' target='hil'/></graph></graphml>":   `line 3: a link ends at "hil", which is not among the nodes; did you mean "hill"?`,
		graphML + strings.Repeat("<x>", 200):                               "line 3: nested deeper",
		`<!DOCTYPE g [<!ENTITY e SYSTEM "secret">]><graphml>&e;</graphml>`: "line 1: not valid XML",

		"graph [\nnode [ id 1 ]\n":             "line 3: the file ends before the ] of the list opened on line 1",
		"graph [\nnode [ id ] ]":               `line 2: "id" has no value`,
		"graph [\nnode [ label \"x ] ]":        "line 2: a quote opens here",
		"graph [" + strings.Repeat("x [", 200): "line 1: nested deeper",

		"{\n\"links\": [,]}":                   "line 2: not valid JSON",
		`{"type": "NetworkRoutes"}`:            `line 1: the type is "NetworkRoutes"`,
		`{"nodes": []}`:                        `there are no "links"`,
		`{"links": 3}`:                         `"links" must be a list`,
		"{\"links\": [\n{\"source\": \"x\"}]}": "line 2: a link needs two ends",
		`{"x":` + strings.Repeat("[", 200) + strings.Repeat("]", 200) + "}": "line 1: nested deeper",
		`{"x":` + strings.Repeat("[", 20000):                                "line 1: not valid JSON: nested deeper",
	} {
		if _, err := Read(strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %q", content, err, want)
		}
	}
}

func TestReadFileNamesThePath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "links.csv")
	if _, err := ReadFile(path); !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(err.Error(), path+": ") {
		t.Errorf("missing file: got %v", err)
	}
	if err := os.WriteFile(path, []byte("a,b\nx\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path); err == nil || !strings.HasPrefix(err.Error(), path+":2: ") {
		t.Errorf("bad row: got %v", err)
	}
}

func TestLimitsAreRefusedBeforeParsing(t *testing.T) {
	if _, err := (Options{}).read(io.MultiReader(), maxBytes+1); err == nil || !strings.Contains(err.Error(), "larger than the limit of 512MB") {
		t.Errorf("size: got %v", err)
	}
	// The bad first row would be the error if rows were parsed.
	if _, err := Read(strings.NewReader("a,b\nx\n" + strings.Repeat("x,y\n", maxLinks+100))); !errors.Is(err, errTooManyLinks) {
		t.Errorf("links: got %v", err)
	}
}
