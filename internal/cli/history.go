package cli

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
)

func (a *app) historyCommand() *cobra.Command {
	var (
		query        history.Query
		csv, outages bool
		top          = 20
	)
	cmd := &cobra.Command{
		Use:   "history [LINK-OR-SITE]",
		Short: "Outages and measured availability, as for an SLA report",
		Long: `Shows how much of the time each site and link was up, and their outages.
Maintenance, unknown time and the daemon's own downtime count as neither up nor
down. Nor does the time in which a site seemed to have a path and did not answer,
which is shown as silent. Name a link by its id, as DEVICE:PORT or as
DEVICE--DEVICE. A site brings its links with it.`,
		Example: `  reliad history --since 30d
  reliad history hill
  reliad history --since 2026-11 --until 2026-12 --csv > november.csv`,
		GroupID: groupDaemon,
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case csv && a.json:
				return usagef("choose one of --csv and --json")
			case outages && !csv:
				return usagef("--outages goes with --csv; the other forms always list the outages")
			}
			if len(args) > 0 {
				query.Subject = args[0]
			}
			r, err := a.history(cmd.Context(), query)
			if err != nil {
				return err
			}
			if csv {
				return a.historyCSV(r, outages)
			}
			return report(a, r, func(page *render.Page) { r.Draw(page, top) })
		},
	}
	flags := cmd.Flags()
	flags.Var(&query.Since, "since", "start of the period: a duration ago (30d) or a local date (2026-11-01)")
	flags.Var(&query.Until, "until", "end of the period, in the same forms (default now)")
	flags.BoolVar(&csv, "csv", false, "print each site's and link's availability as CSV")
	flags.BoolVar(&outages, "outages", false, "with --csv, print the outages instead")
	flags.Var(countFlag(&top), "top", "rows to show in each table; 0 for all")
	return cmd
}

func (a *app) history(ctx context.Context, query history.Query) (*history.Report, error) {
	body, err := status.NewClient(a.socket).Get(ctx, history.HistoryPath, query.Values())
	if err != nil {
		return nil, err
	}
	defer body.Close()
	var r history.Report
	if err := json.NewDecoder(body).Decode(&r); err != nil {
		return nil, fmt.Errorf("cannot read the history from %s: %w", a.socket, err)
	}
	return &r, nil
}

func (a *app) historyCSV(r *history.Report, outages bool) error {
	for _, caveat := range r.Caveats() {
		a.warnf("%s", caveat)
	}
	if outages {
		return r.WriteOutages(a.stdout)
	}
	return r.WriteAvailability(a.stdout)
}
