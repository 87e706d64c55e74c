package compat

import (
	"errors"
	"os/exec"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// workingTree is the module's root, from this package's folder.
const workingTree = ".."

// observedSource returns the root of the source that the tests observe: the
// working tree, or the release that is being recorded.
func observedSource(t *testing.T) string {
	if recording() {
		return lab.CheckOut(t, *record)
	}
	return workingTree
}

// observedBinary returns the reliad that is built from observedSource. A test
// calls it before t.Parallel, so that all share one build.
func observedBinary(t *testing.T) string {
	if recording() {
		return lab.BinaryOf(t, *record)
	}
	return lab.Binary(t, "cmd/reliad")
}

func git(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.Command(lab.Need(t, "git"), args...)
	cmd.Dir = workingTree
	return cmd
}

// goCommand runs go with a release's flags, which shares the compiled packages with lab.Binary.
func goCommand(source string, args ...string) *exec.Cmd {
	cmd := exec.Command("scripts/static", append([]string{"go"}, args...)...)
	cmd.Dir = source
	return cmd
}

// A result is what a program left behind.
type result struct {
	stdout string
	stderr string
	code   int
}

func run(t *testing.T, cmd *exec.Cmd) result {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	err := cmd.Run()
	if _, ok := errors.AsType[*exec.ExitError](err); !ok {
		must(t, err)
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// output returns what a program printed, and fails the test if the program failed.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	got := run(t, cmd)
	if got.code != 0 {
		t.Fatalf("%v: exit code %d\n%s", cmd, got.code, got.stderr)
	}
	return got.stdout
}
