package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/text"
)

func (a *app) validateCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "validate",
		Short: "Check a configuration",
		Long: `Check a configuration, and the secrets and certificates that it names.
Nothing is written, and no device, feed or broker is contacted.`,
		Example: "  reliad validate --config /etc/reliad/reliad.yaml",
		GroupID: groupDaemon,
		Args:    configOnly,
		RunE:    func(*cobra.Command, []string) error { return a.validate(path) },
	}
	cmd.Flags().StringVarP(&path, "config", "c", config.DefaultPath, "the configuration `file`")
	return cmd
}

func (a *app) validate(path string) error {
	c, err := config.Load(path)
	if err != nil {
		return err
	}
	for _, warning := range c.Warnings {
		a.warnf("%s", warning)
	}
	verdict := struct {
		Valid    bool     `json:"valid"`
		Name     string   `json:"name"`
		Devices  int      `json:"devices"`
		Feeds    int      `json:"feeds"`
		Links    int      `json:"links"`
		Warnings []string `json:"warnings"`
	}{true, c.Name, len(c.Devices), len(c.Feeds), len(c.Links), append([]string{}, c.Warnings...)}

	return report(a, verdict, func(page *render.Page) {
		page.Styled(render.Good, "%s is valid.", path)
		if len(c.Devices) > 0 {
			page.Line("%s polls %s every %s.", c.Name, text.Count(len(c.Devices), "device"), text.Duration(c.PollInterval))
		}
		for i := range c.Feeds {
			page.Line("%s reads the feed %s every %s.", c.Name, c.Feeds[i].Name, text.Duration(c.Feeds[i].Interval))
		}
		if names := c.Following(); slices.Contains(names, region.Everyone) {
			page.Line("%s follows every daemon on its broker.", c.Name)
		} else if len(names) > 0 {
			page.Line("%s follows %s.", c.Name, text.List(names, 10))
		}
		if c.MQTT == nil {
			page.Line("No alert will be sent, since there is no mqtt section.")
		} else {
			page.Line("Alerts go to %s.", c.MQTT.Broker)
		}
	})
}
