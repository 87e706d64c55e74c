package graphfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/reliad/reliad/internal/sheet"
)

// A jsonWalker walks text that checkJSON has found valid. Decoding it with
// encoding/json would take several times as long, and lose the line numbers.
// A copy of a walker keeps its place.
type jsonWalker struct {
	rest  string
	line  int
	depth int
}

// checkJSON says where a text stops being JSON. It allows the NaN and Infinity that Python writes.
func checkJSON(content string) error {
	data := []byte(content)
	if json.Valid(data) {
		return nil
	}
	data = bytes.ReplaceAll(data, []byte("NaN"), []byte("100"))
	data = bytes.ReplaceAll(data, []byte("Infinity"), []byte("10000000"))
	err := json.Unmarshal(data, &struct{}{})
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return err
	}
	if strings.Contains(syntax.Error(), "exceeded max depth") {
		err = errNesting
	}
	return at(sheet.LineAt(content, int(syntax.Offset)-1), fmt.Errorf("not valid JSON: %w", err))
}

// nested reports whether the next value is an object or a list.
func (n *jsonWalker) nested() bool { return n.peek() == '{' || n.peek() == '[' }

// peek returns the first byte of the next token. Commas and colons count as space.
func (n *jsonWalker) peek() byte {
	for {
		c := n.rest[0]
		if c > ' ' && c != ',' && c != ':' {
			return c
		}
		n.rest = n.rest[1:]
		if c == '\n' {
			n.line++
		}
	}
}

// each reads an object or a list, calling visit to read each value. In a list the keys are empty.
func (n *jsonWalker) each(visit func(key string) error) error {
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

// skipNested passes over an object or a list.
func (n *jsonWalker) skipNested() error {
	s, depth := n.rest, n.depth
	for i := 0; ; i++ {
		switch s[i] {
		case '"':
			i += closingQuote(s[i:])
		case '\n':
			n.line++
		case '{', '[':
			if depth++; depth > maxNesting {
				return errNesting
			}
		case '}', ']':
			if depth--; depth == n.depth {
				n.rest = s[i+1:]
				return nil
			}
		}
	}
}

func (n *jsonWalker) skip() error {
	_, err := n.scalar()
	return err
}

// scalar reads a value as text. That of null, an object or a list is empty.
func (n *jsonWalker) scalar() (string, error) {
	switch n.peek() {
	case '{', '[':
		return "", n.skipNested()
	case '"':
		return n.quoted()
	}
	size := strings.IndexAny(n.rest, ",]} \t\n")
	value := n.rest[:size]
	n.rest = n.rest[size:]
	if value == "null" {
		return "", nil
	}
	return value, nil
}

func (n *jsonWalker) quoted() (string, error) {
	literal := n.rest[:closingQuote(n.rest)+1]
	n.rest = n.rest[len(literal):]
	if strings.IndexByte(literal, '\\') < 0 {
		return literal[1 : len(literal)-1], nil
	}
	var value string
	err := json.Unmarshal([]byte(literal), &value)
	return value, err
}

// closingQuote returns the place of the quote that closes the one at the start of s, or len(s) or more if none does.
func closingQuote(s string) int {
	end := 1
	for ; end < len(s) && s[end] != '"'; end++ {
		if s[end] == '\\' {
			end++
		}
	}
	return end
}
