package monitor

import (
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/observe"
)

// worksDespite reports whether another adjacency over a link has outlived the fault that cost a lost
// one. That fault came at least two thirds of a dead time before the loss, since a dead
// time is three or four hellos.
func worksDespite(l *inventory.Link, lost *inventory.Adjacency) bool {
	faultBy := lost.Since - lost.Lag*2/3
	return slices.ContainsFunc(l.Adjacencies, func(a *inventory.Adjacency) bool {
		outlived := a.Heard >= faultBy+a.Lag || a.Since > lost.Since
		return a.State == observe.Up && a.Route.Needs(l) && outlived
	})
}

// onlyRadio returns the one suspect that is a radio hop with no witness of its own, if the
// rest are cables whose ports are up. A cable cannot fail without them. Otherwise it returns nil.
func (rl *relay) onlyRadio(suspects []*inventory.Link) *inventory.Link {
	var radio *inventory.Link
	for _, known := range suspects {
		l := rl.states.links[known.Key]
		kind, _ := rl.settings.describe(l)
		switch {
		case kind != estimator.Radio && l.state.Timeline().PortUp != [2]bool{}:
		case kind == estimator.Radio && !l.radio && radio == nil:
			radio = known
		default:
			return nil
		}
	}
	return radio
}

// sharedSuspect returns the one suspect that would also explain the loss of some other neighbour, or nil.
// One failure is likelier than several at once.
func sharedSuspect(suspects []*inventory.Link, lost *inventory.Adjacency) *inventory.Link {
	return only(suspects, func(l *inventory.Link) bool {
		ofAnother := false
		for _, a := range l.Adjacencies {
			if a.Source != lost.Source || a.Reporter != lost.Reporter {
				continue
			}
			if a.State == observe.Up {
				return false
			}
			sameDevices := a.Ends[0].Device == lost.Ends[0].Device && a.Ends[1].Device == lost.Ends[1].Device
			together := (a.Since - lost.Since).Abs() <= lost.Lag
			ofAnother = ofAnother || (a.State == observe.Down && a.Route.Needs(l) && !sameDevices && together)
		}
		return ofAnother
	})
}

// onlyUnwatched returns the one suspect that no device lists, or nil. Nothing else could tell of its failure.
// That is the air between two radios, each of which is heard by the router beside it.
func onlyUnwatched(suspects []*inventory.Link) *inventory.Link {
	return only(suspects, func(l *inventory.Link) bool {
		unpolled := func(e inventory.End) bool { return !e.Device.Polled && !e.Device.Junction }
		return l.ListedDoubt == observe.Inferred || (unpolled(l.Ends[0]) && unpolled(l.Ends[1]))
	})
}

// acrossSegment returns one of two suspects that meet at a segment which nothing else is routed over, or
// nil. The two are then one path, and either gives the right story. A device that cannot be asked is blamed first.
func acrossSegment(suspects []*inventory.Link) *inventory.Link {
	if len(suspects) != 2 {
		return nil
	}
	var members [2]*inventory.Device
	var segments [2]*inventory.Device
	for i, l := range suspects {
		side := slices.IndexFunc(l.Ends[:], func(e inventory.End) bool { return e.Device.Junction })
		if side < 0 {
			return nil
		}
		segments[i] = l.Ends[side].Device
		members[i] = l.Ends[1-side].Device
	}
	for _, e := range segments[0].Ends {
		routed := slices.ContainsFunc(e.Link.Adjacencies, func(a *inventory.Adjacency) bool { return a.Source.Layer == observe.RoutingLayer })
		if segments[0] != segments[1] || (routed && !slices.Contains(suspects, e.Link)) {
			return nil
		}
	}
	first := members[0].ID > members[1].ID
	if members[0].Polled != members[1].Polled {
		first = members[1].Polled
	}
	if first {
		return suspects[0]
	}
	return suspects[1]
}

// only returns the one link that meets a condition, or nil if there are none or several.
func only(links []*inventory.Link, meets func(*inventory.Link) bool) *inventory.Link {
	var found *inventory.Link
	for _, l := range links {
		if !meets(l) {
			continue
		}
		if found != nil {
			return nil
		}
		found = l
	}
	return found
}
