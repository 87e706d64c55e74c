package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
)

// ErrBinary is the error for a file that starts as no text does. Decode returns that start with it.
var ErrBinary = errors.New("not a text file, since it has a zero byte")

// Decode returns the text in r as editors save it: in UTF-8 or UTF-16, with or
// without a byte-order mark, and with any line ends. The result is UTF-8 with LF
// line ends, but for the bytes of a legacy code page, which are left as they are.
// It fails past limit bytes. Size is how many to expect, or 0.
func Decode(r io.Reader, size, limit int64) (string, error) {
	errTooLarge := errors.New("larger than the limit of " + Bytes(limit))
	if size > limit {
		return "", errTooLarge
	}
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	// A file starts with ASCII, so its zero bytes give UTF-16 away.
	switch r = buffered; {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return "", errors.New("in UTF-32; save it as UTF-8")
	case has("\xff\xfe"), len(start) > 3 && start[0] != 0 && start[1] == 0 && start[2] != 0:
		r = &utf16Reader{source: buffered, order: binary.LittleEndian}
	case has("\xfe\xff"), len(start) > 3 && start[0] == 0 && start[1] != 0 && start[3] != 0:
		r = &utf16Reader{source: buffered, order: binary.BigEndian}
	case bytes.IndexByte(start, 0) >= 0:
		return string(start), ErrBinary
	}
	var all strings.Builder
	all.Grow(int(size))
	if n, err := io.Copy(&all, io.LimitReader(r, limit+1)); err != nil {
		return "", err
	} else if n > limit {
		return "", errTooLarge
	}
	content := strings.TrimLeft(all.String(), "\ufeff")
	content = strings.TrimRight(content, "\x1a") // the end-of-file mark of DOS
	return strings.ReplaceAll(strings.ReplaceAll(content, "\r\n", "\n"), "\r", "\n"), nil
}
