// Package planning turns a network's risk into advice: what a change would do,
// and which links are best built or improved. It does no I/O.
package planning

import (
	"context"
	"fmt"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/topology"
)

// A Change is something that could be done to a network. Its numbers index the
// network's links, nodes and risks.
type Change struct {
	// DownLinks, DownNodes and DownRisks are out of service. A node or a risk
	// takes its links with it.
	DownLinks, DownNodes, DownRisks []int
	// Perfect links never fail, by themselves or through a risk.
	Perfect []int
	// Add holds new links, whose ids must be new too.
	Add []topology.Link
}

// An Outcome compares a network before and after a change. Its JSON form is
// what the reliad command prints.
type Outcome struct {
	Before *connectivity.Report `json:"before"`
	After  *connectivity.Report `json:"after"`
	Effect
}

// An Effect is what a change does to the paths between sites and gateways,
// whatever the probabilities. Sites go by their ids.
type Effect struct {
	// CutOff had a path to a gateway and have none now. Reconnected is the reverse.
	CutOff      []string `json:"cut_off"`
	Reconnected []string `json:"reconnected"`
	// RedundancyLost would have survived any one link's failure, and now hang on a
	// link, router or risk that they did not need before. HangsOn lists those.
	RedundancyLost []string `json:"redundancy_lost"`
	HangsOn        Parts    `json:"hangs_on"`
	// RedundancyGained hung on one link, and would now survive any one link's failure.
	RedundancyGained []string `json:"redundancy_gained"`
}

// Parts are the ids of links, routers and risks.
type Parts struct {
	Links []string `json:"links"`
	Nodes []string `json:"nodes"`
	Risks []string `json:"risks"`
}

// WhatIf analyses a network with and without a change. The gateways index its Nodes.
func WhatIf(ctx context.Context, net *topology.Network, gateways []int, change Change, options connectivity.Options) (*Outcome, error) {
	changed, err := change.apply(net)
	if err != nil {
		return nil, err
	}
	var reports [2]*connectivity.Report
	progress, done := options.Progress, 0
	if progress != nil {
		options.Progress = func(share float64) { progress((float64(done) + share) / 2) }
	}
	analyzer := connectivity.NewAnalyzer(options)
	for _, version := range [...]*topology.Network{net, changed} {
		if err := analyzer.Load(ctx, version, gateways); err != nil {
			return nil, err
		}
		if reports[done], err = analyzer.Report(ctx); err != nil {
			return nil, err
		}
		done++
	}
	return &Outcome{Before: reports[0], After: reports[1], Effect: compare(net, changed, gateways)}, nil
}

// apply returns a changed copy of net, with the same nodes and risks. Links that
// are down are taken out, so that the narrow places name only what can still fail.
func (c Change) apply(net *topology.Network) (*topology.Network, error) {
	all := withLinks(net, c.Add...)
	if err := all.Validate(); err != nil {
		return nil, err
	}
	var marks [4][]bool
	for i, list := range [...]struct {
		noun    string
		indices []int
		count   int
	}{
		{"link", c.DownLinks, len(all.Links)}, {"node", c.DownNodes, len(net.Nodes)},
		{"risk", c.DownRisks, len(net.Risks)}, {"link", c.Perfect, len(all.Links)},
	} {
		marks[i] = make([]bool, list.count)
		for _, index := range list.indices {
			if index < 0 || index >= list.count {
				return nil, fmt.Errorf("%s %d is not among the %d %ss", list.noun, index, list.count, list.noun)
			}
			marks[i][index] = true
		}
	}
	linkDown, nodeDown, riskDown, perfect := marks[0], marks[1], marks[2], marks[3]

	changed := &topology.Network{Nodes: slices.Clone(net.Nodes), Risks: net.Risks}
	for _, v := range c.DownNodes {
		changed.Nodes[v].Reliability = topology.Unavailability(1)
	}
	for i, link := range all.Links {
		if perfect[i] {
			if linkDown[i] {
				return nil, fmt.Errorf("link %q cannot be both down and perfect", link.ID)
			}
			link.Reliability, link.Risks = topology.Unavailability(0), nil
		}
		if !linkDown[i] && !nodeDown[link.A] && !nodeDown[link.B] && !slices.ContainsFunc(link.Risks, func(r int) bool { return riskDown[r] }) {
			changed.Links = append(changed.Links, link)
		}
	}
	return changed, nil
}

// withLinks returns a network with more links. It shares net's nodes and risks.
func withLinks(net *topology.Network, links ...topology.Link) *topology.Network {
	return &topology.Network{Nodes: net.Nodes, Risks: net.Risks, Links: slices.Concat(net.Links, links)}
}
