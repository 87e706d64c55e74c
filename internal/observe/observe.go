// Package observe is the vocabulary in which sources tell the daemon what they saw.
//
// A source is one way of knowing about links: a port's status, a neighbour
// table, the configuration. It says what it saw, and concludes nothing. Which
// link an [Observation] is about is for package inventory to say, and whether
// that link works is for package linkstate.
//
// The package imports nothing of reliad's, so that both sides can depend on it.
package observe

import (
	"cmp"
	"time"
)

// A Kind is all that the core may know of a source. The core acts on these
// properties and never on Name. Kinds are compared by address.
type Kind struct {
	// Name is stored with each link that the source knows, so it must never change.
	Name string
	// Protocol is what users call the source, if that is not Name. Several kinds may share one.
	Protocol string
	// Loss says, for a message, what has happened when the source calls a link down:
	// "OSPF lost its neighbour".
	Loss  string
	Layer Layer
	// Lag is how long the source may take to notice a change, over and above the
	// time for which an agent caches its answers. A protocol's dead time is an example.
	Lag time.Duration
	// AbsentIsDown says that a link which the source used to list has failed if it is
	// missing from a complete batch. Without it, a missing row means nothing.
	AbsentIsDown bool
	// SharedPorts says that one port may carry many of the source's links, as an access
	// point's radio does. Without it, several neighbours on a port are a shared segment.
	SharedPorts bool
	// Radio says that the source's links are radio hops.
	Radio bool
	// KnownLinksOnly says that the source's rows speak of links that others have found, and make none.
	KnownLinksOnly bool
	// OneSided says that only one end lists a link at a time, and that the ends may swap.
	// So a row that goes is a failure only if the far end does not list the link either.
	OneSided bool
	// Advisory says that a neighbour may stop speaking the protocol and go on carrying
	// traffic. Any other table that calls the link up outvotes it.
	Advisory bool
	// Derived says that the source only puts together what others say, so users are not shown it.
	Derived bool
	// Declared says that the source is the operator's word. It overrules discovery on
	// the ports that it names, and its links last exactly as long as it lists them.
	Declared bool
	// Feed says that the source gives whole documents, and is no device's table.
	Feed bool
}

// Label returns what users call the source.
func (k *Kind) Label() string { return cmp.Or(k.Protocol, k.Name) }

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
	// RouterID is one more clue: the id by which a routing protocol knows the device. For
	// OSPF and BGP it is a dotted quad, which is often one of the device's addresses.
	RouterID string
	// IfIndex and BridgePort are clues to the port, and so is Address. Each is 0 if it is not given.
	IfIndex, BridgePort int

	// Port is empty if the source cannot tell.
	Port string
	// PortType is the port's ifType, or 0 if that is not known.
	PortType int
	// Over names the physical ports beneath a logical one, and is empty if they are not known.
	Over []string
	// Logical says that Port rides on other ports, as a VLAN, a bridge, an aggregate or a tunnel does.
	Logical bool
	// Tunnel says that a logical port's traffic is routed, so that it may take any path.
	Tunnel bool
	// Unverified says that Port is only what a neighbour or the operator calls the
	// port. Its spelling may change once the device itself answers.
	Unverified bool
	// Outdated says that the device still claims a link which its neighbour has withdrawn, as a dead one does.
	Outdated bool
}

// An Observation is one row of what a source saw.
type Observation struct {
	// Near is at the device that was asked, unless it has clues to another. A row with
	// an empty Far speaks for whatever leaves by the near port.
	Near, Far Endpoint
	State     State
	// Flapped says that the link left State and came back since the last batch.
	Flapped bool
	// Recreated says that the port which was last called shut has been deleted, and made anew.
	Recreated bool
	// PortInDoubt says that the source has lost its interface along with the neighbour. The port
	// has then most likely lost its carrier, although its agent's cache may still call it up.
	PortInDoubt bool
	// Standby says that a link which is up is held in reserve, as by spanning tree.
	Standby bool
	// Optional says that the far device is a site only if it is polled, included or known
	// already. A BGP peer may be a carrier's, and an access point's station a phone.
	Optional bool
	// Relayed says that Near is not the device that was asked, or need not be: the table describes
	// a whole network. Ignored says that the operator has ruled the row out. The poller sets both.
	Relayed, Ignored bool
	// Lag, unless it is 0, is this row's own in place of its kind's, such as a configured dead time.
	Lag time.Duration
	// Signal is the strength at which a radio hears the far end, in dBm, or nil.
	Signal *float64
	// Doubt, in a survey, says why the link may not be the separate cable that it seems.
	Doubt Doubt
	// Remote is how the table itself names the far end, for a person to read.
	Remote string
}

// A Doubt is a reason for the operator to check a link. It is shown and stored as it is spelt.
type Doubt string

// The doubts.
const (
	// OneEnd is listed by one device, while the other gives its neighbours and lacks this one.
	OneEnd Doubt = "one_end"
	// Inferred is listed by no device, and follows from what they say of others.
	Inferred Doubt = "inferred"
	// LogicalPort ends on a VLAN, a bridge or a tunnel, which may run over other links.
	LogicalPort Doubt = "logical_port"
	// Management may belong to a network that carries only management traffic.
	Management Doubt = "management"
	// Unproved is listed by a feed, and has yet to show that it stays.
	Unproved Doubt = "unproved"
)

// A Batch is what one source saw at one time.
type Batch struct {
	Kind *Kind
	// Complete says that nothing was left out. A table that could not be read to its
	// end, or that has gone with its agent, says nothing of the rows that it lacks.
	Complete bool
	Seen     []Observation
	// Refuted, in a survey, holds links that were known and have been shown to be no cables.
	Refuted []Observation
}
