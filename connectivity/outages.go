package connectivity

import (
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/topology"
)

// keepRates stores a part's rates of outages.
func (g *glue) keepRates(i int, p *part, s *scratch) {
	for local, v := range p.nodes[1:] {
		g.cutOffRate[v] = s.CutOffRate[1+local]
	}
	if s.halfWidth > 0 {
		g.results[i].rate = s.sampledRate
		return
	}
	// The part breaks when an input fails while it is decisive (Vesely's formula).
	for local, frequency := range s.frequencies {
		g.results[i].rate += frequency * s.Importance[local]
	}
}

// outageRates returns how often, per second, the network and each node go from connected to
// cut off, by the product rule on the latest figures. It returns false unless all that can fail has a rate.
func (a *Analyzer) outageRates() (network float64, nodes []float64, known bool) {
	if !a.ratesKnown() {
		return 0, nil, false
	}
	cutOff := a.figures.CutOff[:a.layout.root+1]
	nodes = make([]float64, len(cutOff))
	for i := range a.layout.parts {
		p := &a.layout.parts[i]
		r := &a.results[i]
		network = network*r.whole + r.before*r.rate
		for _, v := range p.nodes[1:] {
			if a.reaches(v) {
				nodes[v] = max(block.EitherRate(cutOff[p.entry()], nodes[p.entry()], a.cutOff[v], a.cutOffRate[v]), 0)
			}
		}
	}
	return max(network, 0), nodes, true
}

func (a *Analyzer) ratesKnown() bool {
	hasRate := func(r topology.Reliability) bool { return r.FailureRate > 0 }
	if a.options.Method == Asymptotic || !slices.ContainsFunc(a.layout.reliability, hasRate) {
		return false
	}
	for i := range a.layout.parts {
		onlyLocalBound := a.programs[i].tape == nil && a.results[i].halfWidth == 0
		if onlyLocalBound && a.reaches(a.layout.parts[i].entry()) {
			return false
		}
	}
	for _, p := range a.structure().parts {
		for _, element := range p.inputs {
			r := &a.layout.reliability[element]
			if r.Up > 0 && r.Down > 0 && r.FailureRate == 0 {
				return false
			}
		}
	}
	return true
}

// newOutages describes something that is cut off with the given chance and rate
// per second. The result points into room, so that many can share one allocation.
func newOutages(chance, rate float64, room *[2]float64) Outages {
	perYear, mean := &room[0], &room[1]
	*perYear = rate * topology.Year.Seconds()
	*mean = chance / rate
	if rate > 0 && *mean <= math.MaxFloat64 {
		return Outages{OutagesPerYear: perYear, MeanOutageSeconds: mean}
	}
	return Outages{OutagesPerYear: perYear}
}
