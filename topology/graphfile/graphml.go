package graphfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
)

// A graphMLKey declares an attribute.
type graphMLKey struct {
	column   column
	domain   string // node, edge, graph or all
	fallback string
}

type graphMLReader struct {
	*builder
	decoder  *xml.Decoder
	depth    int
	keys     map[string]graphMLKey
	defaults []graphMLKey
	graphs   int
}

func readGraphML(content string, b *builder) error {
	edges := strings.Count(content, "<edge ")
	if edges > maxLinks {
		return errTooManyLinks
	}
	b.expect(strings.Count(content, "<node "), edges)
	b.declaresNodes = true
	g := graphMLReader{builder: b, decoder: xml.NewDecoder(strings.NewReader(content)), keys: map[string]graphMLKey{}}
	g.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // already decoded
	g.decoder.Entity = xml.HTMLEntity
	_, err := g.children(func(root xml.StartElement) error {
		if root.Name.Local != "graphml" {
			return fmt.Errorf("this is <%s>, not GraphML; %s", root.Name.Local, saveAs)
		}
		return g.each(g.topLevel)
	})
	if err != nil && g.graphs == 0 {
		err = cmp.Or(foreignFormat(content), err)
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return at(syntax.Line, fmt.Errorf("not valid XML: %s", syntax.Msg))
	}
	if err == nil && g.graphs == 0 {
		err = errors.New("there is no <graph> in it")
	}
	return at(g.line(), err)
}

func (g *graphMLReader) line() int {
	line, _ := g.decoder.InputPos()
	return line
}

// children reads to the end of the current element and returns its text. It
// calls visit for each child, which must read that child to its end.
func (g *graphMLReader) children(visit func(xml.StartElement) error) (string, error) {
	if g.depth++; g.depth > maxNesting+1 {
		return "", errNesting
	}
	defer func() { g.depth-- }()
	var content []byte
	for {
		token, err := g.decoder.Token()
		if errors.Is(err, io.EOF) { // inside an element, the end is a syntax error instead
			return "", nil
		} else if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(token); err != nil {
				return "", err
			}
		case xml.CharData:
			if len(content) <= maxName && (len(content) > 0 || !isBlank(token)) {
				content = append(content, token...)
			}
		case xml.EndElement:
			return strings.TrimSpace(string(content)), nil
		}
	}
}

func isBlank(data []byte) bool {
	for _, c := range data {
		if c > ' ' {
			return false
		}
	}
	return true
}

func (g *graphMLReader) each(visit func(xml.StartElement) error) error {
	_, err := g.children(visit)
	return err
}

func (g *graphMLReader) skip(xml.StartElement) error { return g.each(g.skip) }

func (g *graphMLReader) topLevel(element xml.StartElement) error {
	switch element.Name.Local {
	case "key":
		return g.key(element)
	case "graph":
		if g.graphs++; g.graphs == 1 {
			title, err := g.graph(element)
			g.file.Name = title
			return err
		}
		g.warnings.once(g.line(), "only the first <graph> is read, and this one is ignored")
	}
	return g.skip(element)
}

func (g *graphMLReader) key(element xml.StartElement) error {
	id := sheet.Attribute(&element, "id")
	key := graphMLKey{column: g.column(g.line(), cmp.Or(sheet.Attribute(&element, "attr.name"), id)), domain: cmp.Or(sheet.Attribute(&element, "for"), "all")}
	// Ends and ids are the element's own. A key named so holds something else, such as where the data came from.
	if key.column.end != ignored || key.column.field <= fieldID {
		key.column = column{}
	}
	err := g.each(func(child xml.StartElement) error {
		content, err := g.children(g.skip)
		if child.Name.Local == "default" {
			key.fallback = content
		}
		return err
	})
	g.keys[id] = key
	same := func(other graphMLKey) bool {
		return other.column.field == key.column.field && other.domain == key.domain
	}
	if key.fallback != "" && slices.Contains([]string{"node", "edge", "all"}, key.domain) && !slices.ContainsFunc(g.defaults, same) {
		g.defaults = append(g.defaults, key)
	}
	return err
}

