package model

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
