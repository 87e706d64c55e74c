package graphfile

import (
	"strings"

	"github.com/reliad/reliad/internal/text"
)

func writeGraphML(out sink, f *File) {
	d, net := describe(f), f.Network
	out.put(`<?xml version="1.0" encoding="UTF-8"?>`, "\n", `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	title := entry{fieldName: f.Name}
	writeKeys(out, "graph", fieldsIn(1, func(int) entry { return title }))
	writeKeys(out, "node", fieldsIn(len(net.Nodes), d.node))
	writeKeys(out, "edge", fieldsIn(len(net.Links), d.link))

	out.put(`  <graph edgedefault="undirected">`)
	writeData(out, "graph", title)
	for v, node := range net.Nodes {
		out.put("\n", `    <node id="`)
		writeXMLText(out, node.ID)
		out.put(`">`)
		writeData(out, "node", d.node(v))
		out.put("</node>")
	}
	for i, link := range net.Links {
		out.put("\n", `    <edge source="`)
		writeXMLText(out, net.Nodes[link.A].ID)
		out.put(`" target="`)
		writeXMLText(out, net.Nodes[link.B].ID)
		out.put(`">`)
		writeData(out, "edge", d.link(i))
		out.put("</edge>")
	}
	out.put("\n  </graph>\n</graphml>\n")
}

func writeKeys(out sink, domain string, list []field) {
	for _, f := range list {
		out.put(`  <key id="`, domain, "_", f.String(), `" for="`, domain,
			`" attr.name="`, f.String(), `" attr.type="`, string(fields[f].kind), `"/>`, "\n")
	}
}

func writeData(out sink, domain string, e entry) {
	for f, value := range e {
		if value != "" {
			out.put(`<data key="`, domain, "_", field(f).String(), `">`)
			writeXMLText(out, value)
			out.put("</data>")
		}
	}
}

func writeXMLText(out sink, s string) {
	out.put(xmlEscaper.Replace(strings.ToValidUTF8(text.SafeLines(s), "\ufffd")))
}

// xmlEscaper also replaces the two characters above the controls that XML does not allow.
var xmlEscaper = strings.NewReplacer(`"`, "&#34;", "'", "&#39;", "&", "&amp;", "<", "&lt;", ">", "&gt;",
	"\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;", "\ufffe", "\ufffd", "\uffff", "\ufffd")
