// Package region lets daemons combine what they see into one network.
//
// A [Report] is what one daemon has itself observed, and travels as NetJSON. A
// [Roster] holds the reports of the daemons that are followed, and knows which
// are current. [Join] finds the devices and links that several reports share,
// and the resulting [Map] gives one word on each. Nothing here does I/O or reads
// a clock, and nothing is decided by another daemon's.
package region

import (
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

// A Report is what one daemon has itself observed. It does not change once made.
type Report struct {
	// Heartbeat is how often its daemon says that the report still holds.
	Heartbeat time.Duration
	// DefaultGateway says that the gateway is one only because none is declared.
	DefaultGateway bool
	// RouterFailures says that routers are taken to fail. RouterPrior is theirs either way.
	RouterFailures bool
	RouterPrior    estimator.Prior

	Nodes []Node
	Links []Link
	// Risks are the declared ones, and Suspicions those that history suggests.
	Risks      []topology.Risk
	Suspicions []Suspicion
}

// A Suspicion is a model.SuspectedRisk whose links are indexes.
type Suspicion struct {
	Links    []int   `json:"links"`
	Together int     `json:"together"`
	Expected float64 `json:"expected"`
}

// A Node is a device, a neighbour that is not polled, or a shared segment.
type Node struct {
	ID string `json:"-"`
	// Name is what the device calls itself, if that is known.
	Name    string `json:"host_name,omitempty"`
	Address string `json:"address,omitempty"`
	// Chassis holds the hardware ids that it goes by.
	Chassis     []string          `json:"chassis,omitempty"`
	Polled      bool              `json:"polled,omitempty"`
	Junction    bool              `json:"junction,omitempty"`
	Gateway     bool              `json:"gateway,omitempty"`
	Maintenance bool              `json:"maintenance,omitempty"`
	State       model.DeviceState `json:"state"`
	// Error says why a silent device's last poll failed.
	Error string `json:"error,omitempty"`
	// Until is when its declared maintenance ends, by its daemon's clock. It is only ever shown.
	Until time.Time `json:"maintenance_until,omitzero"`
	// Evidence is its router's.
	Evidence estimator.Evidence `json:"-"`
}

// A Link is a link with its condition and the makings of its estimate.
type Link struct {
	ID   string
	Ends [2]End
	Condition
	Kind     estimator.Kind
	Prior    estimator.Prior
	Evidence estimator.Evidence
	// Until is as for a Node.
	Until time.Time
	// Risks index the report's.
	Risks []int
}

// An End is one side of a link.
type End struct {
	// Node indexes the nodes.
	Node int
	Port string
	// Hearsay says that Port is only what a neighbour or the configuration calls it.
	Hearsay bool
}

// A Condition is how a link is doing.
type Condition struct {
	State model.LinkState `json:"state"`
	// Working and Stopped are what the ports say, in maintenance too.
	Working bool `json:"working,omitempty"`
	Stopped bool `json:"stopped,omitempty"`
	// Disputed says that something calls a stopped link up.
	Disputed bool `json:"disputed,omitempty"`
	// Faulty says that the link failed, and has not been up for two polls since.
	Faulty bool `json:"faulty,omitempty"`
	// Muted says that the link is Flapping, and has not settled down for good.
	Flapping bool `json:"flapping,omitempty"`
	Muted    bool `json:"muted,omitempty"`
	// Told marks the ends whose own device has said that the link is down.
	Told [2]bool `json:"told,omitzero"`
	// Shut marks the end whose port is turned off.
	Shut [2]bool `json:"shut,omitzero"`
	// Blamed marks the end whose restart explained the latest outage.
	Blamed [2]bool `json:"blamed,omitzero"`
}

func (r *Report) items() int { return len(r.Nodes) + len(r.Links) }

func (r *Report) polled() (count int) {
	for i := range r.Nodes {
		if r.Nodes[i].Polled {
			count++
		}
	}
	return count
}
