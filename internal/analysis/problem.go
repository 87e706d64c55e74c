package analysis

import (
	"math"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

// materialChange is the share by which an estimate must move to be worth a new report.
const materialChange = 0.01

// A problem is a network to analyse, with the estimate behind each link and router.
type problem struct {
	net            *topology.Network
	gateways       []int
	links, routers []estimator.Posterior
}

func newProblem(v *model.View) problem {
	p := problem{
		net:      v.Network(),
		gateways: v.Gateways,
		links:    make([]estimator.Posterior, len(v.Links)),
		routers:  make([]estimator.Posterior, len(v.Nodes)),
	}
	for i := range v.Links {
		p.links[i] = v.Links[i].Posterior()
	}
	for i := range v.Nodes {
		p.routers[i] = v.Nodes[i].Posterior()
	}
	return p
}

// with returns the problem with only some of its links.
func (p problem) with(links []int) problem {
	q := p
	q.net = &topology.Network{Nodes: p.net.Nodes, Risks: p.net.Risks, Links: make([]topology.Link, len(links))}
	q.links = make([]estimator.Posterior, len(links))
	for i, link := range links {
		q.net.Links[i] = p.net.Links[link]
		q.links[i] = p.links[link]
	}
	return q
}

// sameShape reports whether two problems have the same nodes, links and gateways.
func (p problem) sameShape(q problem) bool {
	if p.net == nil || !slices.Equal(p.gateways, q.gateways) {
		return false
	}
	sameNode := func(a, b topology.Node) bool { return a.ID == b.ID && a.Junction == b.Junction }
	sameLink := func(a, b topology.Link) bool { return a.ID == b.ID && a.A == b.A && a.B == b.B }
	return slices.EqualFunc(p.net.Nodes, q.net.Nodes, sameNode) && slices.EqualFunc(p.net.Links, q.net.Links, sameLink)
}

// sameEstimates reports whether two problems of one shape differ by no material change.
func (p problem) sameEstimates(q problem) bool {
	sameNode := func(a, b topology.Node) bool { return nearlyEqual(a.Reliability, b.Reliability) }
	sameLink := func(a, b topology.Link) bool {
		return nearlyEqual(a.Reliability, b.Reliability) && slices.Equal(a.Risks, b.Risks)
	}
	return slices.Equal(p.net.Risks, q.net.Risks) &&
		slices.EqualFunc(p.net.Nodes, q.net.Nodes, sameNode) &&
		slices.EqualFunc(p.net.Links, q.net.Links, sameLink)
}

func nearlyEqual(a, b topology.Reliability) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= materialChange*min(x, y) }
	return near(a.Down, b.Down) && near(a.FailureRate, b.FailureRate)
}
