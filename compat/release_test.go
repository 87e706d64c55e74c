package compat

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var record = flag.String("record", "", "record the release at this git `revision`, and check nothing")

const releasesDir = "testdata/releases"

func recording() bool { return *record != "" }

// A release is the folder of what was recorded from one release.
type release struct {
	name string
}

// forEachRelease runs test for every recorded release, or for the one that is being recorded.
func forEachRelease(t *testing.T, test func(*testing.T, release)) {
	names := []string{*record}
	if !recording() {
		names = recordedReleases(t)
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) { test(t, release{name}) })
	}
}

func recordedReleases(t *testing.T) []string {
	entries, err := os.ReadDir(releasesDir)
	must(t, err)
	var names []string
	for _, entry := range entries {
		if entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	if len(names) == 0 {
		t.Fatalf("no release is recorded in %s", releasesDir)
	}
	return names
}

func (r release) path(file string) string { return filepath.Join(releasesDir, r.name, file) }

func (r release) read(t *testing.T, file string) string {
	t.Helper()
	return readFile(t, r.path(file))
}

func (r release) write(t *testing.T, file, content string) {
	t.Helper()
	writeFile(t, r.path(file), content)
}

// check fails the test for each of the release's facts in file that observed has lost or changed.
func (r release) check(t *testing.T, file string, observed facts) {
	t.Helper()
	if recording() {
		r.write(t, file, observed.String())
		return
	}
	r.report(t, file, r.facts(t, file).brokenIn(observed))
}

func (r release) facts(t *testing.T, file string) facts {
	t.Helper()
	recorded, err := parseFacts(r.read(t, file))
	if err != nil {
		t.Fatalf("%s: %v", r.path(file), err)
	}
	return recorded
}

func (r release) report(t *testing.T, what string, breaks []string) {
	t.Helper()
	if len(breaks) > 0 {
		t.Errorf("not compatible with release %s (%s):\n%s", r.name, what, strings.Join(breaks, "\n"))
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o750))
	must(t, os.WriteFile(path, []byte(content), 0o600))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
