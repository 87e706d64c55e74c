package connectivity_test

import (
	"runtime/debug"
	"slices"
	"testing"
)

// hurried reports whether tests are to do a tenth of their work: with -short, as
// under an emulator, and under the race detector, which makes arithmetic ten times slower.
func hurried() bool {
	info, ok := debug.ReadBuildInfo()
	return testing.Short() || ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

func scaled(size int) int {
	if hurried() {
		return size / 10
	}
	return size
}
