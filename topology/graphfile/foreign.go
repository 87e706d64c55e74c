package graphfile

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
)

const saveAs = "save the network as CSV, xlsx, GraphML, GML, DOT or NetJSON"

// otherTexts are formats that cannot be read, each with a pattern for how it begins.
var otherTexts = []struct{ name, opening string }{
	{"an HTML page", `<(!doctype html|html|head|body|table)\b`},
	{"a draw.io drawing", `<(mxfile|mxGraphModel)\b`},
	{"GEXF", `<gexf\b`},
	{"an SVG image", `<(!doctype )?svg\b`},
	{"a Visio drawing", `<VisioDocument\b`},
	{"a KML map", `<kml\b`},
	{"an Excel 2003 XML workbook", `<Workbook\b`},
	{"a Pajek network", `\*(vertices|network)\s`},
	{"a Mermaid diagram", `(flowchart|graph) (TD|TB|BT|LR|RL);?\n`},
	{"a PlantUML diagram", `@startuml`},
	{"a Matrix Market file", `%%MatrixMarket`},
	{"a UCINET DL file", `dl\s+n\s*=`},
	{"a GDF file", `nodedef>`},
	{"a Tulip file", `\(tlp\s`},
	{"olsrd's txtinfo", `Table: (Links|Neighbors|Topology)\n`},
	{"a bare JSON list", `\[\s*[{\["\]]`},
	{"YAML", `(%YAML|---\n\s*[\w#-].*:|[\w-]+:( .*)?\n(\s*#.*\n)*\s*(- |[\w-]+:\s))`},
}

// foreignFormat returns an error that names the format of a text, or nil if it cannot be told.
func foreignFormat(content string) error {
	const preamble = `(?i)^(\s|<\?.*?\?>|<!--(?s:.*?)-->|[#%].*\n)*`
	start := strings.TrimSpace(content[:min(len(content), 2<<10)])
	for _, other := range otherTexts {
		if regexp.MustCompile(preamble + other.opening).MatchString(start) {
			return errForeign(sheet.FormatError(other.name))
		}
	}
	return nil
}

func errForeign(err error) error { return fmt.Errorf("%w; %s", err, saveAs) }
