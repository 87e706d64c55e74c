package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/xmlscan"
)

// A graphMLKey declares an attribute.
type graphMLKey struct {
	column   column
	domain   string // node, edge, graph or all
	fallback string
}

type graphMLReader struct {
	*builder
	scanner  xmlscan.Scanner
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
	g := graphMLReader{builder: b, scanner: xmlscan.Scanner{Rest: content}, keys: map[string]graphMLKey{}}
	_, err := g.children(func(root xmlscan.Element) error {
		if root.Name != "graphml" {
			return fmt.Errorf("this is <%s>, not GraphML; %s", root.Name, saveAs)
		}
		return g.each(g.topLevel)
	})
	if err != nil && g.graphs == 0 {
		err = cmp.Or(foreignFormat(content), err)
	}
	if err == nil && g.graphs == 0 {
		err = errors.New("there is no <graph> in it")
	}
	return at(g.line(), err)
}

func (g *graphMLReader) line() int { return g.scanner.Line() }

// children reads to the end of the current element and returns its text. It
// calls visit for each child, which must read that child to its end.
func (g *graphMLReader) children(visit func(xmlscan.Element) error) (string, error) {
	if g.scanner.Depth() > maxNesting {
		return "", errNesting
	}
	content := ""
	for {
		switch g.scanner.Next() {
		case xmlscan.Done: // inside an element, the end is an error
			return "", g.scanner.Err
		case xmlscan.Start:
			if err := visit(g.scanner.Element); err != nil {
				return "", err
			}
		case xmlscan.Text:
			if len(content) <= maxName && (content != "" || strings.TrimSpace(g.scanner.Text) != "") {
				content += g.scanner.Text
			}
		case xmlscan.End:
			return strings.TrimSpace(content), nil
		}
	}
}

func (g *graphMLReader) each(visit func(xmlscan.Element) error) error {
	_, err := g.children(visit)
	return err
}

func (g *graphMLReader) skip(xmlscan.Element) error { return g.each(g.skip) }

func (g *graphMLReader) topLevel(element xmlscan.Element) error {
	switch element.Name {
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

func (g *graphMLReader) key(element xmlscan.Element) error {
	id := element.Attribute("id")
	key := graphMLKey{column: g.column(g.line(), cmp.Or(element.Attribute("attr.name"), id)), domain: cmp.Or(element.Attribute("for"), "all")}
	// Ends and ids are the element's own. A key named so holds something else, such as where the data came from.
	if key.column.end != ignored || key.column.field <= fieldID {
		key.column = column{}
	}
	err := g.each(func(child xmlscan.Element) error {
		content, err := g.children(g.skip)
		if child.Name == "default" {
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
func (g *graphMLReader) graph(element xmlscan.Element) (string, error) {
	g.directed = g.directed || element.Attribute("edgedefault") == "directed"
	var title, r record
	err := g.each(func(child xmlscan.Element) error {
		switch child.Name {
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

func (g *graphMLReader) node(element xmlscan.Element, r *record) error {
	r.reset(g.line())
	group := false
	var drawn record
	err := g.each(func(child xmlscan.Element) error {
		switch child.Name {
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
	if err = cmp.Or(err, g.fillDefaults(r, "node"), r.set(column{field: fieldID}, element.Attribute("id"))); err != nil {
		return err
	}
	v, err := g.declareNode(r.values[fieldID], r)
	if err == nil {
		g.notes[v].group = group
	}
	return err
}

func (g *graphMLReader) edge(element xmlscan.Element, r *record) error {
	r.reset(g.line())
	g.directed = g.directed || element.Attribute("directed") == "true"
	err := g.each(func(child xmlscan.Element) error {
		if child.Name == "data" {
			return g.data(child, r)
		}
		return g.skip(child)
	})
	if err = cmp.Or(err, g.fillDefaults(r, "edge"),
		r.set(column{field: fieldA}, element.Attribute("source")),
		r.set(column{field: fieldB}, element.Attribute("target")),
		r.set(column{field: fieldID}, element.Attribute("id")),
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

func (g *graphMLReader) data(element xmlscan.Element, r *record) error {
	return g.drawnData(element, r, nil)
}

// drawnData reads a <data> element into r, and what yEd has drawn in it into drawn.
func (g *graphMLReader) drawnData(element xmlscan.Element, r, drawn *record) error {
	content, err := g.children(func(child xmlscan.Element) error { return g.drawing(child, drawn) })
	if err != nil {
		return err
	}
	id := element.Attribute("key")
	if key, declared := g.keys[id]; declared {
		return r.set(key.column, content)
	}
	return g.attribute(r, g.line(), id, content)
}

// drawing finds a node's caption and centre among yEd's shapes.
func (g *graphMLReader) drawing(element xmlscan.Element, drawn *record) error {
	content, err := g.children(func(child xmlscan.Element) error { return g.drawing(child, drawn) })
	if err != nil || drawn == nil {
		return err
	}
	switch element.Name {
	case "NodeLabel", "Label.Text":
		return drawn.fallBack(column{field: fieldLabel}, strings.Join(strings.Fields(content), " "))
	case "Label":
		return drawn.fallBack(column{field: fieldLabel}, element.Attribute("Text"))
	case "Geometry":
		x, xOK := finite(element.Attribute("x"))
		y, yOK := finite(element.Attribute("y"))
		width, _ := finite(element.Attribute("width"))
		height, _ := finite(element.Attribute("height"))
		if xOK && yOK { // on a screen, y grows downwards
			return cmp.Or(drawn.fallBack(column{field: fieldX}, number(x+width/2)), drawn.fallBack(column{field: fieldY}, number(-y-height/2)))
		}
	}
	return nil
}
