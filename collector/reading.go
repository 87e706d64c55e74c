package collector

import "time"

// A PortState is what a device says of one of its ports.
type PortState uint8

// The states of a port.
const (
	// Unknown is no evidence either way: testing, dormant, or not reported.
	Unknown PortState = iota
	// Up carries traffic.
	Up
	// Down has failed, or something beneath it has.
	Down
	// Shut was turned off by an operator.
	Shut
	// Absent is missing hardware, or an interface that no longer exists.
	Absent
)

// String returns the state's name in lower case.
func (s PortState) String() string {
	if s > Absent {
		s = Unknown
	}
	return [...]string{"unknown", "up", "down", "shut", "absent"}[s]
}

// MarshalText writes the state by name.
func (s PortState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// A PortStatus is one port at one poll.
type PortStatus struct {
	// Name is the port's name as it was asked for.
	Name  string
	State PortState
	// Flapped says that the port left State and came back since the last
	// answered poll, at least once. It is never set across a restart.
	Flapped bool
	// Changed is how long ago the state last changed, if that was since the last
	// answered poll and the device says when. Otherwise it is 0.
	Changed time.Duration
	// Recreated says that the port was shut at the last answered poll, and is now another
	// interface of the same name. net-snmp shows one that has been deleted as shut for a while.
	Recreated bool
	// Dormant says that an Unknown port is waiting for something. Some devices
	// say so of a link that works.
	Dormant bool
}

// A Status is a device's answer to one poll.
type Status struct {
	// Uptime is the agent's own, which starts again from 0 after 497 days.
	Uptime time.Duration
	// Restarted says that the agent started anew since the last answered poll.
	Restarted bool
	// Stale says that the device's interfaces or neighbours have changed since
	// they were last discovered.
	Stale bool
	// NeighborAgentGone says that the device answers, but no longer with its neighbour
	// table, as while lldpd is stopped. Not every device lets that be seen.
	NeighborAgentGone bool
	Ports             []PortStatus
}
