package daemon

import (
	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/poller"
	"github.com/reliad/reliad/topology"
)

func pollerConfig(c *config.Config) poller.Config {
	p := poller.Config{
		SNMP:              c.SNMP.Settings(),
		PollInterval:      c.PollInterval,
		DiscoveryInterval: c.Discovery.Interval,
		Networks:          c.Discovery.Networks,
		Include:           c.Discovery.Include,
		Ignore:            c.Discovery.Ignore,
		TrapListen:        c.Traps.Listen,
		TrapCommunity:     c.Traps.Community.Reveal(),
	}
	for _, d := range c.Devices {
		p.Devices = append(p.Devices, poller.Device{
			Address: d.Address, Name: d.Name, SNMP: d.SNMP.Settings(), Distrust: d.Distrust, DormantIsUp: d.DormantIsUp,
		})
	}
	for _, l := range c.Links {
		p.Links = append(p.Links, observe.Observation{Near: observe.Endpoint{Name: l.A, Port: l.APort}, Far: observe.Endpoint{Name: l.B, Port: l.BPort}})
	}
	return p
}

func monitorSettings(c *config.Config) monitor.Settings {
	s := monitor.Settings{
		PollInterval:   c.PollInterval,
		Timeout:        c.SNMP.Timeout,
		Gateways:       c.Gateways,
		Follow:         c.Following(),
		Forget:         c.Discovery.Forget,
		FlapWindow:     c.Alerts.FlapWindow,
		HalfLife:       c.Estimates.HalfLife,
		Priors:         map[estimator.Kind]estimator.Prior{},
		RouterFailures: c.Estimates.RouterFailures,
	}
	for _, r := range c.Risks {
		s.Risks = append(s.Risks, monitor.RiskSettings{Risk: topology.Risk{ID: r.Name, Reliability: r.Reliability}, Links: r.Links})
	}
	for _, d := range c.Devices {
		s.Timeout = max(s.Timeout, d.SNMP.Timeout)
	}
	for kind, prior := range c.Estimates.Priors {
		s.Priors[estimator.Kind(kind)] = estimator.Prior(prior)
	}
	for _, l := range c.Links {
		s.Links = append(s.Links, monitor.LinkSettings{
			A: l.A, APort: l.APort, B: l.B, BPort: l.BPort, Kind: estimator.Kind(l.Kind), Prior: estimator.Prior(l.Prior),
		})
	}
	return s
}

// analyzerOptions shares the memory budget between the two reports.
func analyzerOptions(a config.Analysis) connectivity.Options {
	memory := a.MemoryBudget
	if memory == 0 {
		memory = connectivity.DefaultMemoryBudget
	}
	return connectivity.Options{TimeBudget: a.TimeBudget, MemoryBudget: (memory + 1) / 2}
}
