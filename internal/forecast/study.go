package forecast

import (
	"math"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

// A Record is what a network did in one period, by the index of link and node.
type Record struct {
	// Links and Sites have what each did in its own right. A junction has nothing.
	Links, Sites []Experience
	// Delivered has each node's time without a path to a gateway, unfaded. Planned work counts as up.
	Delivered []Delivery

	// cutOff is Delivered as it has faded.
	cutOff []Experience
}

// A Delivery is the seconds in which a site was watched, and the part in which it was cut off.
type Delivery struct {
	Seconds, CutOff float64
	// Outages counts the times that it was cut off, and a burst of them as one.
	Outages float64
}

// Share returns the part of the time in which the site was cut off, or 0 if it was never watched.
func (d Delivery) Share() float64 { return Experience{Seconds: d.Seconds, Down: d.CutOff}.share() }

// Study goes through the timelines of a network's links. A halfLife of 0 fades nothing.
//
// It tells the outages of sites from those of links, with no word from any router. Each outage
// is put down to the first site or link at which the paths from the gateways end.
func Study(net *topology.Network, gateways []int, timelines []Timeline, period Period, halfLife time.Duration) *Record {
	clock := watchClock{gaps: Gaps(timelines, period)}
	atEnd := clock
	s := &study{
		net:     net,
		paths:   newPaths(net, gateways),
		graph:   graph.New(len(net.Nodes), edgesOf(net)),
		fading:  newFading(time.UnixMilli(atEnd.read(period.Until.UnixMilli())), halfLife),
		states:  make([]store.State, len(net.Links)),
		links:   make([]tally, len(net.Links)),
		sites:   make([]siteTally, len(net.Nodes)),
		pending: make([]bool, len(net.Nodes)),
	}
	for _, v := range gateways {
		s.sites[v].isGateway = true
	}
	for v := range net.Nodes {
		s.sites[v].lastKnown = math.MinInt64
		s.touch(int32(v))
	}
	now := period.Since.UnixMilli()
	for c := range changesOf(timelines, period) {
		if c.at > now {
			s.settle(clock.read(now))
			now = c.at
		}
		s.apply(c)
	}
	s.settle(clock.read(now))
	return s.finish()
}

type study struct {
	net   *topology.Network
	paths *paths
	// graph lacks the root that paths has.
	graph  *graph.Graph
	fading fading
	states []store.State
	links  []tally
	sites  []siteTally

	// The links and nodes that the changes of one moment have touched. They are judged
	// together, so that links which fail at once are not taken to fail in turn.
	touchedLinks, touchedNodes []int32
	pending                    []bool
}

func (s *study) apply(c change) {
	link := &s.net.Links[c.link]
	if link.A != link.B {
		for _, v := range [2]int{link.A, link.B} {
			s.changeEnd(int32(v), s.states[c.link], c.state)
		}
	}
	s.states[c.link] = c.state
	s.touchedLinks = append(s.touchedLinks, c.link)
	for _, v := range s.paths.set(c.link, c.state == store.Down) {
		s.touchAround(v)
	}
}

func (s *study) changeEnd(v int32, from, to store.State) {
	site := &s.sites[v]
	site.ends[from]--
	site.ends[to]++
	s.touch(v)
	dark := site.isGateway && site.hasLostAll() && s.hasSeveralNeighbors(v)
	if dark != site.isDarkGateway {
		site.isDarkGateway = dark
		s.touchAround(v)
	}
}

// touchAround touches a node, its links and its neighbours.
func (s *study) touchAround(v int32) {
	s.touch(v)
	for _, arc := range s.graph.Arcs(v) {
		s.touch(arc.To)
		s.touchedLinks = append(s.touchedLinks, arc.Edge)
	}
}

func (s *study) touch(node int32) {
	if !s.pending[node] {
		s.pending[node] = true
		s.touchedNodes = append(s.touchedNodes, node)
	}
}

// settle brings the tallies of all that was touched up to a moment.
func (s *study) settle(at int64) {
	for _, v := range s.touchedNodes {
		s.pending[v] = false
		s.settleNode(v, at)
	}
	for _, i := range s.touchedLinks {
		s.links[i].enter(s.linkState(i), at, s.fading)
	}
	s.touchedNodes = s.touchedNodes[:0]
	s.touchedLinks = s.touchedLinks[:0]
}

func (s *study) settleNode(v int32, at int64) {
	site := &s.sites[v]
	reach := site.reach(s.paths.connected[v], at)
	site.cutOff.enter(reach, at, s.fading)
	site.delivered.enter(reach, at, fading{})

	own := s.siteState(v)
	if s.net.Nodes[v].Junction || own == site.own.state {
		return
	}
	if own == store.Down || site.own.state == store.Down {
		for _, arc := range s.graph.Arcs(v) {
			s.touchedLinks = append(s.touchedLinks, arc.Edge)
		}
	}
	site.own.enter(own, at, s.fading)
}

func (s *study) finish() *Record {
	r := &Record{
		Links:     make([]Experience, len(s.links)),
		Sites:     make([]Experience, len(s.sites)),
		Delivered: make([]Delivery, len(s.sites)),
		cutOff:    make([]Experience, len(s.sites)),
	}
	for i := range s.links {
		r.Links[i] = s.links[i].finish(s.fading)
	}
	for v := range s.sites {
		site := &s.sites[v]
		r.Sites[v] = site.own.finish(s.fading)
		r.cutOff[v] = site.cutOff.finish(s.fading)
		delivered := site.delivered.finish(fading{now: s.fading.now})
		r.Delivered[v] = Delivery{Seconds: delivered.Seconds, CutOff: delivered.Down, Outages: delivered.Outages}
	}
	return r
}
