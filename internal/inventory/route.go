package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// A Route is the links that an adjacency is known to run over. It is empty if none is.
type Route struct {
	// Hops must all work for the adjacency to. The links of one hop are parallel, and one of them is enough.
	Hops [][]*Link
	// Partial says that there is more to the way, by which the adjacency has a choice of paths.
	Partial bool
}

// Links yields the links of all the hops.
func (r Route) Links(yield func(*Link) bool) {
	for _, hop := range r.Hops {
		for _, l := range hop {
			if !yield(l) {
				return
			}
		}
	}
}

// Needs reports whether the route cannot do without a link.
func (r Route) Needs(l *Link) bool {
	return slices.ContainsFunc(r.Hops, func(hop []*Link) bool { return len(hop) == 1 && hop[0] == l })
}

func (r Route) single() bool { return !r.Partial && len(r.Hops) == 1 && len(r.Hops[0]) == 1 }

func (r Route) has(l *Link) bool {
	return slices.ContainsFunc(r.Hops, func(hop []*Link) bool { return slices.Contains(hop, l) })
}

func (r Route) overlaps(other Route) bool {
	return slices.ContainsFunc(r.Hops, func(hop []*Link) bool { return slices.ContainsFunc(hop, other.has) })
}

// A routeFinder finds the routes of adjacencies over some of the links.
type routeFinder struct {
	// usable reports whether a link may explain an adjacency.
	usable func(*Link) bool
	// speakers holds the devices that speak each protocol, and so do not pass it through.
	speakers map[speaker]bool
}

// A speaker is a device and a protocol that it speaks. A nil source stands for routing of any kind.
type speaker struct {
	device *Device
	source *observe.Kind
}

func speakerOf(d *Device, source *observe.Kind) speaker {
	if source.Layer == observe.RoutingLayer {
		return speaker{device: d}
	}
	return speaker{d, source}
}

func speakersOf(adjacencies []*Adjacency) map[speaker]bool {
	speakers := map[speaker]bool{}
	for _, a := range adjacencies {
		speakers[speakerOf(a.Ends[0].Device, a.Source)] = true
		speakers[speakerOf(a.Ends[1].Device, a.Source)] = true
	}
	return speakers
}

// transparent reports whether a source's frames could cross a node unseen. Nothing lies within a radio hop.
func (f *routeFinder) transparent(d *Device, source *observe.Kind) bool {
	if source.Advisory && !d.Junction && d.speaksToNeighbors() {
		return false // a row that it forwarded outlasts the cable beyond, and must not speak for that
	}
	return d.Junction || (!source.Radio && !f.speakers[speakerOf(d, source)])
}

// speaksToNeighbors reports whether LLDP or CDP has shown one of the device's links.
func (d *Device) speaksToNeighbors() bool {
	return slices.ContainsFunc(d.Ends, func(e *End) bool {
		return slices.ContainsFunc(e.Link.Witnesses, func(w Witness) bool { return w.Source.Derived })
	})
}

// find returns an adjacency's route, and reports whether the usable links explain it.
func (f *routeFinder) find(a *Adjacency) (Route, bool) {
	if a.Ends[1].Device == nil {
		return f.byPort(a), true
	}
	if direct := f.direct(a); len(direct) > 0 {
		return Route{Hops: [][]*Link{direct}}, true
	}
	hops := f.shortest(a, nil)
	route := Route{}
	for _, hop := range hops {
		if f.shortest(a, hop) == nil {
			route.Hops = append(route.Hops, hop)
		} else {
			route.Partial = true
		}
	}
	return route, hops != nil
}

