// Package sheet reads tables as spreadsheets and people save them, whatever the separator and the encoding.
package sheet

import (
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"
)

// Blanks as a separator stands for any run of spaces and tabs.
const Blanks = ' '

// maxColumns is the width of a spreadsheet.
const maxColumns = 16384

// Rows splits a table into rows of trimmed cells. Unlike encoding/csv it takes
// runs of blanks as a separator, and both allows a quote inside a bare cell and
// refuses one that is never closed.
type Rows struct {
	Rest      string
	Separator byte
	passed    int // lines

	Line  int // where the current row starts
	Raw   string
	Cells []string // without the empty ones at the end
	Err   error    // about the current row
}

// Next moves to the next row that is not empty. It returns false at the end or on an error.
func (r *Rows) Next() bool {
	for r.Rest != "" && r.Err == nil {
		start := r.Rest
		r.Line, r.Cells = r.passed+1, r.Cells[:0]
		for more := true; more; {
			more = r.cell()
		}
		r.Raw = start[:len(start)-len(r.Rest)]
		r.passed += strings.Count(r.Raw, "\n")
		for len(r.Cells) > 0 && r.Cells[len(r.Cells)-1] == "" {
			r.Cells = r.Cells[:len(r.Cells)-1]
		}
		if len(r.Cells) > 0 {
			return r.Err == nil
		}
	}
	return false
}

// cell takes one cell, and reports whether the row has another.
func (r *Rows) cell() bool {
	s := r.Rest
	for s != "" && (s[0] == ' ' || s[0] == '\t' && r.Separator != '\t') {
		s = s[1:]
	}
	quoted := ""
	if strings.HasPrefix(s, `"`) {
		var closed bool
		if quoted, s, closed = cutQuoted(s[1:]); !closed {
			r.Err = errors.New(`a quote opens here and never closes; write "" for a quote inside a name`)
			return false
		}
	}
	end := 0
	for end < len(s) && s[end] != r.Separator && s[end] != '\n' && (s[end] != '\t' || r.Separator != Blanks) {
		end++
	}
	if tail := Trim(s[:end]); tail != "" && strings.Contains(quoted, "\n") {
		r.Err = errors.New("a quote opens here and closes inside a later row; close it on this one")
		return false
	}
	if len(r.Cells) > maxColumns {
		r.Err = fmt.Errorf("more than the limit of %d columns", maxColumns)
		return false
	}
	r.Cells = append(r.Cells, Trim(quoted+s[:end]))
	r.Rest = s[min(end+1, len(s)):]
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

// Trim takes off spaces, and the invisible characters that copying leaves behind.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// IsComment reports whether the row is a remark, rather than a link from a node such as "#1".
func (r *Rows) IsComment() bool {
	after, marked := strings.CutPrefix(strings.TrimLeft(r.Raw, " \t"), "#")
	return marked && (len(r.Cells) == 1 || r.Separator == Blanks || strings.HasPrefix(after, " "))
}

// TitleRows is how far down a table its header is looked for.
const TitleRows = 50

// Separators are tried in this order. Names hold blanks and commas more often than the others.
const Separators = "\t;,| "

// Headers yields each row that could be a table's header, as each separator splits it.
func Headers(content string) iter.Seq[*Rows] {
	return func(yield func(*Rows) bool) {
		for i := range len(Separators) {
			table := Rows{Rest: content, Separator: Separators[i]}
			for range TitleRows {
				if table.Next() && !yield(&table) {
					return
				}
				if table.Err != nil { // a title need not keep the rules
					_, table.Rest, _ = strings.Cut(table.Rest, "\n")
					table.passed = table.Line
					table.Err = nil
				}
			}
		}
	}
}

// HasMoreRows tells at a glance whether a table is over a limit.
func HasMoreRows(content string, limit int) bool {
	if strings.Count(content, "\n") < limit {
		return false
	}
	count := 0
	for line := range strings.Lines(content) {
		if strings.Trim(line, Separators+"\n") != "" && line[0] != '#' {
			count++
		}
	}
	return count > limit
}
