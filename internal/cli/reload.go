package cli

import (
	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
)

func (a *app) reloadCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "reload",
		Short: "Have the daemon apply its configuration again",
		Long: `Have the daemon read its configuration again, as SIGHUP does, and wait for the
outcome. If the daemon refuses it, this says why and fails, and the old settings stay.`,
		Example: "  reliad reload",
		GroupID: groupDaemon,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			result, err := status.NewClient(a.socket).Reload(cmd.Context())
			if err != nil {
				return err
			}
			for _, warning := range result.Warnings {
				a.warnf("%s", warning)
			}
			return report(a, result, func(page *render.Page) { page.Styled(render.Good, "The configuration is reloaded.") })
		},
	}
}
