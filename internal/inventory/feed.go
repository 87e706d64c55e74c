package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// A feed's own links come last. Surveys and adjacencies find theirs as if those were not
// there, and a feed's link then gives way to any that joins the same devices.

// FeedOnly reports whether nothing but a feed has shown the link.
func (l *Link) FeedOnly() bool { return len(l.Witnesses) == 1 && l.Witnesses[0].Source.Feed }

func hasOtherSource(e *End) bool { return !e.Link.FeedOnly() }

// FeedOnly reports whether nothing but a feed has shown the device.
func (d *Device) FeedOnly() bool { return !d.Polled && !slices.ContainsFunc(d.Ends, hasOtherSource) }

// LinksTo returns the links between the device and another.
func (d *Device) LinksTo(far *Device) (links []*Link) {
	// Searching from the device with fewer links keeps a hub's cost linear.
	if len(far.Ends) < len(d.Ends) {
		d, far = far, d
	}
	for _, e := range d.Ends {
		if e.Far().Device == far && !slices.Contains(links, e.Link) {
			links = append(links, e.Link)
		}
	}
	return links
}

// FeedLinks changes the links and devices of an inventory that only feeds have shown.
type FeedLinks struct{ inv *Inventory }

// FeedLinksOf returns an inventory's.
func FeedLinksOf(inv *Inventory) FeedLinks { return FeedLinks{inv} }

// Add adds a link that a feed lists, and the devices at its ends if they are new.
func (f FeedLinks) Add(source *observe.Kind, ends [2]observe.Endpoint) *Link {
	for _, end := range ends {
		if f.inv.devices[end.Device] == nil {
			f.inv.admit(observe.Device{ID: end.Device, Name: end.Name})
		}
	}
	l := f.inv.newLink(ends)
	l.Witnesses = []Witness{{Source: source}}
	f.inv.label(l)
	f.inv.listener.LinkAdded(l)
	return l
}

// Describe gives a device that only a feed knows the name that it has there.
func (f FeedLinks) Describe(d *Device, name string) {
	if name != d.Name && d.FeedOnly() {
		f.inv.admit(observe.Device{ID: d.ID, Name: name})
	}
}

// Merge makes a device that only a feed has shown a part of another.
func (f FeedLinks) Merge(d, into *Device) { f.inv.rename(d.ID, into.ID) }

// Retire removes a feed's link, and any device that was known only for its sake.
func (f FeedLinks) Retire(l *Link) {
	f.inv.detach(l)
	f.inv.listener.LinkRetired(l)
	f.inv.prune(l.Ends[0].Device)
	f.inv.prune(l.Ends[1].Device)
}

// Supersede makes one link of a feed's and another source's between the same devices,
// and returns it. It has the longer of their histories, and all else from the other source.
func (f FeedLinks) Supersede(listed, found *Link) *Link {
	if f.inv.listener.Observed(listed) <= f.inv.listener.Observed(found) {
		f.inv.dropLink(listed, "another source has found it")
		return found
	}
	for side := range listed.Ends {
		e := &listed.Ends[side]
		e.Attachment = found.endAt(e.Device).Attachment
	}
	listed.Witnesses = found.Witnesses
	listed.ListedDoubt = found.ListedDoubt
	listed.surveyed = found.surveyed
	f.inv.dropLink(found, "a feed has known it for longer")
	f.inv.relabel(listed)
	f.inv.Reroute()
	return listed
}

// An Explainer finds the links of other sources that a feed's rows run over.
type Explainer struct {
	source *observe.Kind
	finder routeFinder
	// shared says of each listed device whether other sources know it too.
	shared map[*Device]bool
}

// NewExplainer returns one for a feed. A row cannot run through another of the devices that it lists.
func (f FeedLinks) NewExplainer(source *observe.Kind, listed []*Device) *Explainer {
	x := &Explainer{source: source, shared: map[*Device]bool{}}
	x.finder.usable = func(l *Link) bool { return !l.FeedOnly() }
	x.finder.speakers = speakersOf(f.inv.adjacencies.all)
	for _, d := range listed {
		x.shared[d] = !d.FeedOnly()
		if x.shared[d] {
			x.finder.speakers[speakerOf(d, source)] = true
		}
	}
	return x
}

// Explain returns the route between two devices, and reports whether there is one.
func (x *Explainer) Explain(a, b *Device) (Route, bool) {
	if a == b || !x.isShared(a) || !x.isShared(b) {
		return Route{}, false
	}
	row := Adjacency{Source: x.source}
	row.Ends[0].Device = a
	row.Ends[1].Device = b
	return x.finder.find(&row)
}

// isShared spares a look at each link of a listed hub for each of its rows.
func (x *Explainer) isShared(d *Device) bool {
	shared, isListed := x.shared[d]
	return shared || (!isListed && !d.FeedOnly())
}

// Only returns the one link that a route consists of, or nil.
func (r Route) Only() *Link {
	if !r.single() {
		return nil
	}
	return r.Hops[0][0]
}
