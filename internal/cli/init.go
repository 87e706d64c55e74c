package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
)

func (a *app) initCommand() *cobra.Command {
	var (
		snmp snmpFlags
		path string
		s    starter
	)
	cmd := &cobra.Command{
		Use:   "init ADDRESS|URL...",
		Short: "Probe some devices or feeds, and write a first configuration",
		Long: `Probe the devices and write a short configuration that polls them. The first is
the gateway. A URL is that of a feed: a mesh's topology as its routing daemon or
map server publishes it. An existing file is never overwritten. A configuration
outside /etc keeps its history and its socket beside it, so that it runs without root.`,
		Example: "  reliad init 192.0.2.1 192.0.2.2 --community public --broker tcp://localhost:1883\n" +
			"  reliad init 192.0.2.1 --discover 192.0.2.0/24 --config ./reliad.yaml\n" +
			"  reliad init https://map.example.net/data/meshviewer.json",
		GroupID: groupDaemon,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, addresses []string) error {
			return a.initialize(cmd.Context(), path, addresses, &s, &snmp)
		},
	}
	snmp.register(cmd)
	cmd.Flags().StringVarP(&path, "config", "c", config.DefaultPath, "the `file` to write, or - for standard output")
	cmd.Flags().StringVar(&s.broker, "broker", "", "`URL` of the MQTT broker that gets the alerts")
	cmd.Flags().StringArrayVar(&s.networks, "discover", nil, "also poll the neighbours that are found in this `range`; repeatable")
	return cmd
}

func (a *app) initialize(ctx context.Context, path string, addresses []string, s *starter, snmp *snmpFlags) error {
	if _, err := os.Lstat(path); err == nil && path != "-" {
		return fmt.Errorf("%s exists, and is left as it is; name another file with --config, or print a new one with --config -", path)
	}
	if err := s.prepare(path, addresses, snmp); err != nil {
		return err
	}
	// A mistake in the flags is found before any device is asked.
	c, err := s.check(path)
	if err != nil {
		return err
	}
	feeds, err := s.probeFeeds(ctx, c)
	if err != nil {
		return err
	}
	if err := s.probe(ctx, snmp); err != nil {
		return err
	}
	found := s.identify()
	found.Feeds = feeds
	c, err = s.check(path)
	if err != nil {
		return err
	}
	for _, warning := range slices.Concat(found.Warnings, c.Warnings) {
		a.warnf("%s", warning)
	}
	if path == "-" {
		_, err := fmt.Fprint(a.stdout, s.text())
		return err
	}
	if err := createFile(path, s.text()); errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; use sudo, or try it here with --config ./reliad.yaml", err)
	} else if err != nil {
		return err
	}
	found.Config, found.Socket = path, c.Socket
	return report(a, found, func(page *render.Page) { found.draw(page, c) })
}

