package compat

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// addShape adds the JSON type of a document and of everything in it, under names
// such as "source .links[].state". Text that is not JSON has the type "text".
func (f facts) addShape(t *testing.T, source, document string) {
	t.Helper()
	if !json.Valid([]byte(document)) {
		f.addType(source+" .", "text")
		return
	}
	f.addValue(t, source+" .", json.RawMessage(strings.TrimSpace(document)))
}

func (f facts) addValue(t *testing.T, path string, value json.RawMessage) {
	switch value[0] {
	case '{':
		f.addType(path, "object")
		for key, member := range decode[map[string]json.RawMessage](t, string(value)) {
			f.addValue(t, strings.TrimSuffix(path, ".")+"."+key, member)
		}
	case '[':
		f.addType(path, "array")
		for _, element := range decode[[]json.RawMessage](t, string(value)) {
			f.addValue(t, path+"[]", element)
		}
	case '"':
		f.addType(path, "string")
	case 't', 'f':
		f.addType(path, "boolean")
	case 'n':
		f.addType(path, null)
	default:
		f.addType(path, "number")
	}
}

// addType keeps every type that a path was seen with. Null counts only while it
// is the only one, since whether a figure is known yet depends on timing.
func (f facts) addType(path, jsonType string) {
	switch {
	case f[path] == "" || f[path] == null:
		f[path] = jsonType
	case jsonType != null:
		types := append(strings.Split(f[path], "|"), jsonType)
		slices.Sort(types)
		f[path] = strings.Join(slices.Compact(types), "|")
	}
}

func decode[T any](t *testing.T, document string) T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(document), &value); err != nil {
		t.Fatalf("%v in %.200q", err, document)
	}
	return value
}

func encode[T any](t *testing.T, value T) string {
	t.Helper()
	document, err := json.Marshal(value)
	must(t, err)
	return string(document)
}

func TestJSONFieldsMayBeAddedButNotRemovedOrRetyped(t *testing.T) {
	recorded := facts{}
	recorded.addShape(t, "status", `{"end": null, "links": [{"n": 1}, {"n": null, "shut": "a"}]}`)
	tests := []struct {
		name     string
		document string
		want     []string
	}{
		{"added", `{"end": "now", "links": [{"n": 2.5, "shut": "b", "new": true}]}`, nil},
		{"removed", `{"end": null, "links": [{"n": 1}]}`, []string{"status .links[].shut: is gone"}},
		{"null removed", `{"links": [{"n": 1, "shut": "a"}]}`, []string{"status .end: is gone"}},
		{"retyped", `{"end": null, "links": [{"n": "1", "shut": "a"}]}`, []string{"status .links[].n: was number, is now string"}},
		{"always null", `{"end": null, "links": [{"n": null, "shut": "a"}]}`, []string{"status .links[].n: was number, is now null"}},
		{"partly retyped", `{"end": null, "links": [{"n": 1}, {"n": "1", "shut": "a"}]}`, []string{"status .links[].n: was number, is now number|string"}},
	}
	for _, test := range tests {
		later := facts{}
		later.addShape(t, "status", test.document)
		if diff := cmp.Diff(test.want, recorded.brokenIn(later)); diff != "" {
			t.Errorf("%s: %s", test.name, diff)
		}
	}
}
