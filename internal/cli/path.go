package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/topology"
)

func (a *app) pathCommand() *cobra.Command {
	var network networkFlags
	var ends endFlags
	var regime connectivity.Regime
	top := connectivity.DefaultTop
	var all bool
	cmd := &cobra.Command{
		Use:   "path [FILE] --from A --to B",
		Short: "Show how safe the connection between two nodes is, and where it will break",
		Long: `Show how often two nodes have no working path between them, the shortest way, the
bottleneck, and the likeliest sets of links whose failure parts them.

--regime adds which links decide the outcome in a limit, and which cannot matter.
Each link has a coefficient c and an exponent d, and h tends to 0:

  weak        a link is up with chance c h^d
  strong      a link is down with chance c h^d
  weak-exp    a link is up with chance exp(-c h^-d)
  strong-exp  a link is down with chance exp(-c h^-d)

` + fileHelp,
		Example: `  reliad path configs/wisp.csv --from exchange --to quarry
  reliad path configs/bridge.csv --from west --to east --regime strong`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if ends.from == "" || ends.to == "" {
				return usagef("name the two nodes with --from and --to")
			}
			in, err := a.load(cmd, &network, args)
			if err != nil {
				return err
			}
			from, to, err := ends.find(in)
			if err != nil {
				return err
			}
			if from == to {
				return usagef("--from and --to are both %q; name two different nodes", in.net.Nodes[from].ID)
			}
			var limit *connectivity.Limit
			if regime != "" {
				if limit, err = connectivity.FindLimit(cmd.Context(), in.net, from, to, regime, in.options); err != nil {
					return in.explain(err)
				}
			}
			in.options.Top = cmp.Or(top, -1) // to the engine, 0 is the default
			path, err := connectivity.AnalyzePath(cmd.Context(), in.net, from, to, in.options)
			if err != nil {
				return in.explain(err)
			}
			path.Limit = limit
			return report(a, path, func(page *render.Page) {
				caveats := append(in.allCaveats(), defaultCaveats(in.net, lengthDefault, capacityDefault)...)
				page.Path(in.source, path, in.names(), listed(all), caveats)
			})
		},
	}
	network.register(cmd)
	ends.register(cmd)
	choiceFlag(cmd, &regime, "regime", "add the limit in which links are very bad or very good",
		connectivity.Weak, connectivity.Strong, connectivity.WeakExp, connectivity.StrongExp)
	cmd.Flags().Var(countFlag(&top), "top", "give the N likeliest narrow places")
	cmd.Flags().BoolVar(&all, "all", false, "show long lists of links whole")
	return cmd
}

// endFlags name the two nodes that a question is about.
type endFlags struct{ from, to string }

func (f *endFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.from, "from", "", "the `node` at one end")
	cmd.Flags().StringVar(&f.to, "to", "", "the `node` at the other")
}

func (f *endFlags) find(in *input) (from, to int, err error) {
	if from, err = in.node(f.from); err != nil {
		return 0, 0, fmt.Errorf("--from: %w", err)
	}
	if to, err = in.node(f.to); err != nil {
		return 0, 0, fmt.Errorf("--to: %w", err)
	}
	return from, to, nil
}

// listed returns how many links of a route or a cut a person is shown.
func listed(all bool) int { return max(rows(all), 4*rowsShown) }

// A traitDefault says what a figure means where no link states the trait behind it.
type traitDefault struct {
	of     func(topology.Traits) float64
	caveat string
}

var (
	lengthDefault   = traitDefault{func(t topology.Traits) float64 { return t.Length }, "Every link has the default length of 1, so lengths count links."}
	capacityDefault = traitDefault{func(t topology.Traits) float64 { return t.Capacity }, "Every link has the default capacity of 1, so capacities count links."}
)

func defaultCaveats(net *topology.Network, traits ...traitDefault) (caveats []string) {
	for _, t := range traits {
		if !slices.ContainsFunc(net.Links, func(l topology.Link) bool { return t.of(l.TraitsOrDefault()) != t.of(topology.DefaultTraits()) }) {
			caveats = append(caveats, t.caveat)
		}
	}
	return caveats
}
