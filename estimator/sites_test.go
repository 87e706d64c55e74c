package estimator_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/topology"
)

// A ring of ringSites radio links through the gateway, site 0, with a spur on every other site.
const ringSites, allSites = 8, 12

func ringWithSpurs() *topology.Network {
	net := &topology.Network{}
	for site := range allSites {
		peer := (site + 1) % ringSites
		if site >= ringSites {
			peer = 2*(site-ringSites) + 1
		}
		net.Nodes = append(net.Nodes, topology.Node{ID: strconv.Itoa(site)})
		net.Links = append(net.Links, topology.Link{ID: strconv.Itoa(site), A: site, B: peer})
	}
	return net
}

// deliver runs the links for a year, and returns the seconds that each site is cut off.
func deliver(net *topology.Network, links []*trueLink) (cutOff [allSites]float64) {
	for left := year.Seconds(); left > 0; {
		step := left
		for _, l := range links {
			step = min(step, l.left)
		}
		reached := [allSites]bool{0: true}
		for grew := true; grew; {
			grew = false
			for i, l := range net.Links {
				if !links[i].down && reached[l.A] != reached[l.B] {
					reached[l.A], reached[l.B], grew = true, true, true
				}
			}
		}
		for site := range cutOff {
			if !reached[site] {
				cutOff[site] += step
			}
		}
		for _, l := range links {
			l.run(step)
		}
		left -= step
	}
	return cutOff
}

// With -v, this prints the table in docs/estimates.md.
func TestCalibrationOfSites(t *testing.T) {
	needsFullSample(t)
	t.Parallel()
	net, analyzer := ringWithSpurs(), connectivity.NewAnalyzer(connectivity.Options{})
	for _, w := range worlds {
		// Worse links give more outages to count, and take longer to simulate.
		networks := int(2000 / max(1, w.worse))
		random := rand.New(rand.NewPCG(6, 6))
		var predicted, delivered [2]float64 // hours a year, of a site on the ring and of one on a spur
		for range networks {
			links := make([]*trueLink, len(net.Links))
			for i := range links {
				links[i] = w.link(estimator.Radio, random)
				links[i].run(year.Seconds())
				p := links[i].prior.Update(links[i].evidence)
				net.Links[i].Reliability = topology.MeanTimes(p.MTBF(), p.MTTR())
			}
			if err := analyzer.Load(t.Context(), net, []int{0}); err != nil {
				t.Fatal(err)
			}
			figures, err := analyzer.Figures(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			for site, seconds := range deliver(net, links) {
				class := site / ringSites
				sites := float64(networks * []int{ringSites - 1, allSites - ringSites}[class])
				predicted[class] += figures.CutOff[site] * year.Hours() / sites
				delivered[class] += seconds / 3600 / sites
			}
		}
		for class, name := range []string{"ring", "spur"} {
			ratio := predicted[class] / delivered[class]
			t.Logf("%-22s %s: predicted %.3g h, delivered %.3g h, ratio %.2f", w.name, name, predicted[class], delivered[class], ratio)
			if w.worse == 1 && (ratio < 0.8 || ratio > 1.25) {
				t.Errorf("%s: the %s is predicted %.2f times the downtime that it gets", w.name, name, ratio)
			}
		}
	}
}
