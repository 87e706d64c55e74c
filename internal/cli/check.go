package cli

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/nagios"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

const checkName = "check"

func (a *app) checkCommand() *cobra.Command {
	var site string
	var warning, critical topology.Reliability
	timeout := 8 * time.Second // less than NRPE's 10, so that the answer is ours
	cmd := &cobra.Command{
		Use:   checkName,
		Short: "Report to Nagios or Icinga, as a plugin",
		Long: `Ask the running daemon how things stand, and answer as a Nagios plugin:

  0 OK        nothing is wrong, planned work aside
  1 WARNING   an alert is firing, or the daemon cannot do all of its job
  2 CRITICAL  a site is cut off, or the daemon hangs
  3 UNKNOWN   there is no daemon or no link to judge by, or the usage is wrong`,
		Example: `  reliad check
  reliad check --site school --warning 0.1% --critical 1%`,
		GroupID: groupDaemon,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if warning.Stated() && critical.Stated() && warning.Down > critical.Down {
				return usagef("--warning is above --critical, so it would never be seen")
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), timeout)
			defer cancel()
			live, err := status.NewClient(a.socket).Status(ctx)
			if errors.Is(err, status.ErrNoAnswer) {
				return a.conclude(nagios.Result{State: nagios.Critical, Summary: err.Error()})
			} else if err != nil {
				return err
			}
			result, err := nagios.Check(live, site, nagios.Limits{Warning: limit(warning), Critical: limit(critical)})
			if err != nil {
				return err
			}
			return a.conclude(result)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&site, "site", "", "judge this `site` alone")
	flags.VarP(probabilityFlag(&warning), "warning", "w", "also warn above this chance of being cut off, as things stand")
	flags.VarP(probabilityFlag(&critical), "critical", "c", "also be critical above this chance")
	flags.VarP(typedFlag(&timeout, "duration", positive(parseTimeout), text.Duration), "timeout", "t", "how long to wait for the daemon")
	return cmd
}

// parseTimeout also takes bare seconds, as other plugins do.
func parseTimeout(s string) (time.Duration, error) {
	if _, err := strconv.ParseFloat(s, 64); err == nil {
		s += "s"
	}
	return text.ParseDuration(s)
}

func limit(r topology.Reliability) *float64 {
	if !r.Stated() {
		return nil
	}
	return &r.Down
}

// conclude prints a plugin's answer, and returns its state as the exit code.
func (a *app) conclude(result nagios.Result) exitError {
	// In JSON, an empty list is [] and not null.
	result.Details, result.Performance = append([]string{}, result.Details...), append([]string{}, result.Performance...)
	if report(a, result, result.Draw) != nil {
		return exitError(nagios.Unknown)
	}
	return exitError(result.State)
}

// checkFailed stands in for the usual complaint. Nagios reads only standard
// output, and would take the usual codes for news of the network.
func (a *app) checkFailed(err error) int {
	return int(a.conclude(nagios.Result{State: nagios.Unknown, Summary: err.Error()}))
}
