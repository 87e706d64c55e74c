// Package inventory says which link an observation is about, and remembers the
// links that sources have stopped listing. LLDP forgets a link as soon as it fails,
// which is just when it matters.
//
// Each device and link has an opaque [Key] for as long as it is known. Its id is
// only a label, which changes when a device gets its name or a port is spelt anew.
// Package registry decides what a device is called; this one decides the rest.
//
// Links come from two places. A survey lists them outright. A device's tables list
// adjacencies, and one of those makes a link only where no other links explain it.
//
// When in doubt, it prefers fewer links. A missing link makes a site look worse than
// it is, and is reported. An invented one is false redundancy, and hides an outage.
package inventory

import (
	"cmp"
	"maps"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/sorting"
)

// A Key stands for one device or link, whatever it is called. It is never used again, and never stored.
type Key uint64

// An Inventory holds the known devices and links. It is not safe for concurrent use.
type Inventory struct {
	listener Listener
	lastKey  Key
	devices  map[string]*Device
	links    map[string]*Link
	// first is the first configured device.
	first *Device
	// dormant holds the forgotten links that a device may still advertise.
	dormant     map[portID]sighting
	adjacencies adjacencySet
	// discovering says that the latest survey may lack links.
	discovering bool
	// surveyed says that there has been one.
	surveyed bool
	// portRows is scratch space for one reading.
	portRows map[string]int
}

// A Listener hears of each change to an inventory as it is made. It must not change the inventory.
type Listener interface {
	DeviceAdded(d *Device)
	// DeviceChanged says that the device is described otherwise than before.
	DeviceChanged(d *Device, before observe.Device)
	// DeviceRenamed says that from is now called to. If the two differ, they were one
	// device, and from is gone. LinkChanged or LinkDropped follows for each of its links.
	DeviceRenamed(from, to *Device, oldID string)
	DeviceDropped(d *Device)

	LinkAdded(l *Link)
	// LinkChanged says that the link's ends or sources have changed, and perhaps its id.
	LinkChanged(l *Link, oldID string)
	LinkDropped(l *Link, why string)
	// LinkRetired says that a link is gone because others explain all that showed it.
	LinkRetired(l *Link)
	// LinkRerouted says that the link's Adjacencies, their routes, or its Doubt may have changed.
	LinkRerouted(l *Link)
	// Observed returns for how many seconds the link has been watched.
	Observed(l *Link) float64

	// AdjacenciesChanged says that what is stored of the device's adjacencies is out of date.
	AdjacenciesChanged(d *Device)
}

// New returns an empty inventory.
func New(listener Listener) *Inventory {
	return &Inventory{
		listener:    listener,
		adjacencies: adjacencySet{listener: listener},
		devices:     map[string]*Device{},
		links:       map[string]*Link{},
		dormant:     map[portID]sighting{},
		portRows:    map[string]int{},
	}
}

func (inv *Inventory) newKey() Key {
	inv.lastKey++
	return inv.lastKey
}

// Device returns the device with an id, or nil.
func (inv *Inventory) Device(id string) *Device { return inv.devices[id] }

// Link returns the link with an id, or nil.
func (inv *Inventory) Link(id string) *Link { return inv.links[id] }

// First returns the first configured device, or nil.
func (inv *Inventory) First() *Device {
	if inv.first == nil || inv.devices[inv.first.ID] != inv.first {
		return nil
	}
	return inv.first
}

// Devices returns the devices in the order of their ids.
func (inv *Inventory) Devices() []*Device {
	return sorting.Sorted(maps.Values(inv.devices), func(a, b *Device) int { return cmp.Compare(a.ID, b.ID) })
}

// Links returns the links in the order of their ids.
func (inv *Inventory) Links() []*Link {
	return sorting.Sorted(maps.Values(inv.links), compareLinks)
}

func compareLinks(a, b *Link) int { return cmp.Compare(a.ID, b.ID) }

// Watched returns the ports that must be polled, by the id of each device that has a link.
func (inv *Inventory) Watched() map[string][]string {
	watched := map[string][]string{}
	for id, d := range inv.devices {
		var ports []string
		for _, e := range d.Ends {
			if e.Port != "" && hasOtherSource(e) {
				ports = append(ports, e.Port)
			}
		}
		if len(d.Ends) > 0 && !d.FeedOnly() {
			watched[id] = ports
		}
	}
	for port := range inv.dormant {
		watched[port.device.ID] = append(watched[port.device.ID], port.name)
	}
	return watched
}
