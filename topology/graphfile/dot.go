package graphfile

import (
	"cmp"
	"strings"

	"github.com/reliad/reliad/internal/xmlscan"
)

// A dotReader reads Graphviz's DOT language (graphviz.org/doc/info/lang.html).
type dotReader struct {
	*builder
	dotTokens
	depth int
	// edges counts those that were stated, whether or not they became links.
	edges int
	// mentions are the nodes that the statements so far have named, for the subgraphs that are ends of edges.
	mentions []dotMention
	// own and inherited have the attributes of each node.
	own, inherited []*dotAttribute
	record         record
}

type dotMention struct {
	node int
	port string
}

// A dotAttribute heads a list with one value for each field. Lists are never changed, so scopes share them.
type dotAttribute struct {
	column column
	value  string
	next   *dotAttribute
}

// fieldStyle stands for DOT's style, which is no field, in a list of attributes.
const fieldStyle = fieldNode

// with returns the list with a field set.
func (a *dotAttribute) with(c column, value string) *dotAttribute {
	list := &dotAttribute{column: c, value: value}
	for ; a != nil; a = a.next {
		if a.column.field != c.field {
			list = &dotAttribute{column: a.column, value: a.value, next: list}
		}
	}
	return list
}

// openDOT reads up to the brace that opens a graph, and reports whether there is one.
func (d *dotReader) openDOT(content string) (name string, strict, directed, ok bool) {
	d.dotTokens = dotTokens{rest: content, line: 1}
	d.next()
	strict = d.keyword("strict")
	directed = d.keyword("digraph")
	if !directed && !d.keyword("graph") {
		return "", false, false, false
	}
	if d.atID() {
		name = d.id()
	}
	return name, strict, directed, d.kind == '{'
}

func isDOT(content string) bool {
	_, _, _, ok := new(dotReader).openDOT(content)
	return ok
}

func readDOT(content string, b *builder) error {
	d := &dotReader{builder: b}
	b.declaresNodes = true
	b.file.Name, b.joinsRepeats, b.joinsMirrors, _ = d.openDOT(content)
	b.joinsPortless = true
	d.block(nil, nil)
	if d.kind != dotEnd && d.kind != ';' {
		d.warnings.add(d.line, "only the first graph is read, and this one is ignored")
	}
	for v := 0; v < len(d.own) && d.err == nil; v++ {
		d.line = int(d.notes[v].line)
		r := d.recordOf(d.own[v], d.inherited[v])
		r.values[fieldLabel] = dotLabel(r.values[fieldLabel], d.net.Nodes[v].ID)
		d.fail(d.describeNode(v, r))
	}
	return d.err
}

// dotLabel returns a label's plain text. That of a table or a record is layout.
func dotLabel(label, id string) string {
	if strings.ContainsAny(label, "<|") || label == `\N` {
		return ""
	}
	label = strings.ReplaceAll(label, `\N`, id)
	for _, lineBreak := range [...]string{`\n`, `\l`, `\r`, "\n"} {
		label = strings.ReplaceAll(label, lineBreak, " ")
	}
	label, _ = xmlscan.Unescape(label)
	return label
}

// block reads the statements between braces. The defaults that they set end with it.
func (d *dotReader) block(nodeDefaults, edgeDefaults *dotAttribute) {
	if d.depth++; d.depth > maxNesting {
		d.fail(errNesting)
	}
	d.take('{')
	for d.err == nil && !d.take('}') {
		switch {
		case d.kind == dotEnd:
			d.unexpected("}")
		case d.take(';'):
		case d.keyword("node"):
			nodeDefaults = d.attributes(nodeDefaults)
		case d.keyword("edge"):
			edgeDefaults = d.attributes(edgeDefaults)
		case d.keyword("graph"):
			d.attributes(nil)
		default:
			d.statement(nodeDefaults, edgeDefaults)
		}
	}
	d.depth--
}

// statement reads nodes, a subgraph, a chain of edges between those, or an attribute of the graph.
func (d *dotReader) statement(nodeDefaults, edgeDefaults *dotAttribute) {
	line, isSubgraph := d.line, d.kind == '{' || (d.kind == dotWord && strings.EqualFold(d.value, "subgraph"))
	bounds := []int{len(d.mentions)}
	for more := true; more; more = d.take(dotEdge) {
		d.operand(nodeDefaults, edgeDefaults)
		bounds = append(bounds, len(d.mentions))
	}
	attributes := d.attributes(nil)
	if len(bounds) == 2 && !isSubgraph {
		for _, m := range d.mentions[bounds[0]:] {
			for a := attributes; a != nil; a = a.next {
				d.own[m.node] = d.own[m.node].with(a.column, a.value)
			}
		}
	}
	for i := 2; i < len(bounds) && d.err == nil; i++ {
		tails, heads := d.mentions[bounds[i-2]:bounds[i-1]], d.mentions[bounds[i-1]:bounds[i]]
		if len(heads) > 0 && len(tails) > (maxLinks-d.edges)/len(heads) {
			d.fail(errTooManyLinks)
		}
		d.edges += len(tails) * len(heads)
		for k := 0; k < len(tails)*len(heads) && d.err == nil; k++ {
			r := d.recordOf(attributes, edgeDefaults)
			r.line = line
			d.edge(r, tails[k/len(heads)], heads[k%len(heads)])
		}
	}
	if d.depth == 1 {
		d.mentions = d.mentions[:0]
	}
}

