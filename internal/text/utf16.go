package text

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// A utf16Reader turns UTF-16 into UTF-8. Half a surrogate pair, or half a code unit at the end, becomes U+FFFD.
type utf16Reader struct {
	source *bufio.Reader
	order  binary.ByteOrder
	// unread is what is left of the last character, in encoded.
	unread  []byte
	encoded [utf8.UTFMax]byte
}

func (r *utf16Reader) Read(p []byte) (int, error) {
	for n := range p {
		if len(r.unread) == 0 {
			char, err := r.next()
			if err != nil {
				return n, err
			}
			r.unread = utf8.AppendRune(r.encoded[:0], char)
		}
		p[n] = r.unread[0]
		r.unread = r.unread[1:]
	}
	return len(p), nil
}

// next reads one character.
func (r *utf16Reader) next() (rune, error) {
	ahead, err := r.source.Peek(4)
	if len(ahead) == 0 || (err != nil && !errors.Is(err, io.EOF)) {
		return 0, err
	}
	char := utf8.RuneError
	if len(ahead) >= 2 {
		char = rune(r.order.Uint16(ahead))
	}
	size := min(len(ahead), 2)
	if len(ahead) == 4 {
		if pair := utf16.DecodeRune(char, rune(r.order.Uint16(ahead[2:]))); pair != utf8.RuneError {
			char = pair
			size = 4
		}
	}
	_, err = r.source.Discard(size)
	return char, err
}
