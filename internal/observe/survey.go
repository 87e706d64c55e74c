package observe

import "net/netip"

// A Survey is the network as all the devices together now describe it. A link
// that is missing from one has not been shown to be gone: LLDP forgets a link as
// soon as it fails.
type Survey struct {
	// Renamed lists the ids that changed since the last survey. It applies first.
	Renamed []Rename
	// Devices begins with the configured ones, in their order.
	Devices []Device
	// Batches holds the links that each source finds. They say nothing of states.
	Batches []Batch
	// Identities describes every device that is remembered, listed above or not.
	Identities []Identity
	// Undiscovered says that some device has yet to be discovered or to fail, so that the survey may
	// lack links. Discovering says that, or that some device's tables have yet to be read.
	Undiscovered, Discovering bool
}

// A Rename says that the device known as From is now To. If To is known already,
// the two were one device.
type Rename struct{ From, To string }

// A Device is a polled device, a neighbour that is not polled, or a shared segment.
type Device struct {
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

// An Identity is what other daemons can recognise a device by.
type Identity struct {
	ID string
	// Hardware holds the chassis ids and the MAC that it goes by.
	Hardware []string
	// PortMACs and Addresses are from the last answer of a device that is polled.
	PortMACs  []string
	Addresses []netip.Addr
}

// Known holds the links that are remembered, working or not, for the next survey to go by.
type Known struct {
	// Surveyed are those that some survey has listed, and Derived those that only devices' tables show.
	Surveyed, Derived []Observation
}
