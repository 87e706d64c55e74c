package picture

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/reach"
	"github.com/reliad/reliad/topology"
)

// Analyze returns as much of a snapshot as a picture needs, for a network that no
// daemon watches. States has one for each link, or is nil.
func Analyze(ctx context.Context, net *topology.Network, gateways []int, states []string, options connectivity.Options) (*snapshot.Snapshot, error) {
	s := &snapshot.Snapshot{Network: net, Gateways: gateways}
	edges := make([]graph.Edge, len(net.Links))
	for i, l := range net.Links {
		link := snapshot.Link{ID: l.ID, A: net.Nodes[l.A].ID, B: net.Nodes[l.B].ID}
		if states != nil {
			link.State = model.LinkState(states[i])
		}
		s.Links = append(s.Links, link)
		edges[i] = graph.Edge{int32(l.A), int32(l.B)}
	}

	notDown := func(link int) bool { return s.Links[link].State != model.LinkDown }
	inService := func(link int) bool { return notDown(link) && s.Links[link].State != model.LinkMaintenance }
	g := graph.New(len(net.Nodes), edges)
	now := reach.Reachable(g, gateways, inService)
	afterWork := reach.Reachable(g, gateways, notDown)
	for v, node := range net.Nodes {
		if node.Junction {
			continue
		}
		site := snapshot.Site{ID: node.ID, Name: node.Name(), State: model.SiteCutOff, Gateway: slices.Contains(gateways, v)}
		if now[v] {
			site.State = model.SiteConnected
		} else if afterWork[v] {
			site.State = model.SiteMaintenance
		}
		s.Sites = append(s.Sites, site)
	}

	working := *net
	working.Links = nil
	for i, l := range net.Links {
		if inService(i) {
			working.Links = append(working.Links, l)
		}
	}
	var err error
	s.Now, err = connectivity.Analyze(ctx, &working, gateways, options)
	return s, err
}
