package graphfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/reliad/reliad/internal/text"
)

const byteOrderMark = "\ufeff"

var (
	errTooLarge = fmt.Errorf("larger than the limit of %s", text.Bytes(maxBytes))
	errNotText  = errors.New("not a text file, since it has a zero byte; save the network as CSV, GraphML, GML or NetJSON")
)

// readText returns all of r as UTF-8 with LF line ends. The size may be 0 if unknown.
func readText(r io.Reader, size int64, warnings *warnings) (string, error) {
	if size > maxBytes {
		return "", errTooLarge
	}
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	wide, err := wideEncoding(start)
	if err != nil {
		return "", err
	}
	r = buffered
	if wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	var all strings.Builder
	all.Grow(int(size))
	if n, err := io.Copy(&all, io.LimitReader(r, maxBytes+1)); err != nil {
		return "", err
	} else if n > maxBytes {
		return "", errTooLarge
	}

	content := strings.TrimLeft(all.String(), byteOrderMark)
	content = strings.TrimRight(content, "\x1a") // the end-of-file mark of DOS
	content = strings.ReplaceAll(strings.ReplaceAll(content, "\r\n", "\n"), "\r", "\n")
	if i := strings.IndexByte(content, 0); i >= 0 {
		return "", at(lineAt(content, i), errNotText)
	}
	if !utf8.ValidString(content) {
		content = fromWindows1252(content, warnings)
	}
	return content, nil
}

// wideEncoding tells from a file's first bytes whether it is UTF-16, and refuses
// what is not text. For an encoding of single bytes it returns nil.
func wideEncoding(start []byte) (encoding.Encoding, error) {
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	switch {
	case has("PK\x03\x04"), has("\xd0\xcf\x11\xe0"):
		return nil, errors.New("a workbook or an archive, not a text file; save the sheet of links as CSV")
	case has("\x1f\x8b"):
		return nil, errors.New("compressed; unpack it with gunzip first")
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return nil, errors.New("in UTF-32; save it as UTF-8")
	case has("\xff\xfe"), len(start) > 3 && start[0] != 0 && start[1] == 0 && start[2] != 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case has("\xfe\xff"), len(start) > 3 && start[0] == 0 && start[1] != 0 && start[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case bytes.IndexByte(start, 0) >= 0:
		return nil, at(lineAt(string(start), bytes.IndexByte(start, 0)), errNotText)
	}
	return nil, nil
}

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
			r = charmap.Windows1252.DecodeByte(content[i])
		}
		decoded.WriteRune(r)
	}
	return decoded.String()
}

func lineAt(content string, offset int) int {
	return 1 + strings.Count(content[:min(offset, len(content))], "\n")
}
