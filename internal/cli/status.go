package cli

import (
	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
)

func (a *app) statusCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show what is wrong now, and where the risk lies",
		Long: `Ask the running daemon what is down, which alerts are firing, how long each site
is forecast to be cut off, and which sites and links are most at risk as things
stand. It exits with 0 whatever the answer.`,
		Example: `  reliad status
  reliad status --json --socket /run/reliad/reliad.sock`,
		GroupID: groupDaemon,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			live, err := status.NewClient(a.socket).Status(cmd.Context())
			if err != nil {
				return err
			}
			return report(a, live, func(page *render.Page) { page.Status(live, rows(all)) })
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "list everything, not just the worst of each kind")
	return cmd
}
