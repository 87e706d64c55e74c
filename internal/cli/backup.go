package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/text"
)

type backupResult struct {
	File  string `json:"file"`
	Bytes int64  `json:"bytes"`
}

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the running daemon's database",
		Long: `Writes a consistent copy of the database to FILE, or to standard output for -.
To restore it, stop the daemon and put the copy in its state_dir as reliad.db.`,
		Example: `  reliad backup /mnt/usb/reliad.db
  reliad backup - | gzip > reliad.db.gz`,
		GroupID: groupDaemon,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := args[0]
			if path == "-" && (a.json || render.IsTerminal(a.stdout)) {
				return usagef("the database is binary: name a file, or use - with a pipe and without --json")
			}
			body, err := status.NewClient(a.socket).Get(cmd.Context(), history.BackupPath, nil)
			if err != nil {
				return err
			}
			defer body.Close()
			// Read it all first: the daemon does not wait long for a slow pipe or disk.
			image, err := io.ReadAll(body)
			if err != nil {
				return fmt.Errorf("the copy from %s broke off: %w", a.socket, err)
			}
			if path == "-" {
				_, err = a.stdout.Write(image)
				return err
			}
			if err := replaceFile(path, func(w io.Writer) error { return writeDurably(w, image) }); err != nil {
				return err
			}
			result := backupResult{File: path, Bytes: int64(len(image))}
			return report(a, result, func(page *render.Page) { page.Line("Wrote %s to %s.", text.Bytes(result.Bytes), path) })
		},
	}
}

// writeDurably has content on the disk before it takes an older backup's place.
func writeDurably(w io.Writer, content []byte) error {
	if _, err := w.Write(content); err != nil {
		return err
	}
	if file, ok := w.(*os.File); ok {
		if err := file.Sync(); !errors.Is(err, syscall.EINVAL) { // as from a pipe
			return err
		}
	}
	return nil
}
