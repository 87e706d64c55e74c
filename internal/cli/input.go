package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

// input is the network that a command was asked about.
type input struct {
	// source names the file or the daemon in messages.
	source   string
	title    string
	net      *topology.Network
	gateways []int
	states   []string
	options  connectivity.Options
	// planned is nil, or has the links that the file says are yet to be built.
	planned *topology.Network
	// forecast says that the figures are the forecast's.
	forecast bool
	// live is the daemon's status, if the account of its network is for a person.
	live *snapshot.Status

	// assumed counts the links that stated no unavailability.
	assumed int
	// caveats are sentences on what was assumed, for a person.
	caveats []string
	// gatewayCaveats say that the gateway is a guess, for the accounts that rest on it.
	gatewayCaveats []string
	// liveCaveats are those that hold whatever is assumed of the links' unavailabilities.
	liveCaveats []string
	// prior holds the ids of the daemon's links that it has seen too little of.
	prior map[string]bool
}

// load returns the network in the file that args names, or else the daemon's,
// ready for analysis. It starts the progress line.
func (a *app) load(cmd *cobra.Command, flags *networkFlags, args []string) (*input, error) {
	in, err := a.loadWhole(cmd, flags, args)
	if err == nil {
		in.settleStopped(flags.now, nil)
	}
	return in, err
}

// loadWhole is load without regard to --now.
func (a *app) loadWhole(cmd *cobra.Command, flags *networkFlags, args []string) (*input, error) {
	in, err := a.read(cmd.Context(), flags, args)
	if err != nil {
		return nil, err
	}
	if err := in.settleGateways(); err != nil {
		return nil, err
	}
	if in.assumed > 0 {
		in.caveats = append(in.caveats, fmt.Sprintf("No unavailability is stated for %s of %s, so %s is assumed (--unavailability).",
			text.Thousands(in.assumed), text.Count(len(in.net.Links), "link"), text.Probability(flags.link.Down)))
	}
	if len(args) == 0 && !a.json {
		live, err := status.NewClient(a.socket).Status(cmd.Context())
		if err != nil {
			return nil, err
		}
		in.noteLive(live, flags.node.Down > 0)
	}
	a.limitMemory(flags.options.MemoryBudget, len(in.net.Links))
	in.options = flags.options
	in.options.Progress = a.progress.Set
	a.progress.Begin("Analysing")
	return in, nil
}

// settleGateways checks that the network can be analysed, and assumes a gateway if it has none.
func (in *input) settleGateways() error {
	if len(in.net.Nodes) == 0 {
		return fmt.Errorf("%s has no nodes, so there is nothing to work out", in.source)
	}
	if err := checkRisks(in); err != nil {
		return err
	}
	if len(in.gateways) == 0 {
		gateway, _ := busiest(in.net)
		in.gateways = []int{gateway}
		in.gatewayCaveats = []string{fmt.Sprintf("No gateway is named, so %s is assumed, as the node with most links (--gateway).", in.net.Nodes[gateway].Name())}
	}
	return nil
}

// settleStopped deals with the links that are down or in maintenance. As of now
// they are taken out, but for the named ones, which stay as links that never work.
func (in *input) settleStopped(now bool, named []int) {
	var stopped []string
	links := in.net.Links[:0]
	for i, link := range in.net.Links {
		if in.stopped(i) {
			if stopped = append(stopped, link.ID); now {
				delete(in.prior, link.ID)
				if link.Reliability = topology.Unavailability(1); !slices.Contains(named, i) {
					continue
				}
			}
		}
		links = append(links, link)
	}
	in.net.Links, in.states = links, nil
	if len(stopped) == 0 {
		return
	}
	const listed = 3
	format := "Down or in maintenance now, but counted as usual without --now: %s."
	if now {
		format = "Down or in maintenance now, and counted as down: %s."
	}
	in.liveCaveats = append(in.liveCaveats, fmt.Sprintf(format, text.List(stopped, listed)))
}

func (in *input) stopped(link int) bool {
	return in.states != nil && (in.states[link] == string(model.LinkDown) || in.states[link] == string(model.LinkMaintenance))
}

// allCaveats adds the links that rest on the prior, for an account that does not mark them.
func (in *input) allCaveats() []string {
	caveats := slices.Concat(in.caveats, in.liveCaveats)
	if len(in.prior) > 0 {
		caveats = append(caveats, render.PriorCaveat(len(in.prior), len(in.net.Links), ""))
	}
	return caveats
}

// read returns the network as the file and the flags state it, with nothing assumed.
func (a *app) read(ctx context.Context, flags *networkFlags, args []string) (*input, error) {
	a.progress.Begin("Reading")
	file, source, err := a.readNetwork(ctx, args, flags.forecast, graphfile.Options{Columns: flags.columns})
	if err != nil {
		return nil, err
	}
	for _, warning := range file.Warnings {
		if len(args) > 0 { // the daemon's user can do nothing about a line
			a.warnf("%s:%d: %s", source, warning.Line, warning.Message)
		}
	}
	in := &input{source: source, title: file.Name, net: file.Network, gateways: file.Gateways, states: file.States, planned: file.Planned, forecast: flags.forecast}
	return in, flags.apply(in)
}

func (a *app) readNetwork(ctx context.Context, args []string, forecast bool, options graphfile.Options) (file *graphfile.File, source string, err error) {
	switch {
	case forecast && len(args) > 0:
		return nil, "", usagef("--forecast needs the daemon's history, which a file lacks; leave out the file, " +
			"or let its sites fail with --node-unavailability")
	case forecast:
		file, err = a.forecastNetwork(ctx)
		return file, "the live network's forecast", err
	case len(args) == 0:
		file, err = a.networkAt(ctx, status.NetworkPath)
		return file, "the live network", err
	case args[0] == "-":
		if file, err = options.Read(a.stdin); err != nil {
			err = fmt.Errorf("standard input: %w", err)
		}
		return file, "standard input", err
	}
	file, err = options.ReadFile(args[0])
	return file, args[0], err
}

// networkAt returns the network at one of the daemon's routes.
func (a *app) networkAt(ctx context.Context, path string) (*graphfile.File, error) {
	body, err := status.NewClient(a.socket).Get(ctx, path, nil)
	if err != nil {
		return nil, fmt.Errorf("%w\nto work on a file instead, name it: %s", err, formatsHelp)
	}
	defer func() { _ = body.Close() }() // it was only read
	file, err := graphfile.Read(body)
	if err != nil {
		return nil, fmt.Errorf("the network from %s: %w", a.socket, err)
	}
	return file, nil
}

const formatsHelp = "CSV, xlsx, GraphML, GML, DOT, NetJSON, meshviewer.json or jsoninfo"

const fileHelp = `FILE is ` + formatsHelp + `,
or - for standard input. Without one, the running daemon's network is used, with
every link at its estimate, or at the forecast's figures with --forecast.`

// optionalFile checks the arguments of a command that takes a file or the daemon's network.
func optionalFile(_ *cobra.Command, args []string) error {
	if len(args) > 1 {
		return usagef("one file at most, and %q is a second; put quotes around a name that has spaces", args[1])
	}
	return nil
}
