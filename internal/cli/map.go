package cli

import (
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/layout"
	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
)

func (a *app) mapCommand() *cobra.Command {
	var network networkFlags
	var output string
	cmd := &cobra.Command{
		Use:   "map [FILE]",
		Short: "Draw the network as SVG",
		Long: `Draw the network as things stand: links by their state, and as wide as their
failure would matter; sites shaded by how likely they are to be cut off. Nodes
keep the coordinates that the file gives them. The daemon's sites are shaded by
their forecast; with --forecast, the links and narrow places follow it too.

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
			in, err := a.loadForMap(cmd, network, args)
			if err != nil {
				return err
			}
			s, err := picture.Analyze(cmd.Context(), in.net, in.gateways, in.states, in.options)
			if err != nil {
				return in.explain(err)
			}
			title := cmp.Or(in.title, filepath.Base(in.source))
			if in.live != nil {
				in.addLive(s, len(network.gateways) == 0)
			}
			if in.live != nil && len(network.gateways) == 0 {
				_, verdict := render.Verdict(in.live)
				title += ": " + verdict
			}
			a.progress.Begin("Drawing")
			drawing := picture.New(s, layout.Arrange(in.net, nil))
			drawing.Names.WholeSites = in.forecast
			return a.writeTo(output, func(w io.Writer) error { return drawing.WriteSVG(w, title, in.caveats) })
		},
	}
	network.register(cmd)
	cmd.Flags().Lookup("now").Hidden = true // a map is always as of now
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this `file` instead of standard output")
	return cmd
}

// loadForMap takes the forecast's network unasked if other gateways are
// named, since the forecasts in the daemon's status do not hold for those.
func (a *app) loadForMap(cmd *cobra.Command, flags networkFlags, args []string) (*input, error) {
	if len(flags.gateways) == 0 || !forecastByDefault(cmd, args) {
		return a.loadWhole(cmd, &flags, args)
	}
	flags.forecast = true
	in, err := a.loadWhole(cmd, &flags, args)
	if errors.Is(err, errNoForecast) {
		flags.forecast = false
		return a.loadWhole(cmd, &flags, args)
	}
	return in, err
}

// addLive gives a map what the daemon knows. What it says of sites holds only for its own gateways.
func (in *input) addLive(s *snapshot.Snapshot, ownGateways bool) {
	s.Links = in.live.Links
	s.Devices = in.live.Devices
	s.RouterFailures = in.live.RouterFailures
	if ownGateways {
		s.Sites = in.live.Sites
		s.Forecast = in.live.Forecast
	}
	switch {
	case in.live.Forecast == nil:
		in.caveats = append(in.caveats, render.NoForecast)
	case in.forecast && !ownGateways:
		in.caveats = append(in.caveats, render.ForecastCaveats(in.live, "")...)
	}
}
