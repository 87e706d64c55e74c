package compat

import (
	"path/filepath"
	"testing"
)

func TestCommandsAndFlagsRemain(t *testing.T) {
	t.Parallel()
	const lister = "compat/internal/listcommands/"
	source := observedSource(t)
	if recording() {
		// Only a program inside the release's module can import its commands.
		writeFile(t, filepath.Join(source, lister, "main.go"), readFile(t, filepath.Join(workingTree, lister, "main.go")))
	}
	commands, err := parseFacts(output(t, goCommand(source, "run", "./"+lister)))
	must(t, err)
	forEachRelease(t, func(t *testing.T, r release) { r.check(t, "commands.txt", commands) })
}