// graph reads a graph's nodes and edges, and returns its title.
func (g *graphMLReader) graph(element xml.StartElement) (string, error) {
	g.directed = g.directed || sheet.Attribute(&element, "edgedefault") == "directed"
	var title, r record
	err := g.each(func(child xml.StartElement) error {
		switch child.Name.Local {
		case "node":
			return g.node(child, &r)
		case "edge":
			return g.edge(child, &r)
		case "data":
			return g.data(child, &title)
		case "hyperedge":
			return errors.New("a <hyperedge> is not a link; draw it as a node with an edge to each end")
		}
		return g.skip(child)
	})
	return cmp.Or(title.values[fieldLabel], title.values[fieldName]), err
}

func (g *graphMLReader) node(element xml.StartElement, r *record) error {
	r.reset(g.line())
	group := false
	var drawn record
	err := g.each(func(child xml.StartElement) error {
		switch child.Name.Local {
		case "data":
			return g.drawnData(child, r, &drawn)
		case "graph":
			group = true
			_, err := g.graph(child)
			return err
		}
		return g.skip(child)
	})
	for _, f := range [...]field{fieldLabel, fieldX, fieldY} {
		err = cmp.Or(err, r.fallBack(column{field: f}, drawn.values[f]))
	}
	if err = cmp.Or(err, g.fillDefaults(r, "node"), r.set(column{field: fieldID}, sheet.Attribute(&element, "id"))); err != nil {
		return err
	}
	v, err := g.declareNode(r.values[fieldID], r)
	if err == nil {
		g.notes[v].group = group
	}
	return err
}

func (g *graphMLReader) edge(element xml.StartElement, r *record) error {
	r.reset(g.line())
	g.directed = g.directed || sheet.Attribute(&element, "directed") == "true"
	err := g.each(func(child xml.StartElement) error {
		if child.Name.Local == "data" {
			return g.data(child, r)
		}
		return g.skip(child)
	})
	if err = cmp.Or(err, g.fillDefaults(r, "edge"),
		r.set(column{field: fieldA}, sheet.Attribute(&element, "source")),
		r.set(column{field: fieldB}, sheet.Attribute(&element, "target")),
		r.set(column{field: fieldID}, sheet.Attribute(&element, "id")),
	); err != nil {
		return err
	}
	return g.addLink(r)
}

func (g *graphMLReader) fillDefaults(r *record, domain string) error {
	stated := r.statesProbability()
	for _, key := range g.defaults {
		overruled := stated && key.column.field.isProbability()
		if (key.domain == domain || key.domain == "all") && !overruled {
			if err := r.fallBack(key.column, key.fallback); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *graphMLReader) data(element xml.StartElement, r *record) error {
	return g.drawnData(element, r, nil)
}

// drawnData reads a <data> element into r, and what yEd has drawn in it into drawn.
func (g *graphMLReader) drawnData(element xml.StartElement, r, drawn *record) error {
	content, err := g.children(func(child xml.StartElement) error { return g.drawing(child, drawn) })
	if err != nil {
		return err
	}
	id := sheet.Attribute(&element, "key")
	if key, declared := g.keys[id]; declared {
		return r.set(key.column, content)
	}
	return g.attribute(r, g.line(), id, content)
}

// drawing finds a node's caption and centre among yEd's shapes.
func (g *graphMLReader) drawing(element xml.StartElement, drawn *record) error {
	content, err := g.children(func(child xml.StartElement) error { return g.drawing(child, drawn) })
	if err != nil || drawn == nil {
		return err
	}
	switch element.Name.Local {
	case "NodeLabel", "Label.Text":
		return drawn.fallBack(column{field: fieldLabel}, strings.Join(strings.Fields(content), " "))
	case "Label":
		return drawn.fallBack(column{field: fieldLabel}, sheet.Attribute(&element, "Text"))
	case "Geometry":
		x, xOK := finite(sheet.Attribute(&element, "x"))
		y, yOK := finite(sheet.Attribute(&element, "y"))
		width, _ := finite(sheet.Attribute(&element, "width"))
		height, _ := finite(sheet.Attribute(&element, "height"))
		if xOK && yOK { // on a screen, y grows downwards
			return cmp.Or(drawn.fallBack(column{field: fieldX}, number(x+width/2)), drawn.fallBack(column{field: fieldY}, number(-y-height/2)))
		}
	}
	return nil
}
