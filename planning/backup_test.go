package planning

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func TestBackupsAgreeWithEnumeration(t *testing.T) {
	eachSample(t, 60, 5, 6, func(t *testing.T, s sample) {
		// A site is down for its own reasons, or for others.
		own := make([]float64, len(s.net.Nodes))
		other := make([]float64, len(s.net.Nodes))
		for v := range own[:min(3, len(own))] {
			own[v] = s.random.Float64() / 4
			other[v] = float64(s.random.IntN(2)) / 10
		}
		with := func(own []float64) *topology.Network {
			net := &topology.Network{Nodes: slices.Clone(s.net.Nodes), Links: s.net.Links, Risks: s.net.Risks}
			for v := range net.Nodes {
				net.Nodes[v].Reliability = topology.Unavailability(own[v] + other[v]*(1-own[v]))
			}
			return net
		}
		request := Request{NewLink: topology.Unavailability(0.01), SiteOutages: own}
		got := must(Suggest(t.Context(), with(own), s.gateways, request)).Backup

		before := enumerated(with(own), s.gateways)
		near(t, "site outages", got.SiteOutages, before-enumerated(with(make([]float64, len(own))), s.gateways), 1)
		gains := make([]float64, len(own))
		for rank, b := range got.Sites {
			gains[indexOf(s.net, b.Site)] = b.Gain
			if rank > 0 && b.Gain > got.Sites[rank-1].Gain {
				t.Errorf("%s is out of order", b.Site)
			}
		}
		for v := range own {
			kept := slices.Clone(own)
			kept[v] /= Improvement
			near(t, "the gain at "+s.net.Nodes[v].ID, gains[v], before-enumerated(with(kept), s.gateways), 1)
		}
	})
}

func TestALargeNetworkHasItsLikeliestSitesTried(t *testing.T) {
	net := nettest.Chain(mostBackupsTried+10, 0)
	own := slices.Repeat([]float64{1e-5}, len(net.Nodes))
	for v := range net.Nodes {
		net.Nodes[v].Reliability = topology.Unavailability(own[v])
	}
	gateway := len(net.Nodes) - 1
	request := Request{Options: connectivity.Options{Top: 1}, Candidates: []topology.Link{}, SiteOutages: own}
	got := must(Suggest(t.Context(), net, []int{gateway}, request)).Backup
	if !got.Screened || got.Sites[0].Site != net.Nodes[gateway].ID || got.Sites[0].Dependents != gateway {
		t.Errorf("got %+v, want the gateway, screened", got)
	}
}

func TestSiteOutagesMustFitTheNetwork(t *testing.T) {
	for _, own := range [][]float64{{0}, {0, 0.1}, {0, -0.1}} {
		request := Request{NewLink: topology.Unavailability(0.01), SiteOutages: own}
		if _, err := Suggest(t.Context(), nettest.Chain(1, 0.01), []int{0}, request); err == nil {
			t.Errorf("%v is taken for two sites that never fail", own)
		}
	}
}
