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
	"github.com/reliad/reliad/internal/output/status"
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
	planned    bool
	budget     *float64
}

func (a *app) suggestCommand() *cobra.Command {
	f := suggestFlags{top: connectivity.DefaultTop}
	cmd := &cobra.Command{
		Use:   "suggest [FILE]",
		Short: "Find the best links to build and to improve, and sites to give backup power",
		Long: `Find the new links, and the existing links to improve, that save the sites most
downtime. A new link may join any two nodes, and has the --unavailability. An
improved link is down a tenth as much. With --candidates, only the links in that
file are tried, and they are ranked by gain for their cost. If FILE has links
whose status is planned, those are the candidates.

On the daemon's network, the figures are the forecast's, and the sites to give
backup power are found too; --forecast=false gives those of links alone. Without
--forecast, the JSON has those of links alone, and the forecast's under "forecast".

` + fileHelp,
		Example: `  reliad suggest configs/wisp.csv
  reliad suggest configs/valley.csv --candidates configs/valley-candidates.csv --budget 9000`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			offered, err := a.readCandidates(cmd, &f, args)
			if err != nil {
				return err
			}
			if forecastByDefault(cmd, args) {
				return a.suggestForDaemon(cmd, f, offered)
			}
			found, err := a.search(cmd, &f, offered, args)
			if err != nil {
				return err
			}
			return report(a, found.Suggestions, found.draw)
		},
	}
	f.network.register(cmd)
	flags := cmd.Flags()
	flags.Lookup("unavailability").Usage = "the unavailability of a new link, and of links that state none"
	flags.Lookup("time-budget").Usage = "the most time to spend on each stage of the search"
	flags.Var(countFlag(&f.top), "top", "give the N best of each kind")
	flags.StringVar(&f.candidates, "candidates", "", "a network `file` of the links that can be built, with a cost column")
	flags.BoolVar(&f.planned, "planned", true, "take the links that FILE marks as planned as the candidates")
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

// advice is the outcome of one search.
type advice struct {
	render.Advice
	source string
}

func (found *advice) draw(page *render.Page) { page.Advice(found.source, &found.Advice) }

// daemonSuggestions are those for links alone, with the forecast's beside them, or nil if there is no forecast.
type daemonSuggestions struct {
	*planning.Suggestions
	Forecast *planning.Suggestions `json:"forecast"`
}

// suggestForDaemon shows a person the forecast's advice, if there is a forecast. A program gets both kinds.
func (a *app) suggestForDaemon(cmd *cobra.Command, f suggestFlags, offered *graphfile.File) error {
	f.network.forecast = true
	forecast, failure := a.search(cmd, &f, offered, nil)
	if failure == nil && !a.json {
		return a.draw(forecast.draw)
	}

	f.network.forecast = false
	links, err := a.search(cmd, &f, offered, nil)
	if err != nil {
		return err
	}
	both := daemonSuggestions{Suggestions: links.Suggestions}
	switch {
	case failure == nil:
		both.Forecast = forecast.Suggestions
	case errors.Is(failure, errNoForecast):
		links.Caveats = append(links.Caveats, render.NoForecast)
	default:
		a.warnf("the forecast's advice is left out: %v", failure)
	}
	return report(a, both, links.draw)
}

func errBudgetAlone() error {
	return usagef("--budget needs --candidates, a file of links with their costs, or planned links in the network's file")
}

// readCandidates returns the file of candidates, or nil if none is named.
func (a *app) readCandidates(cmd *cobra.Command, f *suggestFlags, args []string) (*graphfile.File, error) {
	named := cmd.Flags().Changed("candidates")
	switch {
	case f.candidates == "-" && slices.Contains(args, "-"):
		return nil, usagef("standard input cannot be both the network and the candidates")
	case !named && f.budget != nil && len(args) == 0:
		return nil, errBudgetAlone()
	case !named:
		return nil, nil
	}
	options := graphfile.Options{Columns: f.network.columns, ColumnsAreOptional: true}
	offered, source, err := a.readNetwork(cmd.Context(), []string{f.candidates}, false, options)
	if err != nil {
		return nil, fmt.Errorf("--candidates: %w", err)
	}
	for _, warning := range offered.Warnings {
		a.warnf("%s:%d: %s", source, warning.Line, warning.Message)
	}
	f.candidates = source
	f.network.moreRisks = offered.Network.Risks
	return offered, nil
}

// search loads the network that the flags describe, and finds the best changes to it.
func (a *app) search(cmd *cobra.Command, f *suggestFlags, offered *graphfile.File, args []string) (*advice, error) {
	in, err := a.load(cmd, &f.network, args)
	if err != nil {
		return nil, err
	}
	request := planning.Request{Options: in.options, NewLink: f.network.link, Budget: f.budget}
	request.Top = cmp.Or(f.top, -1)
	var candidates *topology.Network
	source := f.candidates
	switch {
	case offered != nil && offered.Planned != nil:
		candidates = in.plannedCandidates(offered.Planned, source)
	case offered != nil:
		candidates = offered.Network
	case in.planned != nil && f.planned:
		source = in.source
		if planned := in.plannedCandidates(in.planned, source); len(planned.Links) > 0 {
			candidates = planned
		}
	}
	if candidates != nil {
		if request.Candidates, err = in.adopt(candidates, f.network.link); err != nil {
			return nil, fmt.Errorf("%s: %w", source, err)
		}
	} else if f.budget != nil {
		return nil, errBudgetAlone()
	}
	if in.forecast {
		live, err := status.NewClient(a.socket).Status(cmd.Context())
		if err != nil {
			return nil, err
		}
		request.SiteOutages = in.siteOutages(live)
	}
	result, err := planning.Suggest(cmd.Context(), in.net, in.gateways, request)
	if err != nil {
		return nil, in.explain(err)
	}
	caveats := slices.Concat(in.gatewayCaveats, in.allCaveats())
	return &advice{Advice: render.Advice{Suggestions: result, Request: request, Net: in.net, Caveats: caveats}, source: in.source}, nil
}

// plannedCandidates returns the planned links that join sites of this network. A link to
// a new site saves no downtime that can be weighed.
func (in *input) plannedCandidates(planned *topology.Network, source string) *topology.Network {
	known := make(map[string]bool, len(in.net.Nodes))
	for v := range in.net.Nodes {
		known[in.net.Nodes[v].ID], known[in.net.Nodes[v].Label] = true, true
	}
	candidates := &topology.Network{Nodes: planned.Nodes, Risks: planned.Risks}
	for i := range planned.Links {
		if link := &planned.Links[i]; known[planned.Nodes[link.A].ID] && known[planned.Nodes[link.B].ID] {
			candidates.Links = append(candidates.Links, *link)
		}
	}
	caveat := fmt.Sprintf("The candidates are the planned links in %s that join existing sites: %d of %d.", source, len(candidates.Links), len(planned.Links))
	if len(candidates.Links) == 0 {
		caveat = "No planned link in " + source + " joins two existing sites."
	}
	in.caveats = append(in.caveats, caveat)
	return candidates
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
