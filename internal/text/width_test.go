package text

import (
	"testing"
	"unicode"

	"golang.org/x/text/width"
)

func TestWideCharactersAreUnicodes(t *testing.T) {
	for r := range rune(unicode.MaxRune) {
		if !unicode.IsGraphic(r) || unicode.In(r, unicode.Mn, unicode.Me) {
			continue
		}
		kind := width.LookupRune(r).Kind()
		if want := kind == width.EastAsianWide || kind == width.EastAsianFullwidth; isWide(r) != want {
			t.Fatalf("%U: want wide to be %v", r, want)
		}
	}
}