// probe asks the devices, several at a time. It fails only if none answers.
func (s *starter) probe(ctx context.Context, snmp *snmpFlags) error {
	const together, limit = 16, 30 * time.Second
	var group errgroup.Group
	group.SetLimit(together)
	for _, d := range s.devices {
		group.Go(func() error {
			ctx, cancel := context.WithTimeout(ctx, limit)
			defer cancel()
			d.inventory, d.err = snmp.discover(ctx, d.Address)
			if d.err == nil {
				d.tables, d.err = snmp.readTables(ctx, d.Address, d.inventory)
			}
			return nil // one device's failure is no reason to stop
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return err
	}
	if len(s.devices) > 0 && !slices.ContainsFunc(s.devices, func(d *starterDevice) bool { return d.err == nil }) {
		return fmt.Errorf("no device answered, so nothing was written\n%w", s.devices[0].err)
	}
	return nil
}

// probeFeeds fails if any cannot be read. It names a gateway if nothing else would.
func (s *starter) probeFeeds(ctx context.Context, c *config.Config) ([]*feedReport, error) {
	reports := []*feedReport{}
	hasGateway := len(s.devices) > 0
	for i := range c.Feeds {
		r, err := probeFeed(ctx, &c.Feeds[i], nil)
		if err != nil {
			return nil, fmt.Errorf("%w\nnothing was written", err)
		}
		reports = append(reports, r)
		hasGateway = hasGateway || len(r.Gateways) > 0
	}
	if !hasGateway {
		s.gateway = reports[0].Busiest
	}
	return reports, nil
}

// An initReport says what the new configuration will watch.
type initReport struct {
	Config  string           `json:"config"`
	Socket  string           `json:"socket"`
	Devices []*starterDevice `json:"devices"`
	Feeds   []*feedReport    `json:"feeds"`
	// Links counts those that the devices show.
	Links int `json:"links"`
	// Neighbors are sites that the devices hear, but that were not named.
	Neighbors []string  `json:"neighbors"`
	Area      *ospfArea `json:"ospf_area"`
	Warnings  []string  `json:"warnings"`
}

// identify names the devices, drops any that is another under a second address,
// and finds the links.
func (s *starter) identify() *initReport {
	r := &initReport{Devices: []*starterDevice{}, Neighbors: []string{}, Warnings: []string{}}
	var answered []collector.Device
	for _, d := range s.devices {
		if d.err != nil {
			r.Devices, r.Warnings = append(r.Devices, d), append(r.Warnings, d.err.Error())
			continue
		}
		if at := slices.IndexFunc(r.Devices, d.isDuplicateOf); at >= 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s is the same device as %s, and is left out", d.Address, r.Devices[at].Address))
			continue
		}
		if !slices.ContainsFunc(s.devices, d.sharesNameWith) {
			d.Name = d.inventory.Name
		}
		d.Answered = true
		r.Devices, answered = append(r.Devices, d), append(answered, collector.Device{ID: d.id(), Inventory: d.inventory})
	}
	s.devices = r.Devices

	pairing := collector.Pair(answered, collector.Rules{})
	for _, neighbor := range pairing.Devices[len(answered):] {
		r.Neighbors = append(r.Neighbors, neighbor.ID)
	}
	links := r.addAdjacencies(pairing.Links)
	r.Links = len(links)
	for _, d := range r.Devices {
		for _, l := range links {
			if l.A.Node == d.id() || l.B.Node == d.id() {
				d.Links++
			}
		}
		if d.Answered {
			r.addArea(d.tables.Area)
			r.addAdvice(d)
		}
	}
	return r
}

// addArea keeps the largest of the devices' OSPF databases, whose links the daemon will all watch.
func (r *initReport) addArea(area *ospfArea) {
	if area != nil && (r.Area == nil || area.Links > r.Area.Links) {
		r.Area = area
		r.Links = max(r.Links, area.Links)
	}
}

// addAdvice warns of a device that has no link, or that knows nothing of its links.
func (r *initReport) addAdvice(d *starterDevice) {
	informed := len(d.inventory.Neighbors) > 0 || len(d.tables.Tables) > 0
	if d.Links > 0 && informed {
		return
	}
	report := newProbeReport(d.Address, d.inventory, d.tables, collector.Rules{})
	if report.Advice != "" {
		r.Warnings = append(r.Warnings, d.Address+": "+report.Advice)
	}
}

func (r *initReport) draw(page *render.Page, c *config.Config) {
	if len(r.Devices) > 0 {
		r.drawDevices(page, c)
	} else {
		page.Styled(render.Good, "Wrote %s.", r.Config)
	}
	for _, feed := range r.Feeds {
		page.Blank()
		feed.draw(page)
	}
	if c.MQTT == nil {
		page.Line("Alerts go only to the log until the mqtt section names a broker.")
	}
	page.Heading("Next")
	page.Line("  %s", startCommand(r.Config))
	if r.Socket == config.DefaultSocket {
		page.Line("  reliad status")
	} else {
		page.Line("  reliad status --socket %s", shellWord(r.Socket))
	}
}

func (r *initReport) drawDevices(page *render.Page, c *config.Config) {
	page.Styled(render.Good, "Wrote %s: %s, %s.", r.Config, text.Count(len(r.Devices), "device"), text.Count(r.Links, "link"))
	page.Blank()
	table := render.NewTable("address", "name", ">links", "")
	for i, d := range r.Devices {
		var notes []string
		if i == 0 {
			notes = append(notes, "gateway")
		}
		if !d.Answered {
			notes = append(notes, "no answer, but will be polled")
		}
		table.Row(d.Address, d.Name, fmt.Sprint(d.Links), strings.Join(notes, "; "))
	}
	page.Table(table)
	page.Blank()
	crawls := len(c.Discovery.Networks) > 0
	switch {
	case r.Area != nil:
		page.Line("%s. All of them are watched, polled or not.", r.Area)
		if !crawls && r.Area.Routers > len(r.Devices) {
			page.Line("To see the other routers' names and ports too, add their range to discovery.networks.")
		}
	case len(r.Neighbors) > 0 && !crawls:
		page.Line("Heard but not polled: %s.", text.Clip(strings.Join(r.Neighbors, ", "), 200))
		page.Line("To see the links beyond, add them to devices, or their range to discovery.networks.")
	}
}

// startCommand returns what starts the daemon on this machine with a configuration.
func startCommand(path string) string {
	for _, service := range []struct{ file, command string }{
		{"/etc/systemd/system/reliad.service", "systemctl enable --now reliad"},
		{"/usr/lib/systemd/system/reliad.service", "systemctl enable --now reliad"},
		{"/etc/init.d/reliad", "service reliad start"},
	} {
		if _, err := os.Stat(service.file); err == nil && path == config.DefaultPath {
			return service.command
		}
	}
	return "reliad run --config " + shellWord(path)
}

// shellWord quotes a path if a shell would not take it as it stands.
func shellWord(path string) string {
	if strings.ContainsAny(path, " \t\n\"'`\\$&|;<>()[]{}*?!#~") {
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return path
}

// createFile writes a file that does not exist yet. It holds secrets, so only
// its owner and group can read it.
func createFile(path, content string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	const mode = 0o640
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if path == config.DefaultPath {
		_ = f.Chmod(mode) // whatever root's umask, the service reads it through its group
	}
	_, err = f.WriteString(content)
	if err = cmp.Or(err, f.Sync(), f.Close()); err != nil {
		os.Remove(path)
	}
	return err
}
