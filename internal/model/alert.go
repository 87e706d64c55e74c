package model

import "time"

// An Alert is sent once when it fires and once when it resolves.
type Alert struct {
	// ID is the same in both messages, and is never used again.
	ID string `json:"id"`
	// Seq rises by one a message, across restarts too.
	Seq      uint64     `json:"seq"`
	Kind     AlertKind  `json:"kind"`
	State    AlertState `json:"state"`
	Severity Severity   `json:"severity"`
	// Subject is the id of the link, device or site that the alert is about.
	Subject string `json:"subject"`
	// Sites are the ids of the sites affected.
	Sites []string `json:"sites"`
	// Cause holds the ids of the links or devices to look at.
	Cause []string `json:"cause"`
	// HangsOn is the end of a redundancy_lost's Cause: the working links and routers that
	// the sites now depend on. What comes before it has failed.
	HangsOn []string `json:"hangs_on"`
	// Reason is the source on whose word a link_down's link is down.
	Reason  string    `json:"reason,omitempty"`
	Message string    `json:"message"`
	Time    time.Time `json:"time"`
}

// An AlertKind says what has gone wrong. Package alert has the kinds.
type AlertKind string

// An AlertState says which of an alert's two messages this is.
type AlertState string

// The states of an alert.
const (
	Firing   AlertState = "firing"
	Resolved AlertState = "resolved"
)

// A Severity says how urgent an alert is.
type Severity string

// The severities.
const (
	Warning  Severity = "warning"
	Critical Severity = "critical"
)
