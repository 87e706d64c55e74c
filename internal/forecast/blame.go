package forecast

import (
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/store"
)

// This file has the rules by which a study says what is down.

type siteTally struct {
	isGateway bool
	// isDarkGateway says that it has lost all its links, and that no one neighbour explains it.
	isDarkGateway bool
	// ends counts the site's links in each state. That of Unknown is not kept.
	ends [store.Maintenance + 1]int

	// isKnown says that the state of one of its links is, and lastKnown is when that was last so.
	isKnown   bool
	lastKnown int64
	// inOutage says that it has been seen cut off, and not seen since.
	inOutage bool

	own, cutOff, delivered tally
}

func (t *siteTally) hasLostAll() bool { return t.ends[store.Up] == 0 && t.ends[store.Down] >= 2 }

// reach returns whether the site has a path, or Unknown if it is not watched. A site that
// is cut off cannot be polled, so one that was watched until then counts as watched still.
func (t *siteTally) reach(connected bool, at int64) store.State {
	wasKnown := t.isKnown
	t.isKnown = t.ends[store.Up]+t.ends[store.Down]+t.ends[store.Maintenance] > 0
	if wasKnown || t.isKnown {
		t.lastKnown = at
	}
	switch {
	case connected && t.isKnown:
		t.inOutage = false
		return store.Up
	case !connected && (t.inOutage || t.lastKnown >= at-estimator.BurstWindow.Milliseconds()):
		t.inOutage = true
		return store.Down
	}
	return store.Unknown
}

func (s *study) hasSeveralNeighbors(v int32) bool {
	arcs := s.graph.Arcs(v)
	return slices.ContainsFunc(arcs, func(arc graph.Arc) bool { return arc.To != arcs[0].To })
}

// inService reports whether traffic from a gateway gets to a node.
func (s *study) inService(v int32) bool { return s.paths.connected[v] && !s.sites[v].isDarkGateway }

// siteState returns whether a site is down itself. It is if it has lost all its links, or
// is cut off and has lost two or more to sites in service. Behind a dark site, a log may
// have links as down, as up or not at all, so nothing is learnt of a site there.
func (s *study) siteState(v int32) store.State {
	site := &s.sites[v]
	lostToService := 0
	if !s.paths.connected[v] {
		for _, arc := range s.graph.Arcs(v) {
			if s.inService(arc.To) {
				lostToService++
			}
		}
	}
	switch {
	case site.isDarkGateway || lostToService >= 2:
		return store.Down
	case !s.paths.connected[v] && lostToService == 0:
		return store.Unknown
	case site.hasLostAll() && !site.isGateway:
		return store.Down
	case site.ends[store.Up]+site.ends[store.Down] > 0:
		return store.Up // as far as anyone can tell: a link takes any blame
	}
	return store.Unknown
}

// linkState returns the state that counts for a link in its own right.
func (s *study) linkState(link int32) store.State {
	ends := s.graph.Edges[link]
	endIsDown := s.sites[ends[0]].own.state == store.Down || s.sites[ends[1]].own.state == store.Down
	switch {
	case ends[0] == ends[1]:
		return store.Unknown // a loop is on no path
	case endIsDown:
		return withSite
	case !s.inService(ends[0]) && !s.inService(ends[1]):
		return store.Unknown
	}
	return s.states[link]
}
