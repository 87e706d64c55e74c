package planning

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// mostBackupsTried bounds the search in a large network, where each trial goes over all the sites.
const mostBackupsTried = 200

// Backups are the sites that are best kept up, by backup power or whatever else they lack.
type Backups struct {
	// SiteOutages is the part of the network's ExpectedCutOff that would go if no site were ever down itself.
	SiteOutages float64 `json:"site_outages"`
	// Sites are in the order of gain.
	Sites []Backup `json:"sites"`
	// Screened says that only the likeliest sites were tried, so there may be a better one.
	Screened bool `json:"screened"`
}

// A Backup is a site, with the network's figure once the site's own outages have fallen by the factor Improvement.
type Backup struct {
	Site string `json:"site"`
	// Dependents is the number of other sites all of whose paths cross this one.
	Dependents int `json:"dependents"`
	Figure
	// Gain is the fall in ExpectedCutOff, at this site and at all the others.
	Gain float64 `json:"gain"`
}

func validateSiteOutages(own []float64, net *topology.Network) error {
	if own != nil && len(own) != len(net.Nodes) {
		return fmt.Errorf("outages are given for %d sites, and the network has %d nodes", len(own), len(net.Nodes))
	}
	for v, share := range own {
		if !(share >= 0 && share <= net.Nodes[v].Reliability.Down) {
			return fmt.Errorf("site %q: its own outages, %v, must lie between 0 and its unavailability", net.Nodes[v].ID, share)
		}
	}
	return nil
}

// backups analyses the network with each site kept up in turn, the likeliest first.
func (a *adviser) backups(ctx context.Context, own []float64) (*Backups, error) {
	never := a.withOwnNodes()
	for v := range own {
		reduceOutages(&never.Nodes[v], own[v], 0)
	}
	linksAlone, err := a.recompute(ctx, never)
	if err != nil {
		return nil, err
	}
	b := &Backups{SiteOutages: a.gain(a.before, linksAlone), Sites: []Backup{}}

	dependents := a.dependents()
	likelyGains := make([]float64, len(own))
	for v := range own {
		likelyGains[v] = own[v] * float64(1+dependents[v])
	}
	deadline := time.Now().Add(a.options.TimeBudget)
	for tried, v := range descending(likelyGains) {
		if own[v] == 0 || a.top == 0 {
			break
		}
		if tried >= max(a.top, mostBackupsTried) || (tried > 0 && time.Now().After(deadline)) {
			b.Screened = true
			break
		}
		kept := a.withOwnNodes()
		reduceOutages(&kept.Nodes[v], own[v], own[v]/Improvement)
		after, err := a.recompute(ctx, kept)
		if err != nil {
			return nil, err
		}
		gain := a.gain(a.before, after)
		if gain > 0 {
			b.Sites = append(b.Sites, Backup{Site: a.net.Nodes[v].ID, Dependents: dependents[v], Figure: after, Gain: gain})
		}
	}
	sorting.Stable(b.Sites, func(x, y Backup) int { return cmp.Compare(y.Gain, x.Gain) })
	b.Sites = b.Sites[:min(a.top, len(b.Sites))]
	return b, nil
}

// withOwnNodes returns a copy of the network whose nodes may be changed.
func (a *adviser) withOwnNodes() *topology.Network {
	return &topology.Network{Nodes: slices.Clone(a.net.Nodes), Links: a.net.Links, Risks: a.net.Risks}
}

// dependents returns, by node, the number of sites that hang on it.
func (a *adviser) dependents() []int {
	sites := make([]bool, len(a.net.Nodes))
	for v, node := range a.net.Nodes {
		sites[v] = !node.Junction
	}
	behind, _ := findPaths(a.net, a.gateways).Load(sites)
	return behind
}

// reduceOutages changes one of the independent causes of a node's unavailability q from one share
// of the time to another. The other causes make r = (q - from) / (1 - from), and the result is r + to(1 - r).
func reduceOutages(node *topology.Node, from, to float64) {
	if from == 0 {
		return
	}
	rest := 0.0
	if from < 1 {
		rest = (node.Reliability.Down - from) / (1 - from)
	}
	node.Reliability = topology.Unavailability(rest + to*(1-rest))
}
