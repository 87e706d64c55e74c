package monitor

import (
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/topology"
)

// Network returns the view's nodes and links, in order, with each link at its
// estimate, and each router too if they are taken to fail.
func (v *View) Network() *topology.Network {
	net := &topology.Network{Nodes: make([]topology.Node, len(v.Nodes)), Links: make([]topology.Link, len(v.Links))}
	net.Risks = v.Risks
	for i := range v.Nodes {
		n := &v.Nodes[i]
		net.Nodes[i] = topology.Node{ID: n.ID, Junction: n.Junction || v.unheardOf(i)}
		if v.canFail(i) {
			estimate := n.Posterior()
			net.Nodes[i].Reliability = topology.MeanTimes(estimate.MTBF(), estimate.MTTR())
		}
	}
	for i := range v.Links {
		l := &v.Links[i]
		estimate := l.Posterior()
		net.Links[i] = topology.Link{
			ID: l.ID, A: l.A, B: l.B, APort: l.APort, BPort: l.BPort, Risks: l.Risks,
			Reliability: topology.MeanTimes(estimate.MTBF(), estimate.MTTR()),
		}
	}
	return net
}

// unheardOf reports whether a node is only an address in a configuration. It counts
// as no site: silence is no proof of a cut, and one slip would pin every figure at 1.
func (v *View) unheardOf(node int) bool {
	n := &v.Nodes[node]
	return n.Polled && !n.Gateway && n.State != model.DeviceUp && n.Evidence.Observed == 0 && len(v.Graph.Arcs(int32(node))) == 0
}

// Snapshot returns the part of a snapshot that the monitor knows. It works out
// a credible interval for each link, so it belongs beside the monitor's goroutine.
func (v *View) Snapshot() *snapshot.Snapshot {
	s := &snapshot.Snapshot{Network: v.Network(), Gateways: v.Gateways}
	s.Time, s.Maintenance, s.RouterFailures = v.At.Wall.UTC(), v.Maintenance, v.RouterFailures
	s.SuspectedRisks = append([]model.SuspectedRisk{}, v.Suspected...)
	s.Regions = append([]model.Region{}, v.Regions...)
	s.Devices = make([]snapshot.Device, 0, len(v.Nodes))
	s.Sites = make([]snapshot.Site, 0, len(v.Nodes))
	for i := range v.Nodes {
		if n := &v.Nodes[i]; !n.Junction {
			s.Devices = append(s.Devices, n.describe())
			s.Sites = append(s.Sites, snapshot.Site{
				ID: n.ID, Name: n.ID, State: n.Site, Gateway: n.Gateway, Redundant: v.Possible.Redundant(i),
			})
		}
	}
	s.Links = make([]snapshot.Link, len(v.Links))
	for i := range v.Links {
		s.Links[i] = v.describe(&v.Links[i])
	}
	return s
}

func (n *Node) describe() snapshot.Device {
	d, estimate := n.Device, n.Posterior()
	d.Failures, d.ObservedSeconds = int64(n.Evidence.Failures), n.Evidence.Observed
	d.Unavailability, d.MostlyPrior = estimate.Unavailability(), estimate.PriorShare() > 0.5
	return d
}

func (v *View) describe(l *Link) snapshot.Link {
	estimate := l.Posterior()
	low, high := estimate.Interval()
	return snapshot.Link{
		ID: l.ID, A: v.Nodes[l.A].ID, APort: l.APort, B: v.Nodes[l.B].ID, BPort: l.BPort,
		Kind: string(l.Kind), State: l.State, ShutPort: l.ShutPort, Flapping: l.Flapping, Region: l.Region,
		Since:           v.At.Wall.Add(l.Since - v.At.Mono).UTC().Truncate(time.Second),
		Failures:        int64(l.Evidence.Failures),
		ObservedSeconds: l.Evidence.Observed,
		MTBFSeconds:     estimate.MTBF(),
		MTTRSeconds:     estimate.MTTR(),
		Unavailability:  estimate.Unavailability(),
		Interval:        [2]float64{low, high},
		MostlyPrior:     estimate.PriorShare() > 0.5,
	}
}
