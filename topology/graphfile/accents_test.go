package graphfile

import (
	"testing"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

func TestSkeletonIgnoresHowAccentsAreEncoded(t *testing.T) {
	scripts := [][2]rune{{'À', 'ԯ'}, {'Ḁ', 'ỿ'}, {'ぁ', 'ヾ'}, {'가', '힣'}}
	// These are variant shapes and signs, which no name has.
	unlisted := map[rune]bool{'ϓ': true, 'ϔ': true, 'ẛ': true, '\u0374': true}
	for _, script := range scripts {
		for r := script[0]; r <= script[1]; r++ {
			if !unicode.IsLetter(r) || unlisted[r] {
				continue
			}
			composed := skeleton(string(r))
			decomposed := skeleton(norm.NFD.String(string(r)))
			if composed != decomposed {
				t.Errorf("%c gives %+q, and %+q when it is decomposed", r, composed, decomposed)
			}
		}
	}
}

func TestSkeletonKeepsWhatAReaderWouldSee(t *testing.T) {
	if skeleton("Ｒ１") != skeleton("r1") {
		t.Error("wide letters differ from narrow ones")
	}
	for _, pair := range [][2]string{{"Hà", "Hạ"}, {"Köln", "Koln"}, {"가", "각"}} {
		if skeleton(pair[0]) == skeleton(pair[1]) {
			t.Errorf("%s and %s are taken to look alike", pair[0], pair[1])
		}
	}
}
