package graphfile

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// blanks as a separator stands for any run of spaces and tabs.
const blanks = ' '

// maxColumns is the width of a spreadsheet.
const maxColumns = 16384

// rows splits a table into rows of trimmed cells. Unlike encoding/csv it takes
// runs of blanks as a separator, and both allows a quote inside a bare cell and
// refuses one that is never closed.
type rows struct {
	rest      string
	separator byte
	passed    int // lines

	line  int // where the current row starts
	raw   string
	cells []string // without the empty ones at the end
	err   error
}

// next moves to the next row that is not empty. It returns false at the end or on an error.
func (r *rows) next() bool {
	for r.rest != "" && r.err == nil {
		start := r.rest
		r.line, r.cells = r.passed+1, r.cells[:0]
		for more := true; more; {
			more = r.cell()
		}
		r.raw = start[:len(start)-len(r.rest)]
		r.passed += strings.Count(r.raw, "\n")
		for len(r.cells) > 0 && r.cells[len(r.cells)-1] == "" {
			r.cells = r.cells[:len(r.cells)-1]
		}
		if len(r.cells) > 0 {
			return r.err == nil
		}
	}
	return false
}

// cell takes one cell, and reports whether the row has another.
func (r *rows) cell() bool {
	s := r.rest
	for s != "" && (s[0] == ' ' || s[0] == '\t' && r.separator != '\t') {
		s = s[1:]
	}
	quoted := ""
	if strings.HasPrefix(s, `"`) {
		var closed bool
		if quoted, s, closed = cutQuoted(s[1:]); !closed {
			r.err = at(r.line, errors.New(`a quote opens here and never closes; write "" for a quote inside a name`))
			return false
		}
	}
	end := 0
	for end < len(s) && s[end] != r.separator && s[end] != '\n' && (s[end] != '\t' || r.separator != blanks) {
		end++
	}
	if tail := trim(s[:end]); tail != "" && strings.Contains(quoted, "\n") {
		r.err = at(r.line, errors.New("a quote opens here and closes inside a later row; close it on this one"))
		return false
	}
	if len(r.cells) > maxColumns {
		r.err = at(r.line, fmt.Errorf("more than the limit of %d columns", maxColumns))
		return false
	}
	r.cells = append(r.cells, trim(quoted+s[:end]))
	r.rest = s[min(end+1, len(s)):]
	return end < len(s) && s[end] != '\n'
}

// cutQuoted takes the rest of a quoted cell off s.
func cutQuoted(s string) (cell, rest string, closed bool) {
	for end := 0; ; end += 2 {
		i := strings.IndexByte(s[end:], '"')
		if i < 0 {
			return "", "", false
		}
		if end += i; !strings.HasPrefix(s[end+1:], `"`) {
			return strings.ReplaceAll(s[:end], `""`, `"`), s[end+1:], true
		}
	}
}

// trim takes off spaces, and the invisible characters that copying leaves behind.
func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// isComment reports whether the row is a remark, rather than a link from a node such as "#1".
func (r *rows) isComment() bool {
	after, marked := strings.CutPrefix(strings.TrimLeft(r.raw, " \t"), "#")
	return marked && (len(r.cells) == 1 || r.separator == blanks || strings.HasPrefix(after, " "))
}
