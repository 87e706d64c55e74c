// Package lab gives tests the real things: snmpd, lldpd and FRR in network
// namespaces, Mosquitto, and the built binaries.
//
// Everything ends with the test that started it. Where a program or root is
// lacking the test is skipped, except under CI=true, where it fails.
package lab

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// Patience is how long anything awaited may take on a loaded machine.
const Patience = 45 * time.Second

// Eventually waits for condition to hold, and fails the test if it does not.
func Eventually(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	await(tb, what, 10*time.Millisecond, condition)
}

// AtLeisure is Eventually for a condition that is costly to check and takes seconds to come true.
func AtLeisure(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	await(tb, what, 200*time.Millisecond, condition)
}

func await(tb testing.TB, what string, pause time.Duration, condition func() bool) {
	tb.Helper()
	deadline := time.Now().Add(Patience)
	for !condition() {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(pause)
	}
}

// Need returns the path of a program that the test cannot do without.
func Need(tb testing.TB, program string) string {
	tb.Helper()
	for _, candidate := range []string{program, "/usr/sbin/" + program, "/sbin/" + program, "/usr/lib/frr/" + program} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	lacking(tb, program+", which `make test` or `make test-heavy` installs")
	return ""
}

func lacking(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI must provide %s", what)
	}
	tb.Skipf("needs %s", what)
}

// Dir returns a temporary folder whose path is short enough to hold sockets.
func Dir(tb testing.TB) string {
	tb.Helper()
	dir, err := os.MkdirTemp("/tmp", "reliad") //nolint:usetesting // TempDir's paths hold the test's name
	must(tb, err)
	tb.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}

// WriteFile writes a file in dir, and returns its path.
func WriteFile(tb testing.TB, dir, name, content string) string {
	tb.Helper()
	path := filepath.Join(dir, name)
	must(tb, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
