package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

// suggestFlags are those of suggest.
type suggestFlags struct {
	network    networkFlags
	top        int
	candidates string
	budget     *float64
}

func (a *app) suggestCommand() *cobra.Command {
	f := suggestFlags{top: connectivity.DefaultTop}
	cmd := &cobra.Command{
		Use:   "suggest [FILE]",
		Short: "Find the best links to build, and to improve",
		Long: `Find the new links, and the existing links to improve, that save the sites most
downtime. A new link may join any two nodes, and has the --unavailability. An
improved link is down a tenth as much. With --candidates, only the links in that
file are tried, and they are ranked by gain for their cost.

` + fileHelp,
		Example: `  reliad suggest configs/wisp.csv
  reliad suggest configs/valley.csv --candidates configs/valley-candidates.csv --budget 9000`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			in, request, err := a.loadRequest(cmd, &f, args)
			if err != nil {
				return err
			}
			result, err := planning.Suggest(cmd.Context(), in.net, in.gateways, request)
			if err != nil {
				return in.explain(err)
			}
			return report(a, result, func(page *render.Page) {
				caveats := slices.Concat(in.gatewayCaveats, in.allCaveats())
				page.Advice(in.source, &render.Advice{Suggestions: result, Request: request, Net: in.net, Caveats: caveats})
			})
		},
	}
	f.network.register(cmd)
	flags := cmd.Flags()
	flags.Lookup("unavailability").Usage = "the unavailability of a new link, and of links that state none"
	flags.Lookup("time-budget").Usage = "the most time to spend on each stage of the search"
	flags.Var(countFlag(&f.top), "top", "give the N best of each kind")
	flags.StringVar(&f.candidates, "candidates", "", "a network `file` of the links that can be built, with a cost column")
	flags.Func("budget", "pick the best set of candidates whose costs add up to this `amount` at most", func(s string) error {
		amount, err := strconv.ParseFloat(s, 64)
		if err != nil || !(amount >= 0) || math.IsInf(amount, 0) {
			return errors.New("it must be a plain number from 0 up, in the unit of the cost column")
		}
		f.budget = &amount
		return nil
	})
	return cmd
}

func (a *app) loadRequest(cmd *cobra.Command, f *suggestFlags, args []string) (in *input, request planning.Request, err error) {
	var offered *graphfile.File
	switch {
	case f.candidates == "-" && slices.Contains(args, "-"):
		return nil, request, usagef("standard input cannot be both the network and the candidates")
	case cmd.Flags().Changed("candidates"):
		if offered, f.candidates, err = a.readNetwork(cmd.Context(), []string{f.candidates}); err != nil {
			return nil, request, fmt.Errorf("--candidates: %w", err)
		}
		for _, warning := range offered.Warnings {
			a.warnf("%s:%d: %s", f.candidates, warning.Line, warning.Message)
		}
		f.network.moreRisks = offered.Network.Risks
	case f.budget != nil:
		return nil, request, usagef("--budget needs --candidates, a file of links with their costs")
	}
	if in, err = a.load(cmd, &f.network, args); err != nil {
		return nil, request, err
	}
	request = planning.Request{Options: in.options, NewLink: f.network.link, Budget: f.budget}
	request.Top = cmp.Or(f.top, -1)
	if offered != nil {
		if request.Candidates, err = in.adopt(offered.Network, f.network.link); err != nil {
			return nil, request, fmt.Errorf("%s: %w", f.candidates, err)
		}
	}
	return in, request, nil
}

// adopt returns another file's links, with their ends and risks found by name in this network.
func (in *input) adopt(offered *topology.Network, fallback topology.Reliability) ([]topology.Link, error) {
	if len(offered.Links) == 0 {
		return nil, errors.New("it has no links, so there is nothing to choose from")
	}
	nodes := make(map[string]int, len(in.net.Nodes))
	for v, node := range in.net.Nodes {
		nodes[node.ID] = v
	}
	links, assumed := slices.Clone(offered.Links), 0
	for i := range links {
		link := &links[i]
		for _, end := range [...]*int{&link.A, &link.B} {
			name := offered.Nodes[*end].ID
			if _, known := nodes[name]; !known {
				v, err := in.node(name)
				if err != nil {
					return nil, fmt.Errorf("link %q: %w", link.ID, err)
				}
				nodes[name] = v
			}
			*end = nodes[name]
		}
		link.Risks = slices.Clone(link.Risks)
		for k, r := range link.Risks {
			link.Risks[k] = riskIndex(in.net, offered.Risks[r].ID)
		}
		if fill(&link.Reliability, fallback) {
			assumed++
		}
	}
	if assumed > 0 {
		in.caveats = append(in.caveats, fmt.Sprintf("No unavailability is stated for %s of %s, so %s is assumed (--unavailability).",
			text.Thousands(assumed), text.Count(len(links), "candidate"), text.Probability(fallback.Down)))
	}
	if !slices.ContainsFunc(links, func(link topology.Link) bool { return link.TraitsOrDefault().Cost != 1 }) {
		in.caveats = append(in.caveats, "Every candidate costs 1; a cost column tells them apart.")
	}
	return links, nil
}
