package cli

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	time.Local = time.UTC // as in the examples of the docs
	m.Run()
}

type result struct {
	code           int
	stdout, stderr string
}

// run runs a command line in this process.
func run(tb testing.TB, args ...string) result {
	tb.Helper()
	return runWithInput(tb, "", args...)
}

func runWithInput(tb testing.TB, stdin string, args ...string) result {
	tb.Helper()
	var stdout, stderr strings.Builder
	code := Main(tb.Context(), Process{Args: args, Stdin: strings.NewReader(stdin), Stdout: &stdout, Stderr: &stderr})
	return result{code, stdout.String(), stderr.String()}
}

// decode returns the JSON that a successful command printed.
func decode[T any](tb testing.TB, got result) T {
	tb.Helper()
	var value T
	if err := json.Unmarshal([]byte(got.stdout), &value); err != nil || got.code != exitOK {
		tb.Fatalf("exit %d, %v\n%s", got.code, err, got.stderr)
	}
	return value
}

func TestWrongUsageExitsWithTwo(t *testing.T) {
	for line, want := range map[string]string{
		"":               "Usage:",
		"versiom":        `did you mean "version"?`,
		"version extra":  "extra",
		"version --nope": "--nope",
	} {
		got := run(t, strings.Fields(line)...)
		if got.code != exitUsage || got.stdout != "" || !strings.Contains(got.stderr, want) {
			t.Errorf("reliad %s: got %+v, want exit 2 and %q", line, got, want)
		}
	}
}

func TestVersion(t *testing.T) {
	if got := decode[struct{ Version string }](t, run(t, "--json", "version")); got.Version != Version() {
		t.Errorf("got %q, want %q", got.Version, Version())
	}
}
