package daemon

import (
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/poller"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/topology"
)

// This file hands each part its share of the configuration, so that no part imports package config.

func pollerConfig(c *config.Config, engine snmp.Engine) poller.Config {
	p := poller.Config{
		SNMP:              c.SNMP.Settings(),
		Sources:           withDeclared(c.Discovery.Sources),
		PollInterval:      c.PollInterval,
		DiscoveryInterval: c.Discovery.Interval,
		Networks:          c.Discovery.Networks,
		Include:           c.Discovery.Include,
		Ignore:            c.Discovery.Ignore,
		TrapListen:        c.Traps.Listen,
		TrapCommunity:     c.Traps.Community.Reveal(),
		TrapEngine:        engine,
	}
	for _, d := range c.Devices {
		p.Devices = append(p.Devices, poller.Device{
			Address:     d.Address,
			Name:        d.Name,
			SNMP:        d.SNMP.Settings(),
			Sources:     withDeclared(d.Sources),
			Distrust:    d.Distrust,
			DormantIsUp: d.DormantIsUp,
		})
	}
	for _, l := range c.Links {
		ends := linkEnds(l)
		p.Links = append(p.Links, observe.Observation{Near: ends[0], Far: ends[1]})
	}
	return p
}

// withDeclared completes a choice of sources: links that the operator declares always count.
func withDeclared(chosen []string) []string {
	if chosen == nil {
		return nil
	}
	return append(slices.Clip(chosen), source.ConfigKind.Label())
}

func coreSettings(c *config.Config, sources []source.Source) core.Settings {
	s := monitor.Settings{
		Timing: linkstate.Timing{
			PollInterval: c.PollInterval,
			Timeout:      longestTimeout(c),
			FlapWindow:   c.Alerts.FlapWindow,
			HalfLife:     c.Estimates.HalfLife,
		},
		Sources:        append(source.Kinds(sources), feed.Kind),
		Gateways:       c.Gateways,
		Forget:         c.Discovery.Forget,
		Priors:         map[estimator.Kind]estimator.Prior{},
		RouterFailures: c.Estimates.RouterFailures,
	}
	for kind, prior := range c.Estimates.Priors {
		s.Priors[estimator.Kind(kind)] = estimator.Prior(prior)
	}
	for _, f := range c.Feeds {
		s.Feeds = append(s.Feeds, monitor.FeedSettings{Name: f.Name, Interval: f.Interval, Timeout: f.Timeout})
	}
	for _, r := range c.Risks {
		risk := topology.Risk{ID: r.Name, Reliability: r.Reliability}
		s.Risks = append(s.Risks, model.DeclaredRisk{Risk: risk, Links: r.Links})
	}
	for _, l := range c.Links {
		s.Links = append(s.Links, monitor.Declaration{Ends: linkEnds(l), Kind: estimator.Kind(l.Kind), Prior: estimator.Prior(l.Prior)})
	}
	return core.Settings{Settings: s, Follow: c.Following(), RiskHigh: c.Alerts.RiskHigh}
}

func analysisBudget(c *config.Config) analysis.Budget {
	return analysis.Budget{Time: c.Analysis.TimeBudget, Memory: c.Analysis.MemoryBudget}
}

func linkEnds(l config.Link) [2]observe.Endpoint {
	return [2]observe.Endpoint{{Name: l.A, Port: l.APort}, {Name: l.B, Port: l.BPort}}
}

// longestTimeout returns the longest that any device is given to answer.
func longestTimeout(c *config.Config) time.Duration {
	timeout := c.SNMP.Timeout
	for _, d := range c.Devices {
		timeout = max(timeout, d.SNMP.Timeout)
	}
	return timeout
}
