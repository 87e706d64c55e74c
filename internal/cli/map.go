package cli

import (
	"cmp"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/layout"
	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
)

func (a *app) mapCommand() *cobra.Command {
	var network networkFlags
	var output string
	cmd := &cobra.Command{
		Use:   "map [FILE]",
		Short: "Draw the network as SVG",
		Long: `Draw the network as things stand: links by their state, and as wide as their
failure would matter; sites shaded by how likely they are to be cut off. Nodes
keep the coordinates that the file gives them.

` + fileHelp,
		Example: `  reliad map configs/wisp.csv
  reliad map configs/campus.csv --gateway datacentre`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if a.json {
				return usagef("a map is SVG; reliad export --json gives the network, and reliad analyze --json its figures")
			}
			if extension := strings.ToLower(filepath.Ext(output)); extension != "" && extension != ".svg" {
				return usagef("a map is SVG, so %s would be misnamed; end it in .svg", output)
			}
			in, err := a.loadWhole(cmd, &network, args)
			if err != nil {
				return err
			}
			s, err := picture.Analyze(cmd.Context(), in.net, in.gateways, in.states, in.options)
			if err != nil {
				return in.explain(err)
			}
			title := cmp.Or(in.title, filepath.Base(in.source))
			if len(args) == 0 {
				live, err := status.NewClient(a.socket).Status(cmd.Context())
				if err != nil {
					return err
				}
				s.Links, s.Devices = live.Links, live.Devices
				if len(network.gateways) == 0 {
					_, verdict := render.Verdict(live)
					s.Sites, title = live.Sites, title+": "+verdict
				}
			}
			a.progress.Begin("Drawing")
			drawing := picture.New(s, layout.Arrange(in.net, nil))
			return a.writeTo(output, func(w io.Writer) error { return drawing.WriteSVG(w, title, in.caveats) })
		},
	}
	network.register(cmd)
	cmd.Flags().Lookup("now").Hidden = true // a map is always as of now
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this `file` instead of standard output")
	return cmd
}
