package poller

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// A port is one port of one device.
type port struct{ device, name string }

func portOf(end observe.Endpoint) port { return port{end.Device, end.Port} }

// applyDeclared reconciles, in place, the links that the operator declared with
// those that were discovered. Discovery supplies a port that a declared link leaves
// out, and a declared link then has the last word on each port that it names.
func applyDeclared(batches []observe.Batch) {
	var declared, discovered []observe.Batch
	for _, batch := range batches {
		if batch.Kind.Declared {
			declared = append(declared, batch)
		} else {
			discovered = append(discovered, batch)
		}
	}

	named := map[port]bool{}
	for link := range linksIn(declared) {
		for found := range linksIn(discovered) {
			completePort(link, found.Near, found.Far)
			completePort(link, found.Far, found.Near)
		}
		for _, end := range []observe.Endpoint{link.Near, link.Far} {
			if end.Port != "" {
				named[portOf(end)] = true
			}
		}
	}

	overruled := func(link observe.Observation) bool { return named[portOf(link.Near)] || named[portOf(link.Far)] }
	for i := range batches {
		if !batches[i].Kind.Declared {
			batches[i].Seen = slices.DeleteFunc(batches[i].Seen, overruled)
		}
	}
}

// completePort gives a declared link the port that it leaves out, if the two ends
// of a discovered link show that to be the same cable.
func completePort(declared *observe.Observation, near, far observe.Endpoint) {
	if declared.Near.Device != near.Device || declared.Far.Device != far.Device {
		return
	}
	switch {
	case declared.Far.Port == "" && samePort(declared.Near, near):
		declared.Far = far
	case declared.Near.Port == "" && samePort(declared.Far, far):
		declared.Near = near
	}
}

func samePort(a, b observe.Endpoint) bool {
	return a.Port == b.Port && a.PortType == b.PortType && a.Unverified == b.Unverified
}
