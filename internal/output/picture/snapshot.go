package picture

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/topology"
)

// Analyze returns as much of a snapshot as a picture needs, for a network that no
// daemon watches. States has one for each link, or is nil.
func Analyze(ctx context.Context, net *topology.Network, gateways []int, states []string, options connectivity.Options) (*snapshot.Snapshot, error) {
	s := &snapshot.Snapshot{Network: net, Gateways: gateways}
	working, planned := *net, *net
	working.Links, planned.Links = nil, nil
	for i, l := range net.Links {
		var state model.LinkState
		if states != nil {
			state = model.LinkState(states[i])
		}
		s.Links = append(s.Links, snapshot.Link{ID: l.ID, A: net.Nodes[l.A].ID, B: net.Nodes[l.B].ID, State: state})
		if state != model.LinkDown {
			planned.Links = append(planned.Links, l)
			if state != model.LinkMaintenance {
				working.Links = append(working.Links, l)
			}
		}
	}
	now, afterWork := reachable(&working, gateways), reachable(&planned, gateways)
	for v, node := range net.Nodes {
		site := snapshot.Site{ID: node.ID, Name: node.Name(), State: model.SiteCutOff, Gateway: slices.Contains(gateways, v)}
		if site.Gateway || now[v] {
			site.State = model.SiteConnected
		} else if afterWork[v] {
			site.State = model.SiteMaintenance
		}
		if !node.Junction {
			s.Sites = append(s.Sites, site)
		}
	}
	var err error
	s.Now, err = connectivity.Analyze(ctx, &working, gateways, options)
	return s, err
}

func reachable(net *topology.Network, gateways []int) []bool {
	reached := make([]bool, len(net.Nodes))
	for _, block := range net.Blocks(gateways) {
		for _, v := range block.Nodes {
			reached[v] = block.Reachable
		}
	}
	return reached
}
