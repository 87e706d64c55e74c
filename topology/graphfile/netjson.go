package graphfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
)

// netJSONReader walks text that encoding/json has found valid. Decoding it there
// as well would take several times as long, and lose the line numbers.
type netJSONReader struct {
	*builder
	rest  string
	line  int
	depth int
}

func readNetJSON(content string, b *builder) error {
	if data := []byte(content); !json.Valid(data) {
		err := json.Unmarshal(data, &struct{}{})
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			if strings.Contains(syntax.Error(), "exceeded max depth") {
				err = errNesting
			}
			return at(sheet.LineAt(content, int(syntax.Offset)-1), fmt.Errorf("not valid JSON: %w", err))
		}
		return err
	}
	b.expect(strings.Count(content, `"id"`), strings.Count(content, `"target"`))
	b.declaresNodes = true
	n := netJSONReader{builder: b, rest: content, line: 1}
	found := false
	var r record
	err := n.each(func(key string) error {
		switch key {
		case "nodes":
			return n.objects(key, &r, func() error {
				_, err := n.declareNode(r.values[fieldID], &r)
				return err
			})
		case "links", "edges": // NetworkX's node-link data has either
			found = true
			return n.objects(key, &r, func() error { return n.addLink(&r) })
		}
		return n.member(key)
	})
	if err == nil && !found {
		return errors.New(`there are no "links" in it; a NetJSON NetworkGraph has "nodes" and "links"`)
	}
	return at(n.line, err)
}

// member reads one of the graph's own members.
func (n *netJSONReader) member(key string) error {
	value, err := n.scalar()
	switch {
	case key == "type" && value != "NetworkGraph":
		return fmt.Errorf("the type is %.40q, and only a NetJSON NetworkGraph can be read", value)
	case key == "label":
		n.file.Name = value
	case key == "directed":
		n.directed = isTrue(value)
	}
	return err
}

// objects reads each object of a list into r, and calls done.
func (n *netJSONReader) objects(name string, r *record, done func() error) error {
	if n.peek() != '[' {
		return fmt.Errorf("%q must be a list", name)
	}
	return n.each(func(string) error {
		if n.peek() != '{' {
			return fmt.Errorf("each of %q must be an object", name)
		}
		r.reset(n.line)
		if err := n.object(r); err != nil {
			return err
		}
		return done()
	})
}

// object reads a node or a link. Its properties may restate its standard members,
// and then win, as the cost to build does over a routing metric.
func (n *netJSONReader) object(r *record) error {
	var own record
	err := n.each(func(key string) error {
		if key == "properties" {
			return n.properties(r)
		}
		return n.property(&own, key)
	})
	for f := range fieldCount {
		if own.has(f) {
			err = cmp.Or(err, r.fallBack(column{field: f, unit: own.units[f]}, own.values[f]))
		}
	}
	return err
}

func (n *netJSONReader) properties(r *record) error {
	if n.peek() != '{' {
		return n.skip("")
	}
	return n.each(func(key string) error {
		if n.column(n.line, key).field <= fieldID && key != "location" { // the ends and the id are never properties
			return n.skip(key)
		}
		return n.property(r, key)
	})
}

func (n *netJSONReader) property(r *record, key string) error {
	switch f := n.column(n.line, key).field; {
	case key == "location":
		return n.properties(r)
	case f == ignored || isOtherEnd(f, key):
		return n.skip(key)
	case f == fieldRisk && n.peek() == '[':
		return n.each(func(string) error { return n.property(r, key) })
	case (n.peek() == '[' || n.peek() == '{') && f >= fieldUnavailability && f <= fieldMTTR:
		return fmt.Errorf("%s must be a number or a string", key)
	}
	value, err := n.scalar()
	return cmp.Or(err, n.attribute(r, n.line, key, value))
}

// peek returns the first byte of the next token. Commas and colons count as space.
func (n *netJSONReader) peek() byte {
	for {
		c := n.rest[0]
		if c > ' ' && c != ',' && c != ':' {
			return c
		}
		if n.rest = n.rest[1:]; c == '\n' {
			n.line++
		}
	}
}

// each reads an object or a list, calling visit to read each value. In a list the keys are empty.
func (n *netJSONReader) each(visit func(key string) error) error {
	if n.depth++; n.depth > maxNesting {
		return errNesting
	}
	object := n.peek() == '{'
	for n.rest = n.rest[1:]; n.peek() != '}' && n.peek() != ']'; {
		var key string
		var err error
		if object {
			key, err = n.scalar()
		}
		if err != nil {
			return err
		}
		if err := visit(key); err != nil {
			return err
		}
	}
	n.rest = n.rest[1:]
	n.depth--
	return nil
}

func (n *netJSONReader) skip(string) error {
	_, err := n.scalar()
	return err
}

// scalar reads a value as text. That of null, an object or a list is empty.
func (n *netJSONReader) scalar() (string, error) {
	switch n.peek() {
	case '{', '[':
		return "", n.each(n.skip)
	case '"':
		return n.quoted()
	}
	size := strings.IndexAny(n.rest, ",]} \t\n")
	value := n.rest[:size]
	if n.rest = n.rest[size:]; value == "null" {
		return "", nil
	}
	return value, nil
}

func (n *netJSONReader) quoted() (string, error) {
	end, escaped := 1, false
	for ; n.rest[end] != '"'; end++ {
		if n.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	literal := n.rest[:end+1]
	if n.rest = n.rest[end+1:]; !escaped {
		return literal[1:end], nil
	}
	var value string
	err := json.Unmarshal([]byte(literal), &value)
	return value, err
}
