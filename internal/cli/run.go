package cli

import (
	"io"
	"log/slog"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/daemon"
)

// daemonGCPercent trades some CPU for memory, which is what a router runs out of first.
const daemonGCPercent = 30

func (a *app) runCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Watch the network, and send alerts",
		Long: `Run the daemon: poll the devices, learn how reliable each link is, and publish
alerts and narrow places. SIGHUP reloads the configuration; SIGTERM stops it.
The log goes to stderr, one line an event, and as JSON with --json.`,
		Example:     "  reliad run --config /etc/reliad/reliad.yaml",
		GroupID:     groupDaemon,
		Annotations: stopsItself,
		Args:        configOnly,
		RunE: func(cmd *cobra.Command, _ []string) error {
			load := func() (*config.Config, error) {
				c, err := config.Load(path)
				if err == nil && cmd.Flags().Changed("socket") {
					c.Socket = a.socket
				}
				return c, err
			}
			options := daemon.Options{Load: load, Reload: a.reloads(), Level: new(slog.LevelVar), Notify: true}
			options.LimitMemory = a.limitMemory
			options.Logger = newLogger(a.stderr, options.Level, a.json)
			var err error
			if options.Config, err = load(); err != nil {
				return err
			}
			if os.Getenv("GOGC") == "" {
				debug.SetGCPercent(daemonGCPercent)
			}
			return daemon.Run(cmd.Context(), options)
		},
	}
	cmd.Flags().StringVarP(&path, "config", "c", config.DefaultPath, "the configuration `file`")
	return cmd
}

// configOnly refuses an argument, which is most likely meant as the configuration.
func configOnly(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return usagef("name the file with --config %s", args[0])
	}
	return nil
}

// newLogger writes one line an event. It leaves the time to the journal, if that is listening.
func newLogger(w io.Writer, level slog.Leveler, asJSON bool) *slog.Logger {
	journal := os.Getenv("JOURNAL_STREAM") != ""
	options := &slog.HandlerOptions{Level: level, ReplaceAttr: func(groups []string, attr slog.Attr) slog.Attr {
		switch {
		case len(groups) > 0 || attr.Key != slog.TimeKey || attr.Value.Kind() != slog.KindTime:
			return attr
		case journal:
			return slog.Attr{}
		}
		return slog.Time(attr.Key, attr.Value.Time().UTC())
	}}
	if asJSON {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}
