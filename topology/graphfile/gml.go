package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/reliad/reliad/internal/xmlscan"
)

// GML is a list of keys, each with a word, a "string" or a [ list ] as its value.
type gmlReader struct {
	*builder
	rest  string
	line  int
	depth int
	// yEd is set for a file whose y grows downwards.
	yEd bool
}

// A gmlPair is a key with its value. If that is a list, the reader stands inside it.
type gmlPair struct {
	key, value string
	list       bool
}

func readGML(content string, b *builder) error {
	b.expect(strings.Count(content, "node"), strings.Count(content, "target"))
	b.declaresNodes = true
	g := gmlReader{builder: b, rest: content, line: 1}
	graphs := 0
	err := g.each(func(p gmlPair) error {
		g.yEd = g.yEd || p.key == "creator" && p.value == "yFiles"
		if p.key != "graph" || !p.list {
			return g.skip(p)
		}
		if graphs++; graphs > 1 {
			g.warnings.once(g.line, "only the first graph is read, and this one is ignored")
			return g.skip(p)
		}
		return g.graph()
	})
	return at(g.line, err)
}

func (g *gmlReader) graph() error {
	var r record
	return g.each(func(p gmlPair) error {
		switch {
		case p.key == "node" && p.list:
			return g.node(&r)
		case p.key == "edge" && p.list:
			r.reset(g.line)
			if err := g.each(func(p gmlPair) error { return g.field(&r, p) }); err != nil {
				return err
			}
			return g.addLink(&r)
		case p.key == "directed":
			g.directed = isTrue(p.value)
		case p.key == "label", p.key == "name":
			g.file.Name = cmp.Or(g.file.Name, p.value)
		}
		return g.skip(p)
	})
}

func (g *gmlReader) node(r *record) error {
	r.reset(g.line)
	group := false
	var drawn entry
	err := g.each(func(p gmlPair) error {
		group = group || p.key == "isgroup" && isTrue(p.value)
		if p.key != "graphics" || !p.list {
			return g.field(r, p)
		}
		return g.each(func(p gmlPair) error {
			if p.key == "x" {
				drawn[fieldX] = p.value
			} else if y, ok := finite(p.value); ok && p.key == "y" {
				if drawn[fieldY] = p.value; g.yEd {
					drawn[fieldY] = number(-y)
				}
			}
			return g.skip(p)
		})
	})
	if err = cmp.Or(err, r.fallBack(column{field: fieldX}, drawn[fieldX]), r.fallBack(column{field: fieldY}, drawn[fieldY])); err != nil {
		return err
	}
	v, err := g.declareNode(r.values[fieldID], r)
	if err == nil {
		g.notes[v].group = group
	}
	return err
}

func (g *gmlReader) field(r *record, p gmlPair) error {
	// NetworkX starts a list of one item with a marker.
	if f := g.column(g.line, p.key).field; p.list || p.value == "_networkx_list_start" || isOtherEnd(f, p.key) {
		return g.skip(p)
	}
	return g.attribute(r, g.line, p.key, p.value)
}

// isOtherEnd reports whether an attribute only sounds like an end, in a format
// where those are always source and target.
func isOtherEnd(f field, name string) bool {
	return (f == fieldA || f == fieldB) && name != "source" && name != "target"
}

func (g *gmlReader) skip(p gmlPair) error {
	if !p.list {
		return nil
	}
	return g.each(g.skip)
}

// each reads to the end of the current list. If visit is given a list, it must read that to its end.
func (g *gmlReader) each(visit func(gmlPair) error) error {
	if g.depth++; g.depth > maxNesting+1 {
		return errNesting
	}
	defer func() { g.depth-- }()
	for opened := g.line; ; {
		key, err := g.token()
		switch {
		case err != nil:
			return err
		case key == "" && g.depth == 1, key == "]" && g.depth > 1:
			return nil
		case key == "":
			return fmt.Errorf("the file ends before the ] of the list opened on line %d", opened)
		case key == "[" || key == "]" || key[0] == '"':
			return fmt.Errorf("%.40s stands where a key should be", key)
		}
		value, err := g.token()
		if err != nil {
			return err
		}
		if value == "" || value == "]" {
			return fmt.Errorf("%.40q has no value", key)
		}
		pair := gmlPair{key: strings.ToLower(key), value: value}
		if value == "[" {
			pair.value, pair.list = "", true
		} else if value[0] == '"' {
			pair.value, _ = xmlscan.Unescape(value[1 : len(value)-1])
		}
		if err := visit(pair); err != nil {
			return err
		}
	}
}

// token returns the next bracket, word or string with its quotes, and "" at the end.
func (g *gmlReader) token() (string, error) {
	for g.rest != "" {
		size := 1
		switch c := g.rest[0]; {
		case c == '#':
			_, g.rest, _ = strings.Cut(g.rest, "\n")
			g.line++
			continue
		case c <= ' ':
			if g.rest = g.rest[1:]; c == '\n' {
				g.line++
			}
			continue
		case c == '"':
			if size = strings.IndexByte(g.rest[1:], '"') + 2; size < 2 {
				return "", errors.New("a quote opens here and never closes")
			}
			g.line += strings.Count(g.rest[:size], "\n")
		case c != '[' && c != ']':
			for size < len(g.rest) && g.rest[size] > ' ' && strings.IndexByte(`[]"`, g.rest[size]) < 0 {
				size++
			}
		}
		token := g.rest[:size]
		g.rest = g.rest[size:]
		return token, nil
	}
	return "", nil
}
