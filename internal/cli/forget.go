package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
)

func (a *app) forgetCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "forget LINK-OR-DEVICE",
		Short: "Drop a link or a device that was taken out for good",
		Long: `Drop a link, or a device with all its links. Their estimates and history are
deleted, and their alerts resolve. A link that still works is found again, with no
history. A device in the configuration loses its links, but is still polled.

` + subjectHelp,
		Example: "  reliad forget core:eth3",
		GroupID: groupDaemon,
		Args:    oneSubject,
		RunE: func(cmd *cobra.Command, args []string) error {
			client := status.NewClient(a.socket)
			ids, err := client.Forget(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if s, err := client.Status(cmd.Context()); err == nil {
				for _, d := range s.Devices {
					if d.Polled && slices.Contains([]string{d.ID, d.Name, d.Address}, args[0]) && !slices.Contains(ids, d.ID) {
						a.warnf("%s is still polled, and still counts as a site: take it out of devices in the configuration, and reload", d.ID)
					}
				}
			}
			result := struct {
				Forgotten []string `json:"forgotten"`
			}{ids}
			return report(a, result, func(page *render.Page) {
				for _, id := range ids {
					page.Line("Forgot %s.", id)
				}
			})
		},
	}
}
