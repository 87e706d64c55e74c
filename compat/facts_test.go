package compat

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// facts maps the name of something that users can rely on, such as a flag or a
// JSON field, to its type or value. In a file each is a line "name = value".
type facts map[string]string

const (
	separator = " = "
	// present is the value of a fact that has nothing to it but its name.
	present = "present"
	// null is the type of a JSON field that was only seen empty, so any type may follow it.
	null = "null"
)

func parseFacts(text string) (facts, error) {
	parsed := facts{}
	for line := range strings.Lines(text) {
		name, value, ok := strings.Cut(strings.TrimRight(line, "\r\n"), separator)
		if !ok {
			return nil, fmt.Errorf("%q is not a name and a value", line)
		}
		parsed[name] = value
	}
	if len(parsed) == 0 {
		return nil, errors.New("there is nothing to compare")
	}
	return parsed, nil
}

func (f facts) String() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(f)) {
		text.WriteString(name + separator + f[name] + "\n")
	}
	return text.String()
}

// brokenIn describes each of f that later lacks, or has with another value.
func (f facts) brokenIn(later facts) []string {
	var breaks []string
	for _, name := range slices.Sorted(maps.Keys(f)) {
		value, ok := later[name]
		switch {
		case !ok:
			breaks = append(breaks, name+": is gone")
		case value != f[name] && f[name] != null && !isCorrected(name, f[name], value):
			breaks = append(breaks, fmt.Sprintf("%s: was %s, is now %s", name, f[name], value))
		}
	}
	return breaks
}

// changedSince returns those of f that are new or different.
func (f facts) changedSince(earlier facts) facts {
	changed := maps.Clone(f)
	maps.DeleteFunc(changed, func(name, value string) bool { return earlier[name] == value })
	return changed
}

// list joins words into one value, whatever their order.
func list(words []string) string {
	if len(words) == 0 {
		return "none"
	}
	return strings.Join(slices.Sorted(slices.Values(words)), ", ")
}

func TestFactsMayBeAddedButNotRemovedOrChanged(t *testing.T) {
	recorded, err := parseFacts("check --site = string\ncheck --timeout = duration\ncheck -t = --timeout\n")
	must(t, err)
	later := facts{"check --site": "string", "check --timeout": "int", "check --verbose": "bool"}
	want := []string{"check --timeout: was duration, is now int", "check -t: is gone"}
	if diff := cmp.Diff(want, recorded.brokenIn(later)); diff != "" {
		t.Error(diff)
	}
}

func TestEmptyOrMalformedRecordingIsRefused(t *testing.T) {
	for _, text := range []string{"", "check --site\n"} {
		if _, err := parseFacts(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
