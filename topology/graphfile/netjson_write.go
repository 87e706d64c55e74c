package graphfile

import (
	"cmp"
	"encoding/json"
)

// writeNetJSON writes a NetworkGraph with a node or a link on each line.
func writeNetJSON(out sink, f *File) {
	d, net := describe(f), f.Network
	out.put(`{"type":"NetworkGraph","protocol":"static","version":"1","metric":"cost"`)
	if f.Name != "" {
		out.put(`,"label":`, jsonString(f.Name))
	}
	out.put(`,"nodes":[`)
	for v, node := range net.Nodes {
		e := d.node(v)
		out.put(lineBefore(v), `{"id":`, jsonString(node.ID))
		if node.Label != "" {
			out.put(`,"label":`, jsonString(node.Label))
		}
		e[fieldLabel] = ""
		writeProperties(out, e)
	}
	out.put("\n", `],"links":[`)
	for i, link := range net.Links {
		e := d.link(i)
		out.put(lineBefore(i), `{"source":`, jsonString(net.Nodes[link.A].ID),
			`,"target":`, jsonString(net.Nodes[link.B].ID), `,"cost":`, cmp.Or(e[fieldCost], "1"))
		e[fieldCost] = ""
		writeProperties(out, e)
	}
	out.put("\n]}\n")
}

func lineBefore(index int) string {
	if index == 0 {
		return "\n"
	}
	return ",\n"
}

// writeProperties ends a node or a link.
func writeProperties(out sink, e entry) {
	lead, end := `,"properties":{"`, "}"
	for f, value := range e {
		if value == "" {
			continue
		}
		if fields[f].kind == words {
			value = jsonString(value)
		}
		out.put(lead, field(f).String(), `":`, value)
		lead, end = `,"`, "}}"
	}
	out.put(end)
}

func jsonString(s string) string {
	quoted, _ := json.Marshal(s) // a string always can be
	return string(quoted)
}