// operand reads a subgraph or a list of nodes, and adds each node to the mentions once.
func (d *dotReader) operand(nodeDefaults, edgeDefaults *dotAttribute) {
	if d.keyword("subgraph") && d.atID() {
		d.next()
	}
	if d.kind == '{' {
		first := len(d.mentions)
		d.block(nodeDefaults, edgeDefaults)
		inner, seen := d.mentions[first:], map[int]bool{}
		d.mentions = d.mentions[:first]
		for _, m := range inner {
			if !seen[m.node] {
				seen[m.node] = true
				d.mentions = append(d.mentions, dotMention{node: m.node})
			}
		}
		return
	}
	for more := true; more; more = d.take(',') {
		line, id := d.line, d.id()
		if d.take('=') {
			d.id()
			return
		}
		port := ""
		for d.take(':') {
			port = cmp.Or(port, dotPort(d.id()))
		}
		d.record.reset(line)
		d.fail(d.record.set(column{field: fieldID}, id)) // for the limit on its length
		if id == "" {
			d.fail(errNoID)
		}
		v, err := d.node(line, id)
		if d.fail(err); d.err != nil {
			return
		}
		if v == len(d.own) {
			d.own, d.inherited = append(d.own, nil), append(d.inherited, nodeDefaults)
		}
		d.mentions = append(d.mentions, dotMention{v, port})
	}
}

// dotPort returns a port without the compass point that says where to draw it.
func dotPort(port string) string {
	const compass = " n ne e se s sw w nw c _ "
	colon := strings.LastIndexByte(port, ':')
	if among(compass, port[colon+1:]) {
		return port[:max(colon, 0)]
	}
	return port
}

// attributes returns a list with the attributes in any brackets added.
func (d *dotReader) attributes(list *dotAttribute) *dotAttribute {
	for d.take('[') {
		for d.err == nil && !d.take(']') {
			name, value := d.id(), "true"
			if d.take('=') {
				value = d.id()
			}
			_ = d.take(',') || d.take(';')
			switch c := d.column(d.line, name); {
			case name == "style":
				list = list.with(column{field: fieldStyle}, value)
			case name == "tailport":
				list = list.with(column{field: fieldAPort}, dotPort(value))
			case name == "headport":
				list = list.with(column{field: fieldBPort}, dotPort(value))
			case name == "pos" && strings.Count(value, ",") == 1:
				x, y, _ := strings.Cut(strings.TrimSuffix(value, "!"), ",")
				list = list.with(column{field: fieldX}, x).with(column{field: fieldY}, y)
			case c.field >= fieldID && c.end == ignored:
				list = list.with(c, value)
			}
		}
	}
	return list
}

// recordOf returns the record of a node or an edge. A default gives way to a probability of its own in any form.
func (d *dotReader) recordOf(own, defaults *dotAttribute) *record {
	r := &d.record
	r.reset(d.line)
	for a := own; a != nil; a = a.next {
		d.fail(r.set(a.column, a.value))
	}
	stated := r.statesProbability()
	for a := defaults; a != nil; a = a.next {
		if !stated || !a.column.field.isProbability() {
			d.fail(r.fallBack(a.column, a.value))
		}
	}
	return r
}

func (d *dotReader) edge(r *record, tail, head dotMention) {
	if strings.Contains(r.values[fieldStyle], "invis") {
		d.warnings.add(r.line, "an invisible edge only steers the layout, and is left out")
		return
	}
	// olsrd's dot_draw and batadv-vis draw so the prefixes and clients of a node, which carry nothing on.
	if among(" HNA TT ", r.values[fieldLabel]) {
		d.net.Nodes[head.node].Junction = true
		if among(defaultRoutes, d.net.Nodes[head.node].ID) {
			d.notes[tail.node].gateway = true
		}
		return
	}
	for i, end := range [...]dotMention{tail, head} {
		d.fail(r.set(column{field: fieldA + field(i)}, d.net.Nodes[end.node].ID))
		d.fail(r.fallBack(column{field: fieldAPort + field(i)}, end.port))
	}
	d.fail(d.addLink(r))
}
