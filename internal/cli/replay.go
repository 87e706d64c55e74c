package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/outagelog"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/replay"
	"github.com/reliad/reliad/internal/text"
)

type replayFlags struct {
	network             networkFlags
	log                 outagelog.Options
	since, until, split history.Bound
	kind                estimator.Kind
	all, skipUnknown    bool
}

func (a *app) replayCommand() *cobra.Command {
	f := replayFlags{kind: estimator.Other}
	cmd := &cobra.Command{
		Use:   "replay [NETWORK LOG]",
		Short: "Forecast from a log of outages, and score that against what followed",
		Long: `Runs a log of outages through the daemon's monitor and estimator, and gives each
site's forecast. With --split, it learns only up to that time, and scores the
forecast against the rest, beside the links alone and each site's own past.
Without files, it does that with the running daemon's own history.

NETWORK is ` + formatsHelp + `.
The figures that it states are priors.
` + logHelp,
		Example: `  reliad replay configs/wisp.csv configs/wisp-outages.csv --split 2025-07-01
  reliad replay links.csv outages.csv --kind radio --timezone Europe/Berlin
  reliad replay --split 90d`,
		GroupID: groupNetwork,
		Args:    replayArgs,
		RunE:    func(cmd *cobra.Command, args []string) error { return a.replay(cmd.Context(), &f, args) },
	}
	flags := cmd.Flags()
	flags.Var(&f.since, "since", "start of the period: a local date (2026-01-01) or a duration ago (default: the log's first time)")
	flags.Var(&f.until, "until", "end of the period, in the same forms (default: the log's last time)")
	flags.Var(&f.split, "split", "learn up to this time, and score the forecast on the rest")
	flags.BoolVar(&f.all, "all", false, "list every site")
	flags.BoolVar(&f.skipUnknown, "skip-unknown", false, skipUnknownHelp)
	linkKinds := slices.DeleteFunc(estimator.Kinds(), func(kind estimator.Kind) bool { return kind == estimator.Router })
	choiceFlag(cmd, &f.kind, "kind", "the prior of links that state none", linkKinds...)
	f.network.registerDescription(cmd)
	f.network.registerEngine(cmd)
	registerLogFlags(cmd, &f.log)
	return cmd
}

func replayArgs(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) != 0 && len(args) != 2:
		return usagef("give two files, the network and then the log, or none for the daemon's own history")
	case len(args) == 2 && args[0] == "-" && args[1] == "-":
		return usagef("only one of the network and the log can be standard input")
	case len(args) == 2:
		return nil
	}
	for _, name := range [...]string{"kind", "unavailability", "node-unavailability", "timezone", "date-order", "skip-unknown"} {
		if cmd.Flags().Changed(name) {
			return usagef("--%s is for files; the daemon has its own priors and times", name)
		}
	}
	return nil
}

func (a *app) replay(ctx context.Context, f *replayFlags, args []string) error {
	load := a.daemonsPast
	if len(args) > 0 {
		load = func(ctx context.Context, f *replayFlags) (*input, *replay.Input, error) {
			return a.loggedPast(ctx, f, args[0], args[1])
		}
	}
	in, past, err := load(ctx, f)
	if err != nil {
		return err
	}
	if err := in.settleGateways(); err != nil {
		return err
	}
	past.Gateways = in.gateways

	a.limitMemory(f.network.options.MemoryBudget, len(in.net.Links))
	options := replay.Options{Split: f.split.Resolve(time.Now(), time.Time{}), Engine: f.network.options, Progress: a.progress}
	result, err := replay.Run(ctx, past, options)
	if err != nil {
		return err
	}
	return report(a, result, func(page *render.Page) {
		result.Draw(page, in.source, render.NewNames(in.net), rows(f.all), in.gatewayCaveats)
	})
}

// period returns the one that the flags ask for. The other gives the ends that they leave open.
func (f *replayFlags) period(whole forecast.Period) forecast.Period {
	now := time.Now()
	return forecast.Period{Since: f.since.Resolve(now, whole.Since), Until: f.until.Resolve(now, whole.Until)}
}

func (a *app) loggedPast(ctx context.Context, f *replayFlags, networkPath, logPath string) (*input, *replay.Input, error) {
	in, err := a.read(ctx, &f.network, []string{networkPath})
	if err != nil {
		return nil, nil, err
	}
	log, source, err := a.readLog(logPath, f.log)
	if err != nil {
		return nil, nil, err
	}
	names := make([]model.Names, len(in.net.Links))
	namesOf := in.linkNames()
	for i := range names {
		names[i] = namesOf(i)
	}
	past := replay.FromFile(in.net, f.kind)
	past.Period = f.period(log.Span())
	if f.skipUnknown {
		note, err := log.SkipUnknown(names)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", source, err)
		}
		if note != "" {
			a.warnf("%s: %s", source, note)
		}
	}
	if past.Timelines, err = log.Timelines(names, past.Period); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", source, err)
	}
	review, err := log.Review(names, past.Period, time.Now())
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", source, err)
	}
	// A replay changes nothing, so it only warns of what an import refuses.
	if review.Doubt != nil {
		a.warnf("%s: %v", source, review.Doubt)
	}
	if review.Outside > 0 {
		a.warnf("%s: skipped %s of %s outside the period (--since, --until)", source, text.Thousands(review.Outside), text.Count(len(log.Rows), "row"))
	}
	if review.Open != "" {
		a.warnf("%s: %s", source, review.Open)
	}
	return in, past, nil
}

func (a *app) daemonsPast(ctx context.Context, f *replayFlags) (*input, *replay.Input, error) {
	a.progress.Begin("Reading the history")
	body, err := status.NewClient(a.socket).Get(ctx, replay.Path, nil)
	if err != nil {
		return nil, nil, fmt.Errorf("%w\nto replay files instead, name the network and the log", err)
	}
	defer func() { _ = body.Close() }() // it was only read
	past, err := replay.Decode(body)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read the history from %s: %w", a.socket, err)
	}

	kept := past.Period
	asked := f.period(kept)
	if asked.Since.After(kept.Since) {
		past.Period.Since = asked.Since
	}
	if asked.Until.Before(kept.Until) {
		past.Period.Until = asked.Until
	}
	if !past.Period.Until.After(past.Period.Since) {
		return nil, nil, errors.New("the daemon has no history in that period; its own begins at " + kept.Since.Local().Format(time.DateTime))
	}
	in := &input{source: "the live network", net: past.Network, gateways: past.Gateways}
	return in, past, f.network.apply(in)
}
