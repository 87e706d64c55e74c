package graphfile

import (
	"errors"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/text"
)

// The kinds of DOT's tokens, besides the marks that stand for themselves.
const (
	dotEnd    = 0
	dotWord   = 'w'
	dotQuoted = '"'
	dotHTML   = '<'
	dotEdge   = '-'
)

// dotTokens splits DOT into tokens. After an error it stays at the end.
type dotTokens struct {
	rest string
	line int
	err  error

	// The current token.
	kind  byte
	value string
}

// fail keeps the first error.
func (t *dotTokens) fail(err error) {
	if t.err == nil && err != nil {
		t.err = at(t.line, err)
		t.rest, t.kind = "", dotEnd
	}
}

// pass takes so many bytes off the text.
func (t *dotTokens) pass(size int) string {
	passed := t.rest[:size]
	t.rest = t.rest[size:]
	t.line += strings.Count(passed, "\n")
	return passed
}

// passSpace takes off spaces and comments.
func (t *dotTokens) passSpace() {
	for t.rest != "" {
		closing := ""
		switch {
		case t.rest[0] == '#', strings.HasPrefix(t.rest, "//"):
			closing = "\n"
		case strings.HasPrefix(t.rest, "/*"):
			closing = "*/"
			t.pass(len("/"))
		case t.rest[0] > ' ':
			return
		}
		_, after, _ := strings.Cut(t.rest[1:], closing)
		t.pass(len(t.rest) - len(after))
	}
}

// next moves to the next token.
func (t *dotTokens) next() {
	t.passSpace()
	s := t.rest
	if s == "" {
		t.kind, t.value = dotEnd, ""
		return
	}
	size := 1
	switch t.kind = s[0]; {
	case strings.HasPrefix(s, "--"), strings.HasPrefix(s, "->"):
		size = 2
	case t.kind == dotQuoted:
		t.quoted()
		return
	case t.kind == dotHTML:
		for depth := 1; depth > 0 && size < len(s); size++ {
			depth += strings.Count(s[size:size+1], "<") - strings.Count(s[size:size+1], ">")
		}
	case t.kind == '-', isDOTLetter(t.kind):
		t.kind = dotWord
		// Graphviz wants quotes around sw-1 and 1e-3, which people leave out.
		for size < len(s) && (isDOTLetter(s[size]) || (s[size] == '-' && size+1 < len(s) && isDOTLetter(s[size+1]))) {
			size++
		}
	}
	t.value = t.pass(size)
}

func isDOTLetter(c byte) bool {
	return c >= 0x80 || c == '_' || c == '.' || c == '%' || (c >= '0' && c <= '9') || (c|0x20 >= 'a' && c|0x20 <= 'z')
}

// quoted reads a string, and those that + joins to it.
func (t *dotTokens) quoted() {
	var joined []byte
	for {
		end := closingQuote(t.rest)
		if end >= len(t.rest) || t.rest[0] != '"' {
			t.fail(errors.New("a quote opens here and never closes"))
			return
		}
		joined = append(joined, t.pass(end + 1)[1:end]...)
		line := t.line
		rest := t.rest
		t.passSpace()
		if !strings.HasPrefix(t.rest, "+") {
			t.rest, t.line = rest, line
			break
		}
		t.pass(1)
		t.passSpace()
	}
	t.value = strings.ReplaceAll(strings.ReplaceAll(string(joined), "\\\n", ""), `\"`, `"`)
}

// take moves past the current token if it is of the kind.
func (t *dotTokens) take(kind byte) bool {
	if t.kind != kind {
		return false
	}
	t.next()
	return true
}

// keyword moves past the current token if it is the keyword.
func (t *dotTokens) keyword(word string) bool {
	return strings.EqualFold(t.value, word) && t.take(dotWord)
}

func (t *dotTokens) atID() bool { return t.kind == dotWord || t.kind == dotQuoted || t.kind == dotHTML }

// id takes a name or a value.
func (t *dotTokens) id() string {
	value := t.value
	if !t.atID() {
		t.unexpected("a name")
	}
	t.next()
	return value
}

func (t *dotTokens) unexpected(wanted string) {
	found := "the file ends"
	if t.kind != dotEnd {
		found = strconv.Quote(text.Clip(t.value, 40)) + " stands"
	}
	t.fail(errors.New("not valid DOT: " + found + " where " + wanted + " should be"))
}
