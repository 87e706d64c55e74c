package poller

import (
	"time"

	"github.com/reliad/reliad/collector"
)

// An Event holds either a survey or a reading. A node appears in a survey
// before any reading of it. The receiver may keep both but must not change them.
type Event struct {
	Survey  *Survey
	Reading *Reading
}

// A Survey is the network as the devices now describe it. What is missing from
// one has not been shown to be gone: LLDP forgets a link as soon as it fails.
type Survey struct {
	// Renamed lists the ids that changed since the last survey. It applies first.
	Renamed []Rename
	// Nodes begins with the configured devices, in their order.
	Nodes []Node
	Links []Link
	// Identities is what to store and hand to New at the next start.
	Identities []Identity
}

// A Rename says that the node known as From is now To. If To is known already,
// the two were one device.
type Rename struct{ From, To string }

// A Node is a device, a neighbour that is not polled, or a shared segment.
type Node struct {
	ID string
	// Name is what the device calls itself, if that is known.
	Name string
	// Address is where it is polled, or else the address that it advertises.
	Address string
	Polled  bool
	// Configured is false for what was discovered.
	Configured bool
	// Junction marks a shared segment, which is not a site.
	Junction bool
}

// A Link is one cable, or one port's attachment to a shared segment.
type Link struct {
	A, B End
	// Static marks a link from the configuration.
	Static bool
}

// An End is one side of a link.
type End = collector.End

// A Reading is the outcome of one poll of one device.
type Reading struct {
	Device       string
	Began, Ended time.Time
	// Err says why there was no answer. Status is then empty.
	Err error
	collector.Status
}

// An Identity is what is remembered of a node so that it keeps its id.
type Identity struct {
	ID string `json:"id"`
	// Name is what the device calls itself.
	Name string `json:"name,omitempty"`
	// Address is where it last answered; empty if it never has.
	Address string `json:"address,omitempty"`
	// Fingerprint tells it from other devices once it has answered.
	Fingerprint string `json:"fingerprint,omitempty"`
	// Chassis holds the chassis ids that it has gone by.
	Chassis []string `json:"chassis,omitempty"`
	// Crawled says that it was found through a neighbour.
	Crawled bool `json:"crawled,omitempty"`
	// Members are the ports of a shared segment.
	Members []End `json:"members,omitempty"`
}
