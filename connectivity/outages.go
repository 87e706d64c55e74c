package connectivity

import (
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/topology"
)

// step is the imaginary one of outageRates, in seconds.
const step = 1e-40

// outageRates returns how often, per second, the network and each node go from
// connected to cut off. It returns false unless all that can fail has a rate.
//
// An outage starts when something fails while it is decisive, so the rate is
// the sum over inputs of failure rate * Up * dF/dDown (Vesely's formula). That is
// F's derivative in one direction, and one replay with a tiny imaginary step in
// that direction gives it for every node, without taking any difference.
func (a *Analyzer) outageRates() (network float64, nodes []float64, known bool) {
	if !a.ratesKnown() {
		return 0, nil, false
	}
	var s rateScratch
	cutOff := make([]complex128, a.layout.graph.Nodes())
	whole, broken := complex128(1), complex128(0)
	for i := range a.layout.parts {
		p := &a.layout.parts[i]
		f := a.ratesOf(&s, p, a.programs[i])
		whole, broken = whole*f.Whole, broken+whole*f.Broken
		for local, v := range p.nodes[1:] {
			cutOff[v] = either(cutOff[p.entry()], f.CutOff[1+local])
		}
	}
	nodes = make([]float64, a.layout.nodes)
	for v := range nodes {
		nodes[v] = max(imag(cutOff[v])/step, 0)
	}
	if a.stranded {
		return 0, nodes, true
	}
	if real(whole) < real(broken) {
		broken = -whole // which has the digits
	}
	return max(imag(broken)/step, 0), nodes, true
}

// A rateScratch holds one part's inputs and figures at a time, with their rates of change.
type rateScratch struct {
	block.Figures[complex128]
	chances []block.Chance[complex128]
	player  tape.RatePlayer
}

// ratesOf returns a part's chances, with their rates of change as imaginary parts.
func (a *Analyzer) ratesOf(s *rateScratch, p *part, prog *program) *block.Figures[complex128] {
	known := a.answerFor(p, prog)
	if known != nil && known.rates != nil {
		return known.rates
	}
	s.chances = resize(s.chances, len(p.inputs))
	s.CutOff = resize(s.CutOff, len(p.Needed))
	for local, element := range p.inputs {
		r := a.layout.reliability[element]
		if r.Down == 0 {
			r.FailureRate = 0
		}
		flow := step * r.FailureRate * r.Up
		s.chances[local] = block.Chance[complex128]{Up: complex(r.Up, -flow), Down: complex(r.Down, flow)}
	}
	s.player.Play(&a.scratch.player, prog.tape, s.chances, &s.Figures)
	if known != nil {
		known.rates = &block.Figures[complex128]{Whole: s.Whole, Broken: s.Broken, CutOff: slices.Clone(s.CutOff)}
	}
	return &s.Figures
}

func (a *Analyzer) ratesKnown() bool {
	if a.options.Method == Asymptotic || slices.ContainsFunc(a.programs, func(p *program) bool { return p.tape == nil }) {
		return false
	}
	for i := range a.layout.parts {
		for _, element := range a.layout.parts[i].inputs {
			if r := a.layout.reliability[element]; r.Up > 0 && r.Down > 0 && r.FailureRate == 0 {
				return false
			}
		}
	}
	return slices.ContainsFunc(a.layout.reliability, func(r topology.Reliability) bool { return r.FailureRate > 0 })
}

// newOutages describes something that is cut off with the given chance and rate per second.
func newOutages(chance, rate float64) Outages {
	perYear := rate * topology.Year.Seconds()
	o := Outages{OutagesPerYear: &perYear}
	if mean := chance / rate; rate > 0 && mean <= math.MaxFloat64 {
		o.MeanOutageSeconds = &mean
	}
	return o
}