// byPort returns the links that a row without a far end speaks for: those on its port. A radio
// often bridges its ports, so its state also speaks for its one link whose port is not known.
func (f *routeFinder) byPort(a *Adjacency) Route {
	near := &a.Ends[0].Attachment
	var onPort, unplaced [][]*Link
	for _, e := range near.Device.Ends {
		physical := e.physical()
		switch {
		case !f.usable(e.Link):
		case near.verified() && (e.Port == near.Port || physical.Port == near.Port):
			onPort = append(onPort, []*Link{e.Link})
		case len(e.carriers()) == 0:
			unplaced = append(unplaced, []*Link{e.Link})
		}
	}
	if len(onPort) == 0 && len(unplaced) == 1 && a.Source.Radio {
		return Route{Hops: unplaced}
	}
	return Route{Hops: onPort}
}

// direct returns the links between an adjacency's two devices that it could run over. A port that
// is known to lead to the neighbour decides, whatever is thought of the other end.
func (f *routeFinder) direct(a *Adjacency) []*Link {
	near, far := &a.Ends[0].Attachment, &a.Ends[1].Attachment
	if len(far.Device.Ends) < len(near.Device.Ends) { // keeps a hub's cost linear
		near, far = far, near
	}
	var byBoth, byOne, possible []*Link
	for _, e := range near.Device.Ends {
		if e.Far().Device != far.Device || !f.usable(e.Link) {
			continue
		}
		atNear := e.shares(near)
		atFar := e.Far().shares(far)
		switch {
		case atNear && atFar:
			byBoth = append(byBoth, e.Link)
		case atNear || atFar:
			byOne = append(byOne, e.Link)
		case e.mayShare(near) && e.Far().mayShare(far):
			possible = append(possible, e.Link)
		}
	}
	switch {
	case len(byBoth) > 0:
		return byBoth
	case len(byOne) > 0:
		return byOne
	}
	return possible
}

// shortest returns the hops of a shortest chain of links that could carry an adjacency, or nil.
// It does not use the links that are left out.
func (f *routeFinder) shortest(a *Adjacency, leftOut []*Link) [][]*Link {
	near, far := &a.Ends[0], &a.Ends[1]
	canCross := func(e *End) bool {
		leaves := e.Device != near.Device || e.mayShare(&near.Attachment)
		arrives := e.Far().Device != far.Device || e.Far().mayShare(&far.Attachment)
		return leaves && arrives && f.usable(e.Link) && !slices.Contains(leftOut, e.Link)
	}
	// Whatever a port is cabled to must pass its traffic on, even if it is a router too.
	var cabled []*Device
	for _, end := range []*AdjacencyEnd{near, far} {
		if next := f.beyond(end); next != nil && !a.Source.Radio {
			cabled = append(cabled, next)
		}
	}

	cameFrom := map[*Device]*Device{near.Device: nil}
	for queue := []*Device{near.Device}; len(queue) > 0; queue = queue[1:] {
		for _, e := range queue[0].Ends {
			next := e.Far().Device
			if _, seen := cameFrom[next]; seen || !canCross(e) {
				continue
			}
			cameFrom[next] = queue[0]
			if next == far.Device {
				return hopsTo(next, cameFrom, canCross)
			}
			if f.transparent(next, a.Source) || slices.Contains(cabled, next) {
				queue = append(queue, next)
			}
		}
	}
	return nil
}

// hopsTo returns the hops by which a search came to a device, the last first.
func hopsTo(d *Device, cameFrom map[*Device]*Device, canCross func(*End) bool) [][]*Link {
	var hops [][]*Link
	for ; cameFrom[d] != nil; d = cameFrom[d] {
		var hop []*Link
		for _, e := range cameFrom[d].Ends {
			if e.Far().Device == d && canCross(e) {
				hop = append(hop, e.Link)
			}
		}
		hops = append(hops, hop)
	}
	return hops
}

// beyond returns the node that an adjacency's port is known to be cabled to, or nil.
func (f *routeFinder) beyond(end *AdjacencyEnd) *Device {
	if !end.Beyond {
		return nil
	}
	for _, e := range end.Device.Ends {
		if f.usable(e.Link) && e.shares(&end.Attachment) {
			return e.Far().Device
		}
	}
	return nil
}
