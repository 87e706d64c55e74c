package daemon

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/reliad/reliad/internal/config"
)

// reloaded is how a reload went.
type reloaded struct {
	warnings []string
	err      error
}

// serveReloads reads and checks configurations, which may wait for a disk,
// beside the loop.
func (d *daemon) serveReloads(ctx context.Context) {
	current := d.options.Config
	for {
		select {
		case <-d.options.Reload:
			current, _ = d.replace(ctx, current) // the log and the status tell how it went
		case done := <-d.reloads:
			var outcome reloaded
			current, outcome = d.replace(ctx, current)
			done <- outcome
		case <-ctx.Done():
			return
		}
	}
}

// replace tries a new configuration, and returns the one that is then in force.
func (d *daemon) replace(ctx context.Context, current *config.Config) (*config.Config, reloaded) {
	d.notify.reloading()
	next, problem, refusal := d.reload(current)
	if refusal != nil {
		d.log.Error("configuration not reloaded", "error", refusal)
		next = current
		problem = "The old configuration is still in use, since the new one was refused: " + refusal.Error()
	}
	err := d.loop.submit(ctx, func(l *loop) error {
		l.configure(next, problem)
		return nil
	})
	if err != nil {
		return next, reloaded{err: err}
	}

	defer d.notify.ready()
	if refusal != nil {
		return current, reloaded{err: refusal}
	}
	d.log.Info("configuration reloaded", "devices", len(next.Devices))
	if problem != "" {
		return next, reloaded{warnings: append([]string{problem}, next.Warnings...)}
	}
	return next, reloaded{warnings: next.Warnings}
}

// reload applies a new configuration to all but the loop, or fails and applies none of it.
func (d *daemon) reload(current *config.Config) (next *config.Config, problem string, err error) {
	next, err = d.options.Load()
	if err != nil {
		return nil, "", err
	}
	publisher, err := d.broker.prepare(next)
	if err != nil {
		return nil, "", err
	}
	if err := d.poller.Reconfigure(pollerConfig(next, d.engineFor(next))); err != nil {
		return nil, "", err
	}

	if next.Name != current.Name || !reflect.DeepEqual(next.MQTT, current.MQTT) {
		d.broker.use(publisher)
	}
	if d.page != nil {
		d.page.Configure(next.HTTP)
	}
	d.configureLog(next)
	d.showTraps(next)

	fixed := needRestart(d.options.Config, next)
	if len(fixed) > 0 {
		settings := strings.Join(fixed, ", ")
		d.log.Warn("some settings change only at a restart", "settings", settings)
		problem = fmt.Sprintf("Restart reliad to apply the new %s.", settings)
	}
	return next, problem, nil
}

// needRestart names the settings that differ and that a reload cannot change.
func needRestart(running, next *config.Config) []string {
	var names []string
	if running.StateDir != next.StateDir {
		names = append(names, "state_dir")
	}
	if running.Socket != next.Socket {
		names = append(names, "socket")
	}
	if running.HTTP.Listen != next.HTTP.Listen {
		names = append(names, "http")
	}
	if running.Store != next.Store {
		names = append(names, "store")
	}
	return names
}

// configureLog applies what a configuration says of the log.
func (d *daemon) configureLog(c *config.Config) {
	if d.options.Level != nil {
		d.options.Level.Set(c.LogLevel)
	}
	for _, warning := range c.Warnings {
		d.log.Warn("configuration", "detail", warning)
	}
}
