package nettest

import (
	"runtime/debug"
	"slices"
	"testing"
)

// Hurried reports whether tests are to do a tenth of their work: with -short, as
// under an emulator, and under the race detector, which makes arithmetic ten times slower.
func Hurried() bool {
	info, ok := debug.ReadBuildInfo()
	return testing.Short() || ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// Scaled returns size, or a tenth of it for hurried tests.
func Scaled(size int) int {
	if Hurried() {
		return size / 10
	}
	return size
}

// Lengthy skips a test that would take many seconds when hurried. Its package must be in the Makefile's IN_FULL.
func Lengthy(tb testing.TB) {
	tb.Helper()
	if Hurried() {
		tb.Skip("too long for -short or -race")
	}
}
