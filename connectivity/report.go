package connectivity

import "github.com/reliad/reliad/topology"

// A Report says how likely a network's sites are to be cut off, and which links
// decide that. Its JSON form is what the reliad command prints.
type Report struct {
	// Gateways are node ids. A site is cut off when it has no working path to
	// any of them, or its own router is down.
	Gateways []string `json:"gateways"`
	// Method is Exact, Bounded or Asymptotic.
	Method Method `json:"method"`
	// Error bounds how far Disconnection and each CutOff can be from the truth.
	// It is nil for the asymptotic method, which proves no bound.
	Error *float64 `json:"error"`
	// SamplingError is set where that bound was too loose to use, and the figures were
	// completed by sampling. With 99% confidence, Disconnection and every CutOff are
	// all within it of the truth.
	SamplingError *float64 `json:"sampling_error,omitempty"`
	// Disconnection is the chance that at least one site is cut off.
	Disconnection float64 `json:"disconnection"`
	// DisconnectionInterval is the 90% credible interval, where the links'
	// figures are estimates. [Analyzer.AddIntervals] fills it in.
	DisconnectionInterval *[2]float64 `json:"disconnection_interval,omitempty"`
	// ExpectedCutOff is the mean number of sites cut off.
	ExpectedCutOff float64 `json:"expected_cut_off"`
	// Outages is about going from whole to not whole.
	Outages
	// Form is SeriesParallel, GluedRadialCircle or General.
	Form         topology.Form `json:"form"`
	Blocks       []Block       `json:"blocks"`
	Asymptotic   SmallestCuts  `json:"asymptotic"`
	Sites        []Site        `json:"sites"`
	Links        []Link        `json:"links"`
	NarrowPlaces []NarrowPlace `json:"narrow_places"`
	// Warnings says which searches for cuts the budget ended early.
	Warnings []string `json:"warnings"`
}

// Outages says how downtime is made up. Its fields are nil unless everything that
// can fail has a failure rate. Report.Error does not cover them.
type Outages struct {
	OutagesPerYear *float64 `json:"outages_per_year,omitempty"`
	// MeanOutageSeconds is also nil where no outage ever starts.
	MeanOutageSeconds *float64 `json:"mean_outage_seconds,omitempty"`
}

// A Block is a part of the network that no single node's removal would split.
type Block struct {
	Form  topology.Form `json:"form"`
	Nodes []string      `json:"nodes"`
	// Hub is set for a radial-circle block.
	Hub string `json:"hub,omitempty"`
}

// SmallestCuts gives the limit of the chance of disconnection as links become
// good: C*q^D where all have unavailability q.
type SmallestCuts struct {
	// Order is D, the size of the smallest cut; 0 if there is no cut.
	Order int `json:"order"`
	// Cuts is C, the number of cuts of that size.
	Cuts int64 `json:"cuts"`
	// Disconnection is the sum over those cuts of the chance that all their members are down.
	Disconnection float64 `json:"disconnection"`
	// Log10Disconnection is given where Disconnection is too small for a float64,
	// unless a block is too wide to be solved exactly.
	Log10Disconnection *float64 `json:"log10_disconnection,omitempty"`
}

// A Site is a node with its chance of being cut off.
type Site struct {
	ID     string  `json:"id"`
	Name   string  `json:"name"`
	CutOff float64 `json:"cut_off"`
	// CutOffInterval is to CutOff as Report.DisconnectionInterval is to Disconnection.
	CutOffInterval *[2]float64 `json:"cut_off_interval,omitempty"`
	Outages
}

// A Link is a link with the difference that it makes.
type Link struct {
	ID             string  `json:"id"`
	A              string  `json:"a"`
	B              string  `json:"b"`
	Unavailability float64 `json:"unavailability"`
	// Importance is Disconnection with the link down, less that with it up.
	Importance float64 `json:"importance"`
	// Impact is the same for ExpectedCutOff.
	Impact float64 `json:"impact"`
}

// A NarrowPlace is a minimal cut: links, routers and risks that cut sites off
// when all are down, and no longer do when any one of them works.
type NarrowPlace struct {
	Links []string `json:"links"`
	// Nodes and Risks are nil in a network where no router or risk can fail.
	Nodes []string `json:"nodes,omitzero"`
	Risks []string `json:"risks,omitzero"`
	// Probability is the chance that all of them are down.
	Probability float64 `json:"probability"`
	// Log10Probability is given where Probability is too small for a float64.
	Log10Probability *float64 `json:"log10_probability,omitempty"`
	// Isolates are the ids of the sites that are then lost.
	Isolates []string `json:"isolates"`
}
