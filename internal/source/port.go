package source

import (
	"context"
	"slices"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// PortKind is the status of a device's ports, from IF-MIB.
var PortKind = &observe.Kind{Name: "port", Layer: observe.PortLayer}

var port = Source{Kind: PortKind, Read: readPorts}

// readPorts sends no request, since the poll itself has read the ports.
func readPorts(_ context.Context, device *Device) ([]observe.Observation, error) {
	seen := make([]observe.Observation, len(device.Ports))
	for i, status := range device.Ports {
		status = device.Corrections.apply(status)
		seen[i].Near.Port = status.Name
		seen[i].State = portState(status.State)
		seen[i].Flapped = status.Flapped
		seen[i].Recreated = status.Recreated
	}
	return seen, nil
}

// apply corrects a port's status. That a port is shut is believed even of one that
// is distrusted, since it is a setting and not a measurement.
func (c Corrections) apply(status collector.PortStatus) collector.PortStatus {
	if status.Dormant && c.DormantIsUp {
		status.State = collector.Up
	}
	if status.State != collector.Shut && slices.Contains(c.Distrust, status.Name) {
		return collector.PortStatus{Name: status.Name}
	}
	return status
}

func portState(state collector.PortState) observe.State {
	switch state {
	case collector.Up:
		return observe.Up
	case collector.Down:
		return observe.Down
	case collector.Shut:
		return observe.Shut
	case collector.Absent:
		return observe.Absent
	default:
		return observe.Unknown
	}
}
