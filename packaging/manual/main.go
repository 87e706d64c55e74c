// Command manual writes reliad's manual page and shell completion into a folder.
package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/reliad/reliad/internal/cli"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "Usage: manual FOLDER VERSION")
		os.Exit(2)
	}
	if err := write(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "manual:", err)
		os.Exit(1)
	}
}

func write(folder, version string) error {
	if err := os.MkdirAll(filepath.Join(folder, "completion"), 0o755); err != nil {
		return err
	}
	root := cli.Commands()
	root.InitDefaultCompletionCmd()

	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := io.WriteString(packer, manualPage(root, version))
	return errors.Join(err, packer.Close(),
		os.WriteFile(filepath.Join(folder, "reliad.1.gz"), packed.Bytes(), 0o644),
		root.GenBashCompletionFileV2(filepath.Join(folder, "completion", "reliad.bash"), true),
		root.GenZshCompletionFile(filepath.Join(folder, "completion", "reliad.zsh")),
		root.GenFishCompletionFile(filepath.Join(folder, "completion", "reliad.fish"), true),
	)
}
