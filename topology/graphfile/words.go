package graphfile

import "strings"

// among reports whether a word is in a list that has a space before and after each.
// Such a list takes a fraction of the room of a slice or a switch.
func among(list, word string) bool {
	return word != "" && !strings.Contains(word, " ") && strings.Contains(list, " "+word+" ")
}

// A meaning is what any of several words stands for. The words are as among takes them.
type meaning struct{ name, words string }

// meaningOf returns what a word stands for, or "".
func meaningOf(meanings []meaning, word string) string {
	for _, m := range meanings {
		if among(m.words, word) {
			return m.name
		}
	}
	return ""
}

// squeezed returns a phrase in lower case, without its spaces and punctuation.
func squeezed(phrase string) string { return strings.Join(wordsOf(phrase), "") }
