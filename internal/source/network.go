package source

import (
	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// A Network is what a source that finds links is given.
type Network struct {
	// Polled holds the devices that are being polled.
	Polled []PolledDevice
	// Declared holds the links of the configuration. Each end has a Name, and
	// perhaps a Port.
	Declared []observe.Observation

	// Devices holds all that is known of each device: the polled ones, those at the
	// ends of declared links, and then the other neighbours. It is empty for a source
	// whose kind is Declared, since those run first.
	Devices []collector.Device
	// Segments are the shared segments that are remembered.
	Segments []collector.Segment
	// Known are the links that are remembered, and Lasting is as in [collector.Rules].
	Known   observe.Known
	Lasting []collector.End
	// Include and Ignore are the operator's patterns for which neighbours count.
	Include, Ignore []string
}

// A PolledDevice is a device that is being polled.
type PolledDevice struct {
	ID string
	// Address is where it is polled, and Name what it calls itself, if that is known.
	Address, Name string
	// Inventory is nil until it has answered.
	Inventory *collector.Inventory
}

// Findings are what a source found in a network. Only Links need be set.
type Findings struct {
	// Links have the id of a device, or of a segment, at each end.
	Links []observe.Observation
	// Refuted holds the known links that are no cables.
	Refuted []observe.Observation
	// Devices holds those of which the source has learnt more, and any new ones to
	// which it has found links.
	Devices []collector.Device
	// Same maps the id of each neighbour that turned out to be another device to that one's.
	Same     map[string]string
	Segments []collector.Segment
	// Verdicts say what became of each neighbour. The crawl follows their addresses.
	Verdicts []*collector.Verdict
}
