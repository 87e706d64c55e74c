package registry

import "net/netip"

// A Device is what is remembered of a device, polled or not.
type Device struct {
	ID string
	// Name is what it calls itself.
	Name string
	// Chassis holds the chassis ids that it has gone by.
	Chassis []string
	// Advertised is the address that a table gave for a device that it introduced.
	Advertised netip.Addr
}

func (n *node) describe() Device {
	return Device{ID: n.id, Name: n.device.name, Chassis: n.device.chassis, Advertised: n.device.advertised}
}

// Device returns what is remembered under an id. If that is nothing, only ID is set.
func (r *Registry) Device(id string) Device {
	n := r.nodes[id]
	if n == nil || n.device == nil {
		return Device{ID: id}
	}
	return n.describe()
}

// Devices returns all that are remembered, in the order of their ids.
func (r *Registry) Devices() []Device {
	var devices []Device
	for _, n := range r.nodes.sorted() {
		if n.device != nil {
			devices = append(devices, n.describe())
		}
	}
	return devices
}

// NoteDevice remembers the name and the chassis ids that neighbours know a device by.
func (r *Registry) NoteDevice(id, name string, chassis []string) {
	n := r.nodes.obtain(id)
	if n.segment != nil {
		return
	}
	if n.device == nil {
		n.device = &device{}
	}
	n.device.name = name
	n.device.chassis = chassis
	r.index = nil
}

// MergeNeighbor notes that a neighbour which is not polled has turned out to be
// another device, and reports whether it merged the two.
//
// It leaves alone a device that a table introduced, which is for
// [Registry.MergeIntroduced] to judge. Were other rules to merge it, the table
// would introduce it again at the next poll.
func (r *Registry) MergeNeighbor(id, into string) bool {
	n := r.nodes[id]
	if n == nil || n.device == nil || n.device.introducedBy != nil {
		return false
	}
	r.rename(n, into)
	return true
}
