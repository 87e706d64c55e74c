// Package snapshot holds what the daemon shows to the outside: its status, its
// network and its alerts. Nothing in a Snapshot changes once it is published,
// so any goroutine may read it, and none may write to it.
package snapshot

import (
	"time"

	"github.com/reliad/reliad/connectivity"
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
	Regions []Region `json:"regions"`
	// Alerts are those now firing, the critical ones first.
	Alerts []Alert `json:"alerts"`
	// Maintenance is the planned work now declared.
	Maintenance []Maintenance `json:"maintenance"`
	// RouterFailures says that the reports let each device fail at its own estimate.
	RouterFailures bool `json:"router_failures"`
	// SuspectedRisks are links that fail together, and share no declared risk.
	SuspectedRisks []SuspectedRisk `json:"suspected_risks"`
	// Problems are the daemon's own troubles.
	Problems []Problem `json:"problems"`
	// LongRun has every link at its estimate. Now is the same without the links
	// that are down or in maintenance. Both are nil until the first analysis
	// ends and while the analysis fails, and trail the links while one is running.
	LongRun *connectivity.Report `json:"long_run"`
	Now     *connectivity.Report `json:"now"`
	// Analyzing says that the reports have yet to catch up with a change.
	Analyzing bool `json:"analyzing"`
	// Page is the URL of the live map, if it is served.
	Page string `json:"page,omitempty"`
}

// MQTT is the state of the connection to the broker.
type MQTT struct {
	Configured bool `json:"configured"`
	Connected  bool `json:"connected"`
}

// A RegionState says whether a followed daemon's report is current.
type RegionState string

// The states of a region.
const (
	RegionOnline  RegionState = "online"
	RegionOffline RegionState = "offline"
	// RegionUnknown has not been heard, but is not to blame: it is early, or the broker is out of reach.
	RegionUnknown RegionState = "unknown"
)

// A Region is a daemon that this one follows.
type Region struct {
	Name  string      `json:"name"`
	State RegionState `json:"state"`
	// Devices counts those that it polls, and Links those that it sees, by its last good report.
	Devices int `json:"devices"`
	Links   int `json:"links"`
	// Cause says why it is offline, and Refused why its latest report was not taken.
	Cause   string `json:"cause,omitempty"`
	Refused string `json:"refused,omitempty"`
}

// A Problem is something that keeps the daemon from doing all of its job.
type Problem struct {
	// Part is "analysis", "store", "config", "gateways", "links" or "risks".
	Part    string `json:"part"`
	Message string `json:"message"`
}

// A SuspectedRisk is links that have failed together far more often than chance allows.
type SuspectedRisk struct {
	Links []string `json:"links"`
	// Together is the most times that two of them did, and Expected what chance would give those two.
	Together int     `json:"together"`
	Expected float64 `json:"expected"`
}

// Maintenance is planned work on a link or a device.
type Maintenance struct {
	// Subject is the id of the link or device.
	Subject string    `json:"subject"`
	Until   time.Time `json:"until"`
	// Region is the followed daemon that declares it, and by whose clock Until is, if it is another's.
	Region string `json:"region,omitempty"`
	// AlsoWatchedBy, in the answer to a command, names the followed daemons that would take the work for a fault.
	AlsoWatchedBy []string `json:"also_watched_by,omitempty"`
}

// A DeviceState says whether a device answers.
type DeviceState string

// The states of a device. One that is not polled is always DeviceUnknown.
const (
	DeviceUp      DeviceState = "up"
	DeviceSilent  DeviceState = "silent"
	DeviceUnknown DeviceState = "unknown"
)

// A Device is a router or switch, polled or only seen as a neighbour.
type Device struct {
	ID          string      `json:"id"`
	Name        string      `json:"name"`
	Address     string      `json:"address"`
	State       DeviceState `json:"state"`
	Polled      bool        `json:"polled"`
	Maintenance bool        `json:"maintenance"`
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

// A LinkState is what the ports at a link's ends say of it.
type LinkState string

// The states of a link.
const (
	LinkUp          LinkState = "up"
	LinkDown        LinkState = "down"
	LinkMaintenance LinkState = "maintenance"
	LinkUnknown     LinkState = "unknown"
)

// A Link is a link with its state and its estimate.
type Link struct {
	ID    string    `json:"id"`
	A     string    `json:"a"`
	APort string    `json:"a_port"`
	B     string    `json:"b"`
	BPort string    `json:"b_port"`
	Kind  string    `json:"kind"`
	State LinkState `json:"state"`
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
	// Region is the followed daemon whose estimate this is, if it is another's.
	Region string `json:"region,omitempty"`
}

// A SiteState says whether a site has a path to a gateway.
type SiteState string

// The states of a site.
const (
	// SiteConnected has a path on which every link is seen to work.
	SiteConnected SiteState = "connected"
	// SiteCutOff has lost every path through a fault.
	SiteCutOff SiteState = "cut_off"
	// SiteMaintenance is under planned work, or behind it.
	SiteMaintenance SiteState = "maintenance"
	// SiteUnknown has no path that is seen to work, and is not seen to have lost all.
	SiteUnknown SiteState = "unknown"
)

// A Site is a node with its exposure.
type Site struct {
	ID      string    `json:"id"`
	Name    string    `json:"name"`
	State   SiteState `json:"state"`
	Gateway bool      `json:"gateway"`
	// Redundant says that the site would now survive the failure of any one link.
	Redundant bool `json:"redundant"`
	// CutOff and LongRunCutOff are the site's figures in Status.Now and
	// Status.LongRun, and nil where those have none.
	CutOff        *float64 `json:"cut_off"`
	LongRunCutOff *float64 `json:"long_run_cut_off"`
}
