package inventory

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// A Device is a polled device, a neighbour that is not polled, or a shared segment.
// Only the inventory changes it.
type Device struct {
	Key Key
	observe.Device
	// Ends are the ends of links that are at this device.
	Ends []*End
	// Outdated is as in the last observe.Endpoint of a relayed row that named it.
	Outdated bool

	// adjacencies have their first end at the device, and reported are those that its tables speak of.
	adjacencies, reported []*Adjacency
	// lastComplete is when each of its one-sided tables was last read whole.
	lastComplete map[*observe.Kind]time.Duration
}

// Links returns the device's links, each once.
func (d *Device) Links() []*Link {
	var links []*Link
	for _, e := range d.Ends {
		isLoop := e.Far().Device == d
		if !isLoop || e.Side == 0 {
			links = append(links, e.Link)
		}
	}
	return links
}

// AddDevice adds a device that is not known yet.
func (inv *Inventory) AddDevice(stored observe.Device) *Device {
	d := &Device{Key: inv.newKey(), Device: stored}
	inv.devices[d.ID] = d
	inv.listener.DeviceAdded(d)
	return d
}

// admit adds a device, or brings the description of a known one up to date.
// A name or an address that is no longer given is kept.
func (inv *Inventory) admit(seen observe.Device) {
	d := inv.devices[seen.ID]
	if d == nil {
		d = inv.AddDevice(observe.Device{ID: seen.ID})
	}
	seen.Name = cmp.Or(seen.Name, d.Name)
	seen.Address = cmp.Or(seen.Address, d.Address)
	if before := d.Device; seen != before {
		d.Device = seen
		inv.listener.DeviceChanged(d, before)
	}
}

// rename gives a device a new id, and merges it with any that has that id already.
// Its links are named after it, so they are relabelled too.
func (inv *Inventory) rename(oldID, newID string) {
	d := inv.devices[oldID]
	if d == nil || oldID == newID {
		return
	}
	links := d.Links()
	delete(inv.devices, oldID)
	survivor, merging := inv.devices[newID]
	if merging {
		for _, e := range d.Ends {
			e.attach(survivor)
		}
	} else {
		survivor = d
		d.ID = newID
		inv.devices[newID] = d
	}
	inv.listener.DeviceRenamed(d, survivor, oldID)
	inv.adjacencies.followRename(d, survivor)

	for _, l := range links {
		if merging && inv.links[l.ID] == l && l.twin() != nil {
			inv.dropLink(lesserTwin(l, inv.listener), "it was known under two names")
		}
		if inv.links[l.ID] == l {
			inv.relabel(l)
		}
	}
}

// lesserTwin returns which to drop of a merged device's link and its twin. The twin was found under
// the right name, and stays unless the link has a far longer history, as it may after an import.
func lesserTwin(l *Link, history Listener) *Link {
	twin := l.twin()
	if history.Observed(l) > 2*history.Observed(twin)+time.Hour.Seconds() {
		return twin
	}
	return l
}

// prune drops a device that is neither polled nor linked.
func (inv *Inventory) prune(d *Device) {
	if !d.Polled && len(d.Ends) == 0 {
		inv.DropDevice(d)
	}
}

// DropDevice drops a device that has no links, if it has not gone already.
func (inv *Inventory) DropDevice(d *Device) {
	if inv.devices[d.ID] == d {
		inv.adjacencies.drop(func(a *Adjacency) bool { return a.touches(d) || a.Reporter == d })
		delete(inv.devices, d.ID)
		inv.listener.DeviceDropped(d)
	}
}

// segmentAt returns the end by which one of the device's ports joins a shared segment, or nil.
func (d *Device) segmentAt(port string) *End {
	if d == nil {
		return nil
	}
	i := slices.IndexFunc(d.Ends, func(e *End) bool { return e.Port == port && e.Far().Device.Junction })
	if i < 0 {
		return nil
	}
	return d.Ends[i]
}
