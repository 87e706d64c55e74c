package forecast

import (
	"slices"

	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

// SiteSpans returns each node's history in a period, as its links' timelines have it. As in the running
// daemon, a site is in maintenance while all its paths cross planned work, down while no path is possible,
// up while it has one over links that are known to work, and otherwise unknown.
func SiteSpans(net *topology.Network, gateways []int, timelines []Timeline, period Period) [][]store.PastSpan {
	h := &siteHistory{
		net:       net,
		working:   newPaths(net, gateways),
		possible:  newPaths(net, gateways),
		unplanned: newPaths(net, gateways),
		known:     make([]bool, len(net.Links)),
		states:    make([]store.State, len(net.Nodes)),
		spans:     make([][]store.PastSpan, len(net.Nodes)),
	}
	h.wired = slices.Clone(h.working.connected)
	now := period.Since.UnixMilli()
	for c := range changesOf(timelines, period) {
		if c.at > now {
			h.settle(now)
			now = c.at
		}
		h.known[c.link] = c.state != store.Unknown
		h.touched = append(h.touched, h.working.graph.Edges[c.link][:]...)
		h.touched = append(h.touched, h.working.set(c.link, c.state != store.Up)...)
		h.touched = append(h.touched, h.possible.set(c.link, c.state == store.Down)...)
		h.touched = append(h.touched, h.unplanned.set(c.link, c.state == store.Maintenance)...)
	}
	h.settle(now)
	for v := range net.Nodes {
		h.enter(int32(v), store.Unknown, period.Until.UnixMilli())
	}
	return h.spans
}

type siteHistory struct {
	net *topology.Network
	// working has only the links that are up. possible is without those that are down, and unplanned without those in maintenance.
	working, possible, unplanned *paths
	// wired marks the nodes that have a path when every link works, and known the links whose state is.
	wired, known []bool

	states []store.State
	spans  [][]store.PastSpan
	// touched has the nodes that the changes of one moment may have affected.
	touched []int32
}

func (h *siteHistory) settle(at int64) {
	causes := map[int32][]string{}
	for _, v := range h.touched {
		state := h.stateOf(v)
		if state == h.states[v] {
			continue
		}
		h.enter(v, state, at)
		if state != store.Down {
			continue
		}
		if causes[v] == nil {
			h.findCause(v, causes)
		}
		h.spans[v][len(h.spans[v])-1].Cause = causes[v]
	}
	h.touched = h.touched[:0]
}

func (h *siteHistory) stateOf(v int32) store.State {
	switch {
	case !h.wired[v]:
		return store.Unknown
	case !h.unplanned.connected[v]:
		return store.Maintenance
	case !h.possible.connected[v]:
		return store.Down
	case h.working.connected[v] && h.isWatched(v):
		return store.Up
	default:
		return store.Unknown
	}
}

// isWatched reports whether any of a node's links is known. A gateway needs no path, and would else be up when nobody looked.
func (h *siteHistory) isWatched(v int32) bool {
	for _, arc := range h.working.graph.Arcs(v) {
		if int(arc.Edge) < len(h.known) && h.known[arc.Edge] {
			return true
		}
	}
	return false
}

func (h *siteHistory) enter(v int32, state store.State, at int64) {
	if h.states[v] != store.Unknown {
		h.spans[v][len(h.spans[v])-1].End = at
	}
	if state != store.Unknown {
		h.spans[v] = append(h.spans[v], store.PastSpan{Start: at, State: state})
	}
	h.states[v] = state
}

// findCause gives all the nodes that are cut off together with one the links that part them from the rest.
func (h *siteHistory) findCause(from int32, causes map[int32][]string) {
	p := h.possible
	members := p.graph.Reach(from, slices.Clone(p.connected), nil)
	var cause []string
	for _, v := range members {
		for _, arc := range p.graph.Arcs(v) {
			if p.connected[arc.To] {
				cause = append(cause, h.net.Links[arc.Edge].ID)
			}
		}
	}
	slices.Sort(cause)
	for _, v := range members {
		causes[v] = cause
	}
}
