package forecast

import (
	"context"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/topology"
)

// An Input is a network, and all that is known of it.
type Input struct {
	// Network gives the nodes, links and risks. The figures of its links and routers are not read.
	Network  *topology.Network
	Gateways []int
	// Links and Sites are by the index of link and node.
	Links, Sites []Subject
	// Record is from a Study of the same network.
	Record *Record
}

// A Subject is a link or a site.
type Subject struct {
	Kind  estimator.Kind
	Prior estimator.Prior
	// Elsewhere is another daemon's experience of it, which stands in for the Record's if it is longer.
	Elsewhere Experience
	// Restarts has the outages that a site's router is known to have had, from its uptime.
	Restarts Experience
}

// A Forecast says how much of the time each site will be cut off. Nothing in it changes once it is made.
type Forecast struct {
	// Network has each link at its own figure, and each site's as that of its router.
	Network  *topology.Network
	Gateways []int
	// Report is the engine's on that network.
	Report *connectivity.Report
	// Sites are by the index of node. A junction has nothing.
	Sites []Site
	// Record is the Input's, and Gaps are what it shows of each node.
	Record *Record
	Gaps   []Gap
}

// A Site is what is forecast for one.
type Site struct {
	// CutOff is the share of the time that it is expected to be cut off.
	CutOff float64
	// Range holds, nine times in ten, the share that the next year delivers.
	Range [2]float64
	// Own is the part of CutOff in which the site itself is down, or loses all its paths at once. No new link is taken to mend that.
	Own float64
	// Upstream is the part in which a site that all its paths cross is down. The rest is links.
	Upstream float64
	// Dependents is the number of other sites all of whose paths cross this one.
	Dependents int
	// MostlyPrior says that the figure owes more to the priors than to anything seen in this network.
	MostlyPrior bool
}

// Links returns the part of CutOff that failures of links bring about.
func (s *Site) Links() float64 { return max(s.CutOff-s.Own-s.Upstream, 0) }

// Make learns from the input, and works out what follows within the options' budget.
func Make(ctx context.Context, in *Input, options connectivity.Options) (*Forecast, error) {
	analyzer := connectivity.NewAnalyzer(options)
	m := newModel(in)
	net := m.network()
	// On a large network, this is the daemon's peak of memory. So the model lets go of what it has finished with.
	m.in = &Input{Network: net, Gateways: in.Gateways, Sites: in.Sites, Record: in.Record}
	if err := analyzer.Load(ctx, net, m.in.Gateways); err != nil {
		return nil, err
	}
	independent, err := analyzer.Figures(ctx)
	if err != nil {
		return nil, err
	}
	gaps := m.addCommonCauses(independent.CutOff)

	// Only the sites' figures have changed. A second Load would hold the network twice.
	for v := range m.nodes {
		if !m.isSite(v) {
			continue
		}
		if err := analyzer.SetRouter(v, m.nodes[v].reliability(m.down(v))); err != nil {
			return nil, err
		}
	}
	report, err := analyzer.Report(ctx)
	if err != nil {
		return nil, err
	}
	figures, err := analyzer.Figures(ctx)
	if err != nil {
		return nil, err
	}
	cutOff := figures.CutOff
	m.setFigures(net) // the analyzer is done with it
	sites := m.sites(cutOff)
	if err := m.addRanges(ctx, sites, cutOff); err != nil {
		return nil, err
	}
	return &Forecast{Network: net, Gateways: m.in.Gateways, Report: report, Sites: sites, Record: m.in.Record, Gaps: gaps}, nil
}
