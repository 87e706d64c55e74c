package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/topology"
)

func (a *app) analyzeCommand() *cobra.Command {
	var network networkFlags
	top := connectivity.DefaultTop
	var all bool
	cmd := &cobra.Command{
		Use:     "analyze [FILE]",
		Aliases: []string{"analyse"},
		Short:   "Show how likely each site is to be cut off, and which links decide that",
		Long: `Show the most exposed sites, the links that cost them most downtime, and the
narrow places: the likeliest sets of links whose failure cuts sites off.

` + fileHelp,
		Example: `  reliad analyze configs/wisp.csv
  reliad analyze configs/campus.csv --gateway datacentre --unavailability 0.05%
  reliad analyze configs/wheels.csv --method asymptotic --json`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := a.load(cmd, &network, args)
			if err != nil {
				return err
			}
			if len(args) > 0 && !statesRouters(in.net) && !cmd.Flags().Changed("node-unavailability") {
				in.caveats = append(in.caveats, "No router has an unavailability, so sites are taken never to fail whole (--node-unavailability).")
			}
			in.options.Top = cmp.Or(top, -1) // to the engine, 0 is the default
			result, err := connectivity.Analyze(cmd.Context(), in.net, in.gateways, in.options)
			if err != nil {
				return in.explain(err)
			}
			analysis := &render.Analysis{
				Report: result, Names: in.names(), Rows: rows(all),
				Caveats: slices.Concat(in.gatewayCaveats, in.caveats, in.liveCaveats), Prior: in.prior,
			}
			if forecastByDefault(cmd, args) && len(network.gateways) == 0 {
				analysis.Live = in.live
			}
			return report(a, result, func(page *render.Page) { page.Analysis(in.source, analysis) })
		},
	}
	network.register(cmd)
	cmd.Flags().Var(countFlag(&top), "top", "give the N likeliest narrow places")
	cmd.Flags().BoolVar(&all, "all", false, "list every site and link at risk, not just the worst")
	return cmd
}

func statesRouters(net *topology.Network) bool {
	return slices.ContainsFunc(net.Nodes, func(node topology.Node) bool { return node.Reliability.Stated() })
}

// explain adds the way out to an error of the engine.
func (in *input) explain(err error) error {
	if errors.Is(err, connectivity.ErrTooWide) {
		return fmt.Errorf("%s: %w\nthe flags are --memory-budget, --time-budget and --method", in.source, err)
	}
	return fmt.Errorf("%s: %w", in.source, err)
}
