// Package snapshot holds what the daemon shows to the outside: its status, its
// network and its alerts. Nothing in a Snapshot changes once it is published,
// so any goroutine may read it, and none may write to it.
package snapshot

import (
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/topology"
)

// A Snapshot is everything that the daemon knows at one moment.
type Snapshot struct {
	Status
	// Network has every link at its estimate, whatever its state. Its links
	// are those of Status.Links, in the same order.
	Network *topology.Network `json:"-"`
	// Gateways index Network.Nodes. There are none until one has been identified.
	Gateways []int `json:"-"`
	// Model is the forecast behind Status.Forecast, with its own network, or nil.
	Model *forecast.Forecast `json:"-"`
}

// Status is the document served at /v1/status. Its lists are never nil.
type Status struct {
	Name    string    `json:"name"`
	Time    time.Time `json:"time"`
	MQTT    MQTT      `json:"mqtt"`
	Devices []Device  `json:"devices"`
	Links   []Link    `json:"links"`
	Sites   []Site    `json:"sites"`
	// Regions are the daemons that this one follows.
	Regions []model.Region `json:"regions"`
	// Feeds are those that it reads.
	Feeds []model.Feed `json:"feeds"`
	// Alerts are those now firing, the critical ones first.
	Alerts []model.Alert `json:"alerts"`
	// Maintenance is the planned work now declared.
	Maintenance []model.Maintenance `json:"maintenance"`
	// RouterFailures says that the reports let each device fail at its own estimate.
	RouterFailures bool `json:"router_failures"`
	// SuspectedRisks are links that fail together, and share no declared risk.
	SuspectedRisks []model.SuspectedRisk `json:"suspected_risks"`
	// DoubtfulLinks are for the operator to check.
	DoubtfulLinks []DoubtfulLink `json:"doubtful_links"`
	// Problems are the daemon's own troubles.
	Problems []model.Problem `json:"problems"`
	// LongRun has every link at its estimate. Now is the same without the links
	// that are down or in maintenance. Both are nil until the first analysis
	// ends and while the analysis fails, and trail the links while one is running.
	LongRun *connectivity.Report `json:"long_run"`
	Now     *connectivity.Report `json:"now"`
	// Forecast has whole-site outages and the network's own experience in it. It is nil
	// until the first is made, and may trail the links when Analyzing is false.
	Forecast *connectivity.Report `json:"forecast"`
	// Analyzing says that the reports have yet to catch up with a change.
	Analyzing bool `json:"analyzing"`
	// Page is the URL of the live map, if it is served.
	Page string `json:"page,omitempty"`
	// Traps is nil unless the daemon listens for them.
	Traps *Traps `json:"traps,omitempty"`
}

// Traps is what a device must know to send traps and informs.
type Traps struct {
	Listen string `json:"listen"`
	// EngineID is in hexadecimal, after 0x.
	EngineID    string `json:"engine_id"`
	EngineBoots uint32 `json:"engine_boots"`
}

// MQTT is the state of the connection to the broker.
type MQTT struct {
	Configured bool `json:"configured"`
	Connected  bool `json:"connected"`
}

// A Device is a router or switch, polled or only seen as a neighbour.
type Device struct {
	ID          string            `json:"id"`
	Name        string            `json:"name"`
	Address     string            `json:"address"`
	State       model.DeviceState `json:"state"`
	Polled      bool              `json:"polled"`
	Maintenance bool              `json:"maintenance"`
	// Error says why the last poll failed.
	Error string `json:"error,omitempty"`
	// Failures counts unplanned restarts. It and the rest are as for a Link.
	Failures        int64   `json:"failures"`
	ObservedSeconds float64 `json:"observed_seconds"`
	Unavailability  float64 `json:"unavailability"`
	MostlyPrior     bool    `json:"mostly_prior"`
	// Region is the followed daemon whose word this is, if it is another's.
	Region string `json:"region,omitempty"`
}

// A Link is a link with its state and its estimate.
type Link struct {
	ID    string          `json:"id"`
	A     string          `json:"a"`
	APort string          `json:"a_port"`
	B     string          `json:"b"`
	BPort string          `json:"b_port"`
	Kind  string          `json:"kind"`
	State model.LinkState `json:"state"`
	// Sources names those that know of the link.
	Sources []string `json:"sources"`
	// Reason is the source on whose word the link is down, and nil in any other state.
	Reason *string `json:"reason"`
	// Loss says what that source saw, if the link failed behind ports that are up.
	Loss string `json:"loss,omitempty"`
	// Signal is the weaker of the signals that its radios report, or nil.
	Signal *float64 `json:"signal_dbm"`
	// Doubt, if there is one, says why the link may not be the separate cable that it seems.
	Doubt observe.Doubt `json:"doubt,omitempty"`
	// ShutPort is the DEVICE:PORT that is turned off, if that is why it is in maintenance.
	ShutPort string `json:"shut_port,omitempty"`
	// Since is when the link entered its state, or when the daemon started. An outage
	// or maintenance keeps its age over a restart, less the time that the daemon was away.
	Since    time.Time `json:"since"`
	Flapping bool      `json:"flapping"`
	// Failures is a plain count, which does not fade.
	Failures        int64   `json:"failures"`
	ObservedSeconds float64 `json:"observed_seconds"`
	MTBFSeconds     float64 `json:"mtbf_seconds"`
	MTTRSeconds     float64 `json:"mttr_seconds"`
	Unavailability  float64 `json:"unavailability"`
	// Interval is the 90% credible interval of the unavailability.
	Interval [2]float64 `json:"interval"`
	// MostlyPrior says that the estimate owes more to the prior than to observation.
	MostlyPrior bool `json:"mostly_prior"`
	// Watched is the part of Failures and ObservedSeconds that a daemon saw itself, if the rest was imported.
	Watched *model.Counts `json:"watched,omitempty"`
	// Region is the followed daemon whose estimate this is, if it is another's.
	Region string `json:"region,omitempty"`
}

// A Site is a node with its exposure.
type Site struct {
	ID      string          `json:"id"`
	Name    string          `json:"name"`
	State   model.SiteState `json:"state"`
	Gateway bool            `json:"gateway"`
	// Redundant says that the site would now survive the failure of any one link.
	Redundant bool `json:"redundant"`
	// CutOff and LongRunCutOff are the site's figures in Status.Now and
	// Status.LongRun, and nil where those have none.
	CutOff        *float64 `json:"cut_off"`
	LongRunCutOff *float64 `json:"long_run_cut_off"`
	SiteForecast
}
