package sheet

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/reliad/reliad/internal/text"
)

// Read returns all of r as UTF-8 with LF line ends, and fails past limit bytes. The size may be 0 if unknown.
// Of an xlsx workbook it returns the first sheet, with a line for each row and tabs between the cells.
//
// Bytes that are not UTF-8 are read as Windows-1252, and line is then the first that has one.
// With an error, line is where it lies, or 0 if it is about the whole file.
func Read(r io.Reader, size, limit int64) (content string, line int, err error) {
	buffered := bufio.NewReader(r)
	magic, err := buffered.Peek(16)
	for _, other := range otherFiles {
		if strings.HasPrefix(string(magic), other.mark) {
			return "", 0, FormatError(other.name)
		}
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return "", 0, err
	case strings.HasPrefix(string(magic), "PK\x03\x04"):
		content, err = readWorkbook(buffered, limit)
		return content, 0, err
	case strings.HasPrefix(string(magic), "\x1f\x8b"):
		return "", 0, errors.New("compressed; unpack it with gunzip first")
	}
	content, err = text.Decode(buffered, size, limit)
	if i := strings.IndexByte(content, 0); i >= 0 {
		return "", LineAt(content, i), text.ErrBinary
	}
	switch {
	case err != nil:
		return "", 0, err
	case strings.HasPrefix(content, "```"):
		return "", 1, errors.New("remove this Markdown fence, and the one at the end")
	case !utf8.ValidString(content):
		content, line = fromWindows1252(content)
	}
	return content, line, nil
}

// windows1252 has the bytes 0x80 to 0x9f, the only ones that are not their own
// code points. The charmap package would link every other code page too.
var windows1252 = []rune("€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ")

// fromWindows1252 decodes the bytes that are not UTF-8. Leaving the rest keeps
// names equal in a file that was pasted together from both encodings.
func fromWindows1252(content string) (decoded string, firstLine int) {
	var b strings.Builder
	for i, r := range content {
		if r == utf8.RuneError && !strings.HasPrefix(content[i:], string(utf8.RuneError)) {
			if firstLine == 0 {
				firstLine = LineAt(content, i)
			}
			r = rune(content[i])
			if r < 0xa0 {
				r = windows1252[r-0x80]
			}
		}
		b.WriteRune(r)
	}
	return b.String(), firstLine
}

// LineAt returns the line that a byte is on.
func LineAt(content string, offset int) int {
	return 1 + strings.Count(content[:min(offset, len(content))], "\n")
}
