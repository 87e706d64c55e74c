package lab

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// CheckOut copies a revision's files from the repository's history into a temporary
// folder, and returns that. It skips the test if there is no such revision, as in a
// shallow clone or a source archive.
func CheckOut(tb testing.TB, revision string) string {
	tb.Helper()
	git := func(args ...string) *exec.Cmd {
		return exec.Command(Need(tb, "git"), append([]string{"-C", moduleRoot(tb)}, args...)...)
	}
	if git("cat-file", "-e", revision+"^{commit}").Run() != nil {
		tb.Skipf("needs commit %s, which this copy of the git history lacks", revision)
	}
	source := tb.TempDir()
	archive := filepath.Join(tb.TempDir(), "source.tar")
	run(tb, git("archive", "--output", archive, revision))
	run(tb, exec.Command("tar", "-x", "-f", archive, "-C", source))
	return source
}

// BinaryOf builds reliad as it was at a revision.
func BinaryOf(tb testing.TB, revision string) string {
	tb.Helper()
	binary := filepath.Join(tb.TempDir(), "reliad")
	build := exec.Command("scripts/static", "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", binary, "./cmd/reliad")
	build.Dir = CheckOut(tb, revision)
	run(tb, build)
	return binary
}

func moduleRoot(tb testing.TB) string {
	tb.Helper()
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
	must(tb, err)
	return strings.TrimSpace(string(root))
}
