package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/importer"
	"github.com/reliad/reliad/internal/outagelog"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
)

func (a *app) importCommand() *cobra.Command {
	var (
		request      importer.Request
		options      outagelog.Options
		since, until history.Bound
	)
	cmd := &cobra.Command{
		Use:   "import LOG",
		Short: "Add the outages that an earlier monitor recorded to the history",
		Long: `Adds the time from before the daemon watched each link to its history and
evidence. The daemon must be running. Nothing is counted twice, and if any row is
bad, nothing is imported. An import cannot be taken back, so try --dry-run first.

` + logHelp,
		Example: `  reliad import outages.csv --dry-run
  reliad import outages.csv --since 2024-01 --until 2026-11`,
		GroupID: groupDaemon,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			log, source, err := a.readLog(args[0], options)
			if err != nil {
				return err
			}
			request.Log = *log
			request.Source = source
			request.Since = since.Resolve(time.Now(), time.Time{})
			request.Until = until.Resolve(time.Now(), time.Time{})
			account, err := a.sendImport(cmd.Context(), &request)
			if err != nil {
				return err
			}
			if account.Skipped.Unknown != "" {
				a.warnf("%s: %s", source, account.Skipped.Unknown)
			}
			return report(a, account, func(page *render.Page) { account.Draw(page, rowsShown) })
		},
	}
	flags := cmd.Flags()
	flags.Var(&since, "since", "start of the period: a duration ago (2y) or a local date (2024-01-01) (default: the log's first time)")
	flags.Var(&until, "until", "end of the period, in the same forms (default: the log's last time)")
	flags.BoolVar(&request.DryRun, "dry-run", false, "say what would be imported, and change nothing")
	flags.BoolVar(&request.OnlyNamed, "only-named", false, "leave alone the links that the log never names, instead of taking them for up")
	flags.BoolVar(&request.SkipUnknown, "skip-unknown", false, skipUnknownHelp)
	registerLogFlags(cmd, &options)
	return cmd
}

func (a *app) sendImport(ctx context.Context, request *importer.Request) (*importer.Account, error) {
	a.progress.Begin("Importing")
	body, err := request.Encode()
	if err != nil {
		return nil, err
	}
	answer, err := status.NewClient(a.socket).Post(ctx, importer.Path, body, importer.Timeout)
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE) {
		return nil, errors.New("the daemon stopped before it answered, with all of the log imported or none; it is safe to import it again")
	}
	if errors.Is(err, status.ErrNotRunning) {
		return nil, fmt.Errorf("%w\nthe daemon does the import, since it knows the links: run this again once `reliad status` shows them", err)
	}
	if err != nil {
		return nil, err
	}
	defer answer.Close()
	var account importer.Account
	if err := json.NewDecoder(answer).Decode(&account); err != nil {
		return nil, fmt.Errorf("cannot read the answer from %s; it is safe to import the log again: %w", a.socket, err)
	}
	return &account, nil
}
