package graphfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func TestEveryWindows1252ByteIsDecoded(t *testing.T) {
	for b := 0x80; b <= 0xff; b++ {
		got, err := readText(strings.NewReader("a,"+string([]byte{byte(b)})+"b"), 0, maxBytes, &warnings{kinds: map[string]*tally{}})
		if want := "a," + string(charmap.Windows1252.DecodeByte(byte(b))) + "b"; got != want || err != nil {
			t.Errorf("%#x is read as %q, %v; want %q", b, got, err, want)
		}
	}
}
