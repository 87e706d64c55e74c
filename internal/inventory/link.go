package inventory

import (
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
)

// A Link is one cable or radio hop, or one port's attachment to a shared segment.
// It is one link however many sources see it. Only the inventory changes it.
type Link struct {
	Key Key
	// ID spells out the two ends.
	ID string
	// Ends keep their order for as long as the link is known.
	Ends [2]End
	// Witnesses are the sources whose surveys have listed it, and Adjacencies the rows that run over it.
	Witnesses   []Witness
	Adjacencies []*Adjacency

	// ListedDoubt is from the survey that last listed it, or from the plan that made it.
	ListedDoubt observe.Doubt

	// idle is how long the link has been down, shut or unwatched.
	idle time.Duration
	// surveyed says that some survey of this run has listed the link.
	surveyed bool
}

// An End is one side of a link.
type End struct {
	Link *Link
	// Side is its place in the link's Ends.
	Side int
	Attachment

	// Statements are what the device's latest reading says of the link.
	Statements []observe.Statement
}

// A Witness is a source that has listed a link in a survey, and so knows of it.
type Witness struct {
	Source *observe.Kind
	// listed says that the source's latest batch has the link.
	listed bool
}

// A portID names one port of one device.
type portID struct {
	device *Device
	name   string
}

// Far returns the link's other end.
func (e *End) Far() *End { return &e.Link.Ends[1-e.Side] }

func (e *End) port() portID { return portID{e.Device, e.Port} }

func (e *End) attach(d *Device) {
	e.Device = d
	d.Ends = append(d.Ends, e)
}

func (e *End) named() ident.NamedEnd {
	return ident.NamedEnd{Node: e.Device.ID, Port: e.Port, Junction: e.Device.Junction}
}

// Swapped reports whether the link's id names its second end first.
func (l *Link) Swapped() bool { return l.Ends[0].named().ComesAfter(l.Ends[1].named()) }

// Declared reports whether the link came from the operator's word.
func (l *Link) Declared() bool { return slices.ContainsFunc(l.Witnesses, isDeclared) }

// Derived reports whether only adjacencies show the link.
func (l *Link) Derived() bool { return len(l.Witnesses) == 0 }

// endAt returns the link's end at a device, which must be at one of them.
func (l *Link) endAt(d *Device) *End {
	if l.Ends[0].Device == d {
		return &l.Ends[0]
	}
	return &l.Ends[1]
}

func isDeclared(w Witness) bool { return w.Source.Declared }

func isListed(w Witness) bool { return w.listed }

// witness returns what is known of a source, or nil if it has never listed the link.
func (l *Link) witness(source *observe.Kind) *Witness {
	for i := range l.Witnesses {
		if w := &l.Witnesses[i]; w.Source == source {
			return w
		}
	}
	return nil
}

// list notes that a source lists the link, and reports whether that is the first time.
func (l *Link) list(source *observe.Kind) (first bool) {
	l.surveyed = true
	if w := l.witness(source); w != nil {
		w.listed = true
		return false
	}
	l.Witnesses = append(l.Witnesses, Witness{Source: source, listed: true})
	return true
}

// twin returns another link that joins the same two ports, as happens when two devices turn out to be one, or nil.
func (l *Link) twin() *Link {
	for side := range l.Ends {
		near := &l.Ends[side]
		for _, other := range near.Device.Ends {
			sameNear := other.Port == near.Port || other.Unverified || near.Unverified
			if other.Link != l && other.Link.FeedOnly() == l.FeedOnly() && sameNear && other.Far().port() == near.Far().port() {
				return other.Link
			}
		}
	}
	return nil
}

// newLink returns a link between two endpoints whose devices are known. It has no id yet.
func (inv *Inventory) newLink(ends [2]observe.Endpoint) *Link {
	l := &Link{Key: inv.newKey()}
	for side, seen := range ends {
		l.Ends[side] = End{Link: l, Side: side, Attachment: attachmentOf(nil, &seen)}
		l.Ends[side].attach(inv.devices[seen.Device])
	}
	return l
}

// RestoreLink adds a link as it was stored. Unlike the rest, it tells the listener only of devices that it has to add.
func (inv *Inventory) RestoreLink(id string, ends [2]observe.Endpoint, witnesses []Witness, idle time.Duration) *Link {
	for _, end := range ends {
		if inv.devices[end.Device] == nil {
			inv.AddDevice(observe.Device{ID: end.Device})
		}
	}
	l := inv.newLink(ends)
	l.ID = id
	l.Witnesses = witnesses
	l.idle = idle
	inv.links[id] = l
	inv.adjacencies.routesOutdated = true
	return l
}

// label names a link after its ends. Links with the very same ends are numbered.
func (inv *Inventory) label(l *Link) {
	a, b := &l.Ends[0], &l.Ends[1]
	if l.Swapped() {
		a, b = b, a
	}
	base := ident.Link(a.Device.ID, a.Port, b.Device.ID, b.Port)
	inv.adjacencies.routesOutdated = true
	delete(inv.links, l.ID)
	l.ID = base
	for n := 2; inv.links[l.ID] != nil; n++ {
		l.ID = base + "~" + strconv.Itoa(n)
	}
	inv.links[l.ID] = l
}

// relabel follows any change to a link.
func (inv *Inventory) relabel(l *Link) {
	oldID := l.ID
	inv.label(l)
	inv.listener.LinkChanged(l, oldID)
}

// dropLink removes a link, and leaves its devices.
func (inv *Inventory) dropLink(l *Link, why string) {
	inv.detach(l)
	inv.listener.LinkDropped(l, why)
}

func (inv *Inventory) detach(l *Link) {
	inv.adjacencies.routesOutdated = true
	for side := range l.Ends {
		d := l.Ends[side].Device
		d.Ends = slices.DeleteFunc(d.Ends, func(e *End) bool { return e.Link == l })
	}
	delete(inv.links, l.ID)
}
