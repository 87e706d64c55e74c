package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// An Attachment is a place on a device at which a link or an adjacency ends. Apart
// from Device, its fields are as in an observe.Endpoint.
type Attachment struct {
	Device *Device
	Port   string
	// PortType is the port's ifType, or 0 if that is not known.
	PortType        int
	Unverified      bool
	Logical, Tunnel bool
	Over            []string
}

func attachmentOf(d *Device, seen *observe.Endpoint) Attachment {
	return Attachment{
		Device:     d,
		Port:       seen.Port,
		PortType:   seen.PortType,
		Unverified: seen.Unverified,
		Logical:    seen.Logical,
		Tunnel:     seen.Tunnel,
		Over:       seen.Over,
	}
}

// Endpoint describes the attachment as a source would.
func (a *Attachment) Endpoint() observe.Endpoint {
	seen := observe.Endpoint{
		Port:       a.Port,
		PortType:   a.PortType,
		Unverified: a.Unverified,
		Logical:    a.Logical,
		Tunnel:     a.Tunnel,
		Over:       a.Over,
	}
	if a.Device != nil {
		seen.Device = a.Device.ID
	}
	return seen
}

func (a *Attachment) equal(b *Attachment) bool {
	samePort := a.Port == b.Port && a.PortType == b.PortType && a.Unverified == b.Unverified
	sameLayers := a.Logical == b.Logical && a.Tunnel == b.Tunnel && slices.Equal(a.Over, b.Over)
	return a.Device == b.Device && samePort && sameLayers
}

// verified reports whether Port is the device's own name for one of its interfaces.
func (a *Attachment) verified() bool { return a.Port != "" && !a.Unverified }

// carriers returns the ports by which the attachment's traffic leaves the device, or
// nil if they are not known. A tunnel counts as a port of its own.
func (a *Attachment) carriers() []string {
	switch {
	case !a.verified():
		return nil
	case a.Logical && !a.Tunnel:
		return a.Over
	}
	return []string{a.Port}
}

// shares reports whether two attachments on one device are known to have a port in common.
func (a *Attachment) shares(b *Attachment) bool {
	if a.verified() && b.verified() && a.Port == b.Port {
		return true
	}
	theirs := b.carriers()
	return slices.ContainsFunc(a.carriers(), func(port string) bool { return slices.Contains(theirs, port) })
}

// mayShare reports whether two attachments on one device could have a port in common.
func (a *Attachment) mayShare(b *Attachment) bool {
	return len(a.carriers()) == 0 || len(b.carriers()) == 0 || a.shares(b)
}

// physical returns the one port that a logical attachment rides on, or else the attachment itself.
func (a *Attachment) physical() Attachment {
	if a.Logical && !a.Tunnel && len(a.Over) == 1 {
		return Attachment{Device: a.Device, Port: a.Over[0]}
	}
	return *a
}
