package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/topology/graphfile"
)

func (a *app) exportCommand() *cobra.Command {
	var network networkFlags
	var format graphfile.Format
	var output string
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write the network as CSV, GraphML or NetJSON",
		Long: `Write the network with all that is known of it, for a spreadsheet, a graph
editor or a later analysis. What the flags state is written into it.

` + fileHelp,
		Example: `  reliad export configs/wisp.csv --format graphml
  reliad export configs/campus.csv --unavailability 0.05% --format netjson`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			format, err := exportFormat(format, a.json, output)
			if err != nil {
				return err
			}
			in, err := a.read(cmd.Context(), &network, args)
			if err != nil {
				return err
			}
			file := &graphfile.File{Network: in.net, Name: in.title, Gateways: in.gateways, States: in.states}
			if format == graphfile.CSV {
				keepDefaultGateway(file)
			}
			a.progress.Begin("Writing")
			return a.writeTo(output, func(w io.Writer) error { return graphfile.Write(w, file, format) })
		},
	}
	network.registerDescription(cmd)
	network.registerForecast(cmd)
	choiceFlag(cmd, &format, "format", "what to write (default: by the name of the output, or csv)", graphfile.CSV, graphfile.GraphML, graphfile.NetJSON)
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this `file` instead of standard output")
	return cmd
}

func exportFormat(chosen graphfile.Format, asJSON bool, output string) (graphfile.Format, error) {
	switch extension := strings.ToLower(filepath.Ext(output)); {
	case asJSON && chosen != "" && chosen != graphfile.NetJSON:
		return "", usagef("choose one of --json and --format %s", chosen)
	case chosen != "":
		return chosen, nil
	case asJSON, extension == ".json", extension == ".netjson":
		return graphfile.NetJSON, nil
	case extension == ".graphml", extension == ".xml":
		return graphfile.GraphML, nil
	case extension == ".gml", extension == ".xlsx":
		return "", usagef("%s files cannot be written; the formats are csv, graphml and netjson", extension)
	}
	return graphfile.CSV, nil
}

// keepDefaultGateway marks the default gateway if it has that role by coming
// first, and would no longer come first among the ends of the links.
func keepDefaultGateway(file *graphfile.File) {
	if len(file.Gateways) > 0 || len(file.Network.Links) == 0 {
		return
	}
	next, reordered := 0, false
	for _, link := range file.Network.Links {
		for _, v := range [...]int{link.A, link.B} {
			next, reordered = max(next, v+1), reordered || v > next
		}
	}
	if gateway, tied := busiest(file.Network); tied && reordered {
		file.Gateways = []int{gateway}
	}
}

// writeTo writes to the file that --output names, or else to standard output.
func (a *app) writeTo(output string, write func(io.Writer) error) error {
	if output == "" || output == "-" {
		return write(a.stream())
	}
	return replaceFile(output, write)
}

// replaceFile writes beside path and then renames, so that a failure leaves what was there.
func replaceFile(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	scratch, mode := path+"."+strconv.Itoa(os.Getpid())+".tmp", fs.FileMode(0o666)
	if old, err := os.Stat(path); err == nil && old.Mode().IsRegular() {
		mode = old.Mode().Perm()
	} else if err == nil {
		scratch = path // a pipe or a device cannot be replaced
	}
	f, err := os.OpenFile(scratch, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err == nil {
		err = cmp.Or(write(f), f.Close())
	}
	if scratch != path {
		if err == nil {
			err = os.Rename(scratch, path)
		}
		_ = os.Remove(scratch) // it is only still there after a failure
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, failed.Err)
	}
	return err
}
