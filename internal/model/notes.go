package model

import "time"

// A Problem is something that keeps the daemon from doing all of its job.
type Problem struct {
	// Part is "analysis", "store", "config", "gateways", "links", "neighbors" or "risks".
	Part    string `json:"part"`
	Message string `json:"message"`
}

// NeighborsPart is the Part of a problem with a lost neighbour for which no one link can be blamed.
const NeighborsPart = "neighbors"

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
