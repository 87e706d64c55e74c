package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

type islandsFlags struct {
	network networkFlags
	storm   topology.Reliability
	moments bool
	grow    int
	// series holds its probability as Down.
	series topology.Reliability
}

func (a *app) islandsCommand() *cobra.Command {
	var f islandsFlags
	cmd := &cobra.Command{
		Use:   "islands [FILE]",
		Short: "Show how many pieces the network falls into in a storm",
		Long: `Show the number of islands: the groups of sites that can still reach each other.
--storm takes each link down with some probability, on top of its usual failures.
Gateways play no part.

With --grow and --series there is no network. One is grown at random instead:
each new link goes in series with the whole, or else in parallel with it.

` + fileHelp,
		Example: `  reliad islands configs/wisp.csv --storm 20%
  reliad islands configs/wheels.csv --json
  reliad islands --grow 1000 --series 0.6 --unavailability 0.3`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch grows := cmd.Flags().Changed("grow"); {
			case grows != cmd.Flags().Changed("series"):
				return usagef("--grow and --series go together, as in --grow 1000 --series 0.6")
			case grows && len(args) > 0:
				return usagef("--grow makes its own network; leave out %q or the flag", args[0])
			case grows:
				return a.growth(&f)
			}
			return a.islands(cmd, &f, args)
		},
	}
	f.network.register(cmd)
	flags := cmd.Flags()
	flags.Var(probabilityFlag(&f.storm), "storm", "the chance that the storm takes any one link down")
	flags.BoolVar(&f.moments, "moments", false, "give only the mean and the variance, which take linear time")
	flags.Var(countFlag(&f.grow), "grow", "grow a network of N links at random")
	flags.Var(probabilityFlag(&f.series), "series", "with --grow, the `probability` that a link goes in series")
	return cmd
}

// inStorm returns the reliability of a link that must outlast the storm too.
func (f *islandsFlags) inStorm(r topology.Reliability) topology.Reliability {
	if f.storm.Stated() {
		r.Up, r.Down = r.Up*f.storm.Up, r.Down+r.Up*f.storm.Down
	}
	return r
}

func (a *app) growth(f *islandsFlags) error {
	if f.grow == 0 {
		return usagef("--grow needs at least 1 link")
	}
	link := f.inStorm(f.network.link)
	growth, err := connectivity.Grow(f.grow, f.series.Down, link)
	if err != nil {
		return err
	}
	return report(a, growth, func(page *render.Page) { page.Growth(growth, f.series.Down, link.Down) })
}

type islandsReport struct {
	*connectivity.Islands
	Distribution []float64 `json:"distribution"`
	Warnings     []string  `json:"warnings"`
}

func (a *app) islands(cmd *cobra.Command, f *islandsFlags, args []string) error {
	in, err := a.load(cmd, &f.network, args)
	if err != nil {
		return err
	}
	for i := range in.net.Links {
		in.net.Links[i].Reliability = f.inStorm(in.net.Links[i].Reliability)
	}
	r := islandsReport{Distribution: []float64{}, Warnings: []string{}}
	if r.Islands, err = connectivity.CountIslands(cmd.Context(), in.net, in.options); err != nil {
		return in.explain(err)
	}
	if !f.moments {
		switch distribution, err := r.Islands.Distribution(cmd.Context()); {
		case errors.Is(err, connectivity.ErrTooManySteps), errors.Is(err, connectivity.ErrTooWide):
			r.Warnings = []string{err.Error()}
			a.warnf("%v, so only its mean and variance are given", err)
		case err != nil:
			return in.explain(err)
		default:
			r.Distribution = distribution
		}
	}
	source := in.source
	if f.storm.Stated() {
		source += fmt.Sprintf(" in a storm that takes each link with probability %s", text.Probability(f.storm.Down))
	}
	return report(a, r, func(page *render.Page) {
		page.Islands(source, len(in.net.Links), r.Islands, r.Distribution, in.allCaveats())
	})
}
