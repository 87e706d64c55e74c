package graphfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/reliad/reliad/internal/text"
)

var errNotText = fmt.Errorf("%w; save the network as CSV, GraphML, GML or NetJSON", text.ErrBinary)

// readText returns all of r as UTF-8 with LF line ends. The size may be 0 if unknown.
func readText(r io.Reader, size int64, warnings *warnings) (string, error) {
	buffered := bufio.NewReader(r)
	switch magic, err := buffered.Peek(4); {
	case err != nil && !errors.Is(err, io.EOF):
		return "", err
	case string(magic) == "PK\x03\x04", string(magic) == "\xd0\xcf\x11\xe0":
		return "", errors.New("a workbook or an archive, not a text file; save the sheet of links as CSV")
	case strings.HasPrefix(string(magic), "\x1f\x8b"):
		return "", errors.New("compressed; unpack it with gunzip first")
	}
	content, err := text.Decode(buffered, size, maxBytes)
	if i := strings.IndexByte(content, 0); i >= 0 {
		return "", at(lineAt(content, i), errNotText)
	}
	if err != nil {
		return "", err
	}
	if strings.HasPrefix(content, "```") {
		return "", at(1, errors.New("remove this Markdown fence, and the one at the end"))
	}
	if !utf8.ValidString(content) {
		content = fromWindows1252(content, warnings)
	}
	return content, nil
}

// windows1252 has the bytes 0x80 to 0x9f, the only ones that are not their own
// code points. The charmap package would link every other code page too.
var windows1252 = []rune("€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ")

// fromWindows1252 decodes the bytes that are not UTF-8. Leaving the rest keeps
// names equal in a file that was pasted together from both encodings.
func fromWindows1252(content string, warnings *warnings) string {
	var decoded strings.Builder
	line := 1
	for i, r := range content {
		if r == '\n' {
			line++
		} else if r == utf8.RuneError && !strings.HasPrefix(content[i:], string(utf8.RuneError)) {
			warnings.once(line, "not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8")
			if r = rune(content[i]); r < 0xa0 {
				r = windows1252[r-0x80]
			}
		}
		decoded.WriteRune(r)
	}
	return decoded.String()
}

func lineAt(content string, offset int) int {
	return 1 + strings.Count(content[:min(offset, len(content))], "\n")
}
