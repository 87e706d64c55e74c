package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/topology/graphfile"
)

// errNoForecast says that a daemon answers, but cannot give a forecast.
var errNoForecast = errors.New("has no forecast")

// forecastNetwork returns the daemon's network with each link and site at the forecast's figure.
func (a *app) forecastNetwork(ctx context.Context) (*graphfile.File, error) {
	file, err := a.networkAt(ctx, status.ForecastPath)
	switch {
	case errors.Is(err, status.ErrNoRoute):
		return nil, fmt.Errorf("--forecast: the daemon at %s %w, since it is of an earlier release; restart it with this one", a.socket, errNoForecast)
	case errors.Is(err, status.ErrNotYet):
		return nil, fmt.Errorf("--forecast: the daemon at %s %w yet; it makes one soon after it has found its links", a.socket, errNoForecast)
	}
	return file, err
}

// forecastByDefault reports whether a command is on the daemon's network, and no flag says how its sites fail.
func forecastByDefault(cmd *cobra.Command, args []string) bool {
	return len(args) == 0 && !cmd.Flags().Changed("forecast") && !cmd.Flags().Changed("node-unavailability")
}

// noteLive takes from the daemon's status what a reader must know of the figures.
func (in *input) noteLive(live *snapshot.Status, routersAssumed bool) {
	in.live = live
	if in.forecast {
		in.liveCaveats = render.ForecastCaveats(live, "")
		return
	}
	in.prior = render.MostlyPrior(live)
	in.liveCaveats = render.RouterCaveats(live)
	if live.Forecast != nil && !routersAssumed {
		in.liveCaveats = append(in.liveCaveats, "These figures are of "+render.LinksAlone(live)+"; --forecast adds the sites that fail whole.")
	}
}

// siteOutages returns, by node, the part of the forecast's figure in which the site itself is down.
func (in *input) siteOutages(live *snapshot.Status) []float64 {
	byID := make(map[string]float64, len(live.Sites))
	for i := range live.Sites {
		if live.Sites[i].Split != nil {
			byID[live.Sites[i].ID] = live.Sites[i].Split.Site
		}
	}
	own := make([]float64, len(in.net.Nodes))
	for v, node := range in.net.Nodes {
		// The status may be of a later forecast than the network is.
		own[v] = min(byID[node.ID], node.Reliability.Down)
	}
	return own
}

// names returns what a person calls the parts of the network.
func (in *input) names() *render.Names {
	names := render.NewNames(in.net)
	names.WholeSites = in.forecast
	return names
}
