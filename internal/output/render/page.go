// Package render draws reports for a person at a terminal. Whatever it is given
// is made safe to print.
package render

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/reliad/reliad/internal/text"
)

// A Style is a colour or weight. It only ever repeats what the words say.
type Style string

// The styles, as parameters of the terminal's SGR sequence.
const (
	Plain Style = ""
	Bold  Style = "1"
	Dim   Style = "2"
	Bad   Style = "1;31"
	Good  Style = "32"
	Warn  Style = "33"
)

// A Page collects lines. Errors in writing them are reported by Flush.
type Page struct {
	out    *bufio.Writer
	colour bool
	// started and gap keep blank lines single, and away from the top and bottom.
	started, gap bool
}

// NewPage returns a page that writes to w, in colour if that is a terminal and
// NO_COLOR is not set.
func NewPage(w io.Writer) *Page {
	return &Page{out: bufio.NewWriter(w), colour: IsTerminal(w) && os.Getenv("NO_COLOR") == ""}
}

// IsTerminal reports whether w is a terminal that understands escape sequences.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// Line adds one line.
func (p *Page) Line(format string, args ...any) { p.Styled(Plain, format, args...) }

// Styled adds one line in a style.
func (p *Page) Styled(style Style, format string, args ...any) {
	line := text.Safe(fmt.Sprintf(format, args...))
	if p.colour && style != Plain {
		line = "\x1b[" + string(style) + "m" + line + "\x1b[0m"
	}
	if p.gap {
		line = "\n" + line
	}
	p.started, p.gap = true, false
	_, _ = p.out.WriteString(line + "\n") // the writer keeps its error for Flush
}

// Blank leaves a line free before the next one.
func (p *Page) Blank() { p.gap = p.started }

// Heading starts a section.
func (p *Page) Heading(title string) {
	p.Blank()
	p.Styled(Bold, "%s", title)
}

// Flush writes out the page.
func (p *Page) Flush() error { return p.out.Flush() }
