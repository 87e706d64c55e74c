// Package text turns quantities into words and back, and keeps names that come
// from users and devices from being taken for anything but text.
package text

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Safe returns s fit for one line of a terminal or a log. Control characters,
// marks that reorder text and invalid bytes become visible escapes.
func Safe(s string) string { return escape(s, steersTerminal) }

// SafeLines is Safe for a file that can hold tabs and line feeds.
func SafeLines(s string) string {
	return escape(s, func(r rune) bool { return r != '\t' && r != '\n' && steersTerminal(r) })
}

func escape(s string, harmful func(rune) bool) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, harmful) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case size == 1 && (r == utf8.RuneError || harmful(r)):
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case harmful(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
		s = s[size:]
	}
	return b.String()
}

// nonCharacters are the two that XML forbids.
var nonCharacters = &unicode.RangeTable{R16: []unicode.Range16{{Lo: 0xfffe, Hi: 0xffff, Stride: 1}}}

func steersTerminal(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp, nonCharacters)
}

// Cell returns s fit for a CSV cell. What a spreadsheet would run as a formula
// gets a leading apostrophe, and so does what Uncell would take for that.
func Cell(s string) string {
	if s = SafeLines(s); looksLikeFormula(s) {
		return "'" + s
	}
	return s
}

// QuotedCell is Cell, in quotes if any separator or a comment could split it.
func QuotedCell(s string) string {
	if s = Cell(s); strings.ContainsAny(s, "\",;|\t\n") || strings.HasPrefix(s, "#") {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// Uncell takes off the apostrophe that Cell adds.
func Uncell(s string) string {
	if strings.HasPrefix(s, "'") && looksLikeFormula(s) {
		return s[1:]
	}
	return s
}

func looksLikeFormula(s string) bool {
	s = strings.TrimLeft(s, "' ")
	return s != "" && strings.IndexByte("=+-@\t\r\n", s[0]) >= 0
}
