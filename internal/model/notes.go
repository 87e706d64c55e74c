package model

import "time"

// A Problem is something that keeps the daemon from doing all of its job.
type Problem struct {
	// Part is "analysis", "store", "config", "gateways", "links", "sources" or "risks".
	Part    string `json:"part"`
	Message string `json:"message"`
}

// A Loss is two devices that no longer hear each other over a chain of links, none of which is known to have failed.
type Loss struct {
	// Devices and Suspects are ids, in order.
	Devices  [2]string
	Suspects []string
	// How says what the source saw, and Lag is its dead time.
	How string
	Lag time.Duration
}

// ID names the two devices as a link between them would be.
func (l *Loss) ID() string { return l.Devices[0] + "--" + l.Devices[1] }

// SourcesPart is the Part of a problem with a table that a device no longer gives.
const SourcesPart = "sources"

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
