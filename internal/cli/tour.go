package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/topology"
)

func (a *app) tourCommand() *cobra.Command {
	var network networkFlags
	var ends endFlags
	var all bool
	cmd := &cobra.Command{
		Use:   "tour [FILE] [--from A --to B]",
		Short: "Show whether one route can still pass through every site, and the shortest",
		Long: `Show how likely it is that the working links hold a route through every site that
uses no link twice, and the shortest such route. It may pass a site more than once.
It ends where it began, or runs from --from to --to.

The answer is always exact. Series-parallel blocks and wheels may be of any size.
Any other block must be at most 8 nodes wide and fit --memory-budget, or is refused.

` + fileHelp,
		Example: `  reliad tour configs/wheels.csv
  reliad tour configs/campus.csv --from gatehouse --to observatory`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			open := cmd.Flags().Changed("from")
			if open != cmd.Flags().Changed("to") {
				return usagef("give both --from and --to, or neither for a closed tour")
			}
			in, err := a.load(cmd, &network, args)
			if err != nil {
				return err
			}
			from := in.home()
			to := from
			if open {
				if from, to, err = ends.find(in); err != nil {
					return err
				}
			}
			tour, err := connectivity.FindTour(cmd.Context(), in.net, from, to, in.options)
			if errors.Is(err, connectivity.ErrTooWide) { // no other method would help
				return fmt.Errorf("%s: %w", in.source, err)
			} else if err != nil {
				return in.explain(err)
			}
			return report(a, tour, func(page *render.Page) {
				caveats := append(in.allCaveats(), defaultCaveats(in.net, lengthDefault)...)
				page.Tour(in.source, [2]string{in.net.Nodes[from].ID, in.net.Nodes[to].ID}, tour, in.names(), listed(all), caveats)
			})
		},
	}
	network.register(cmd)
	ends.register(cmd)
	cmd.Flags().BoolVar(&all, "all", false, "show a long route whole")
	return cmd
}

// home returns where a closed tour starts: at the first gateway, or if that is no site, at the first that is.
func (in *input) home() int {
	site := slices.IndexFunc(in.net.Nodes, func(node topology.Node) bool { return !node.Junction })
	if gateway := in.gateways[0]; !in.net.Nodes[gateway].Junction || site < 0 {
		return gateway
	}
	return site
}
