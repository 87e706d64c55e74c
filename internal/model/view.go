package model

import (
	"sort"
	"strings"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/reach"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

// A View is all that is believed of a network at one moment. Nothing in it changes
// once it has been handed on, so any goroutine may read it.
type View struct {
	At store.Instant
	// Version changes whenever a state or the topology does.
	Version uint64
	// Shaped is when the topology last changed, and Repaired when a link last came back.
	Shaped, Repaired time.Duration

	// Interval is the time between polls, and Lag how far an agent's news may be behind.
	Interval, Lag time.Duration
	// RegionLag is the time within which two regions come to agree on a link.
	RegionLag  time.Duration
	FlapWindow time.Duration
	// HalfLife is the age at which history counts for half.
	HalfLife time.Duration

	// Nodes and Links are in the order of their ids. Views share them where they can,
	// so one that has the same address in two views has not changed between them.
	Nodes []*Node
	Links []*Link
	// Graph joins them. Two views with the same Graph have the same nodes and links.
	Graph    *graph.Graph
	Gateways []int
	// Possible holds the paths over the links that are not seen to be stopped.
	Possible *reach.Paths
	// Searches is shared with the other views of the same layout. It may be nil.
	Searches *SearchCache

	// RouterFailures says that routers are taken to fail.
	RouterFailures bool
	// Risks are the declared ones, and Suspected those that history suggests.
	Risks       []topology.Risk
	Suspected   []SuspectedRisk
	Maintenance []Maintenance
	Losses      []Loss
	// Unmatched explains each configured gateway, link of a risk and port that names no one
	// thing, and each table that is no longer given.
	Unmatched []Problem

	// Feeds are those that the daemon itself reads.
	Feeds []Feed
	// Regions are those that are followed. Until Gathered, some may be missing from the view.
	Regions  []Region
	Gathered time.Duration
	// Discovering says that some device has yet to give its tables or to fail.
	Discovering bool
}

// NewGraph returns the graph in which links join a number of nodes.
func NewGraph(nodes int, links []*Link) *graph.Graph {
	edges := make([]graph.Edge, len(links))
	for i := range links {
		ends := &links[i].Ends
		edges[i] = graph.Edge{int32(ends[0].Node), int32(ends[1].Node)}
	}
	return graph.New(nodes, edges)
}

// NodeIndex returns the place of the node with an id, if there is one.
func (v *View) NodeIndex(id string) (int, bool) {
	return sort.Find(len(v.Nodes), func(i int) int { return strings.Compare(id, v.Nodes[i].ID) })
}

// LinkIndex returns the place of the link with an id, if there is one.
func (v *View) LinkIndex(id string) (int, bool) {
	return sort.Find(len(v.Links), func(i int) int { return strings.Compare(id, v.Links[i].ID) })
}

// Arcs returns a node's links, each with the node at its other end.
func (v *View) Arcs(node int) []graph.Arc { return v.Graph.Arcs(int32(node)) }

// ShutPort returns the DEVICE:PORT at which a link was turned off, if it was.
func (v *View) ShutPort(l *Link) string {
	for side, end := range l.Ends {
		if l.Shut[side] {
			return ident.End(v.Nodes[end.Node].ID, end.Port)
		}
	}
	return ""
}

// BlamedRouter returns the id of the router whose restart explained a link's latest outage, if one did.
func (v *View) BlamedRouter(l *Link) string {
	for side, end := range l.Ends {
		if l.Blamed[side] {
			return v.Nodes[end.Node].ID
		}
	}
	return ""
}

// RouterCanFail reports whether a node has a router that is taken to fail.
func (v *View) RouterCanFail(node int) bool { return v.RouterFailures && !v.Nodes[node].Junction }

// Network returns the view's nodes and links, in order, with each link at its
// estimate, and each router too if they are taken to fail.
func (v *View) Network() *topology.Network {
	net := &topology.Network{
		Nodes: make([]topology.Node, len(v.Nodes)),
		Links: make([]topology.Link, len(v.Links)),
		Risks: v.Risks,
	}
	for i := range v.Nodes {
		n := v.Nodes[i]
		net.Nodes[i] = topology.Node{ID: n.ID, Label: n.Label(), Junction: !v.IsSite(i)}
		if v.RouterCanFail(i) {
			net.Nodes[i].Reliability = Reliability(n.Posterior())
		}
	}
	for i := range v.Links {
		l := v.Links[i]
		net.Links[i] = topology.Link{
			ID: l.ID,
			A:  l.Ends[0].Node, APort: l.Ends[0].Port,
			B: l.Ends[1].Node, BPort: l.Ends[1].Port,
			Risks:       l.Risks,
			Reliability: Reliability(l.Posterior()),
		}
	}
	return net
}

// Reliability returns the figures that an estimate stands for.
func Reliability(estimate estimator.Posterior) topology.Reliability {
	return topology.MeanTimes(estimate.MTBF(), estimate.MTTR())
}

// HasPolledEnd reports whether the device at either end of a link is polled.
func (v *View) HasPolledEnd(l *Link) bool {
	return v.Nodes[l.Ends[0].Node].Polled || v.Nodes[l.Ends[1].Node].Polled
}

// IsSite reports whether a node counts as a place that can be cut off.
func (v *View) IsSite(node int) bool { return !v.Nodes[node].Junction && !v.onlyAnAddress(node) }

// onlyAnAddress reports whether a node is configured, has never answered and has no
// known link. It counts as no site: silence is no proof of a cut, and one mistyped
// address would pin every figure at 1.
func (v *View) onlyAnAddress(node int) bool {
	n := v.Nodes[node]
	neverAnswered := n.State != DeviceUp && n.Evidence.Observed == 0
	return n.Polled && !n.Gateway && neverAnswered && len(v.Arcs(node)) == 0
}
