// Package observe is the vocabulary in which sources tell the daemon what they saw.
//
// A source is one way of knowing about links: a port's status, a neighbour
// table, the configuration. It says what it saw, and concludes nothing. Which
// link an [Observation] is about is for package inventory to say, and whether
// that link works is for package linkstate.
//
// The package imports nothing of reliad's, so that both sides can depend on it.
package observe

import "time"

// A Kind is all that the core may know of a source. The core acts on these
// properties and never on Name. Kinds are compared by address.
type Kind struct {
	// Name is stored with each link that the source knows, so it must never change.
	Name  string
	Layer Layer
	// Lag is how long the source may take to notice a change, over and above the
	// time for which an agent caches its answers. A protocol's dead time is an example.
	Lag time.Duration
	// AbsentIsDown says that a link which the source used to list has failed if it is
	// missing from a complete batch. Without it, a missing row means nothing.
	AbsentIsDown bool
	// SharedPorts says that one port may carry many of the source's links, as an
	// access point's radio does. Without it, a new neighbour replaces the old one.
	SharedPorts bool
	// Declared says that the source is the operator's word. It overrules discovery on
	// the ports that it names, and its links last exactly as long as it lists them.
	Declared bool
}

// A Layer says how much of a link a source can see. A higher layer works only if
// those beneath it do.
type Layer uint8

// The layers, the lowest first.
const (
	// PortLayer sees one port, and not where it leads. What it says holds for every
	// link on that port, and it never finds a link.
	PortLayer Layer = iota
	// NeighborLayer sees the device at the other end of a cable or a radio hop.
	NeighborLayer
	// RoutingLayer sees the next router.
	RoutingLayer
)

// A State is what a source says of a link.
type State uint8

// The states.
const (
	// Unknown says only that the link exists.
	Unknown State = iota
	// Up carries traffic, or stands by to.
	Up
	// Down has failed.
	Down
	// Shut was stopped on purpose.
	Shut
	// Absent says that the port does not exist. That is a failure only if it once did.
	Absent
)

var stateNames = [...]string{Unknown: "unknown", Up: "up", Down: "down", Shut: "shut", Absent: "absent"}

// String returns the state's name, which is also how it is stored.
func (s State) String() string { return stateNames[s] }

// ParseState returns the state of that name, or Unknown if there is none.
func ParseState(name string) State {
	for state, known := range stateNames {
		if known == name {
			return State(state)
		}
	}
	return Unknown
}

// Stopped reports whether the link carries nothing, by fault or on purpose.
func (s State) Stopped() bool { return s == Down || s == Shut }

// An Endpoint is one end of a link, as far as a source can describe it.
type Endpoint struct {
	// Device is the id of the device. A source that has only clues leaves it empty,
	// and it is filled in from them before the core sees the endpoint.
	Device string
	// Name, Hardware and Address are the clues: what the device calls itself, a
	// chassis id or a MAC in lower case with colons, and an IP address.
	Name, Hardware, Address string

	// Port is empty if the source cannot tell.
	Port string
	// PortType is the port's ifType, or 0 if that is not known.
	PortType int
	// Unverified says that Port is only what a neighbour or the operator calls the
	// port. Its spelling may change once the device itself answers.
	Unverified bool
}

// An Observation is one row of what a source saw.
type Observation struct {
	// Near is at the device that was asked, if one was. A source of PortLayer leaves Far empty.
	Near, Far Endpoint
	State     State
	// Flapped says that the link left State and came back since the last batch.
	Flapped bool
}

// A Batch is what one source saw at one time.
type Batch struct {
	Kind *Kind
	// Complete says that nothing was left out. A table that could not be read to its
	// end, or that has gone with its agent, says nothing of the rows that it lacks.
	Complete bool
	Seen     []Observation
}
