package config

import (
	"cmp"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/estimator"
)

const leastConfig = "devices: [ADDRESS]"

func defaults() *Config {
	host, err := os.Hostname()
	if err != nil || host == "" {
		host = "reliad"
	}
	return &Config{
		Name:         host,
		PollInterval: 10 * time.Second,
		StateDir:     cmp.Or(os.Getenv("STATE_DIRECTORY"), DefaultStateDir),
		Socket:       DefaultSocket,
		SNMP:         SNMP{Version: "2c", Community: "public", Timeout: collector.DefaultTimeout, Retries: 1},
		Discovery:    Discovery{Interval: 5 * time.Minute, Forget: 30 * 24 * time.Hour},
		Alerts:       Alerts{FlapWindow: 10 * time.Minute},
	}
}

// keys is the top level of the file.
func (c *Config) keys() keys {
	const (
		shortestPoll = 100 * time.Millisecond
		megabyte     = 1 << 20
	)
	later := func(value) error { return nil } // read needs other keys first
	return keys{
		"name":          optional(parsed(&c.Name, parseName)),
		"poll_interval": duration(&c.PollInterval, shortestPoll),
		"state_dir":     path(&c.StateDir),
		"socket":        c.readSocket,
		"log_level":     parsed(&c.LogLevel, parseLevel),
		"snmp":          c.SNMP.read,
		"devices":       later,
		"feeds":         later,
		"gateways":      later,
		"links":         later,
		"risks":         c.readRisks,
		"discovery": section(keys{
			"interval": duration(&c.Discovery.Interval, shortestPoll),
			"forget":   duration(&c.Discovery.Forget, shortestPoll),
			"sources":  sources(&c.Discovery.Sources),
			"networks": list(&c.Discovery.Networks, parseNetwork),
			"include":  list(&c.Discovery.Include, parseName),
			"ignore":   list(&c.Discovery.Ignore, parseName),
		}),
		"traps": section(c.Traps.keys()),
		"http":  optional(c.HTTP.read),
		"estimates": section(keys{
			"half_life":       duration(&c.Estimates.HalfLife, time.Second),
			"priors":          c.Estimates.readPriors,
			"router_failures": parsed(&c.Estimates.RouterFailures, parseBool),
		}),
		"alerts": section(keys{
			"risk_high":   parsed(&c.Alerts.RiskHigh, parseProbability),
			"flap_window": duration(&c.Alerts.FlapWindow, time.Millisecond),
		}),
		"store": section(keys{
			"max_size":          size(&c.Store.MaxSize, megabyte),
			"max_queued_alerts": integer(&c.Store.MaxQueuedAlerts, 10, 1_000_000),
		}),
		"analysis": section(keys{
			"time_budget":   duration(&c.Analysis.TimeBudget, time.Millisecond),
			"memory_budget": size(&c.Analysis.MemoryBudget, megabyte),
		}),
		"mqtt": optional(c.readMQTT),
	}
}

func (c *Config) read(root value) error {
	given, err := root.mapping(c.keys())
	if err != nil {
		return err
	}
	if feeds, ok := given["feeds"]; ok {
		if err := c.readFeeds(feeds); err != nil {
			return err
		}
	}
	switch devices, ok := given["devices"]; {
	case ok:
		if err := c.readDevices(devices); err != nil {
			return err
		}
	case !c.watchesWithoutDevices():
		return root.errorf("devices is missing; the least that works is " + leastConfig + ", or feeds: [URL]")
	}
	// Until discovery needs them, the shared settings may be partial.
	if snmp, ok := given["snmp"]; ok && len(c.Discovery.Networks) > 0 {
		if err := c.SNMP.check(snmp); err != nil {
			return err
		}
	}
	nodes := c.roster()
	if gateways, ok := given["gateways"]; ok {
		if err := c.readGateways(gateways, nodes); err != nil {
			return err
		}
	}
	if links, ok := given["links"]; ok {
		return c.readLinks(links, nodes)
	}
	return nil
}

func (c *Config) watchesWithoutDevices() bool { return len(c.Feeds) > 0 || len(c.Following()) > 0 }

// homeOf says where a misplaced key belongs, or "" if nowhere.
func homeOf(key string) string {
	switch {
	case new(Config).keys()[key] != nil:
		return "at the top level"
	case new(SNMP).keys()[key] != nil:
		return "under snmp"
	case key == "sources":
		return "under discovery or in an entry of devices"
	case new(Device).keys()[key] != nil:
		return "in an entry of devices"
	case key == "url" || key == "file" || key == "token" || key == "max_age":
		return "in an entry of feeds"
	case new(MQTT).keys()[key] != nil:
		return "under mqtt"
	case new(HTTP).keys()[key] != nil && key != "listen": // traps has that too
		return "under http"
	case new(TLS).keys()[key] != nil:
		return "under mqtt.tls"
	}
	return ""
}

func (c *Config) readSocket(v value) (err error) {
	const longest = 107 // sun_path, less its terminator
	if c.Socket, err = v.path(); err == nil && len(c.Socket) > longest {
		return v.errorf("%s is longer than the %d bytes that a socket's path may have", c.Socket, longest)
	}
	return err
}

func parseLevel(s string) (slog.Level, error) {
	if strings.EqualFold(s, "warning") {
		s = "warn"
	}
	var level slog.Level
	name, err := oneOf("debug", "info", "warn", "error")(s)
	if err == nil {
		err = level.UnmarshalText([]byte(name))
	}
	return level, err
}

func (p *Prior) keys() keys {
	return keys{"mtbf": duration(&p.MTBF, time.Millisecond), "mttr": duration(&p.MTTR, time.Millisecond)}
}

func (e *Estimates) readPriors(v value) error {
	e.Priors = map[string]Prior{}
	kinds := keys{}
	for _, kind := range estimator.Kinds() {
		kinds[string(kind)] = func(v value) error {
			var prior Prior
			_, err := v.mapping(prior.keys())
			e.Priors[string(kind)] = prior
			return err
		}
	}
	_, err := v.mapping(kinds)
	return err
}

func parseLinkKind(s string) (string, error) {
	var kinds []string
	for _, kind := range estimator.Kinds() {
		if kind != estimator.Router {
			kinds = append(kinds, string(kind))
		}
	}
	if strings.EqualFold(s, "fiber") {
		s = string(estimator.Fibre)
	}
	return oneOf(kinds...)(s)
}
