package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// Doubt returns why the link may not be the separate cable that it seems, or "" if there is no reason to think so.
func (l *Link) Doubt() observe.Doubt {
	mayRideOnOthers := func(e End) bool { return e.Logical && (e.Tunnel || len(e.Over) == 0) }
	switch {
	case l.Declared():
		return ""
	case l.ListedDoubt != "" && l.ListedDoubt != observe.OneEnd:
		return l.ListedDoubt
	case slices.ContainsFunc(l.Ends[:], mayRideOnOthers):
		return observe.LogicalPort
	case l.heardOneWay() || l.mayShareFarPort():
		return observe.OneEnd
	}
	return ""
}

// mayShareFarPort reports whether a neighbour is heard on two ports, and nothing names its own. Both
// could lead, by an unseen switch, to two VLANs of one port.
func (l *Link) mayShareFarPort() bool {
	for side := range l.Ends {
		far := &l.Ends[side]
		isParallel := func(e *End) bool { return e != far && e.Far().Device == far.Far().Device }
		if l.Derived() && far.Unverified && !far.Device.Junction && slices.ContainsFunc(far.Device.Ends, isParallel) {
			return true
		}
	}
	return false
}

// heardOneWay reports whether only one of the link's devices is known to hear the other. A
// routing adjacency or a radio's association takes both, whichever of them tells of it.
func (l *Link) heardOneWay() bool {
	if l.Derived() || l.FeedOnly() || l.Ends[0].Device.Junction || l.Ends[1].Device.Junction {
		return false
	}
	var hears [2]bool
	for _, a := range l.Adjacencies {
		switch {
		case !a.Route.Needs(l):
		case a.makesLinks():
			return false
		case a.AtOwnEnd() && a.Ends[1].Device != nil:
			hears[l.endAt(a.Reporter).Side] = true
		}
	}
	// When a cable is cut, one table drops its row before the other.
	if hears[0] && hears[1] {
		return false
	}
	bothPolled := l.Ends[0].Device.Polled && l.Ends[1].Device.Polled
	return l.ListedDoubt == observe.OneEnd || !bothPolled || hears[0] != hears[1]
}
