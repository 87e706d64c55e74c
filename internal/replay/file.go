package replay

import (
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/topology"
)

// FromFile returns an input, still without its past, in which the figures
// that a network states are the priors. Links that state none have that of the kind.
func FromFile(net *topology.Network, kind estimator.Kind) *Input {
	in := &Input{Network: net, HalfLife: estimator.DefaultHalfLife}
	for i := range net.Links {
		in.Links = append(in.Links, forecast.Subject{Kind: kind, Prior: priorOf(net.Links[i].Reliability, kind)})
	}
	for v := range net.Nodes {
		in.Sites = append(in.Sites, forecast.Subject{Kind: estimator.Router, Prior: priorOf(net.Nodes[v].Reliability, estimator.Router)})
	}
	return in
}

// priorOf returns the prior with a stated unavailability. Unless a failure
// rate is stated too, its repairs take as long as the kind's.
func priorOf(stated topology.Reliability, kind estimator.Kind) estimator.Prior {
	if !stated.Stated() {
		return kind.Prior()
	}
	// A prior's times must be positive and fit a time.Duration, which "never fails" does not.
	const (
		shortest = float64(time.Microsecond)
		longest  = float64(200 * topology.Year)
	)
	odds := min(max(stated.Down/stated.Up, shortest/longest), longest/shortest)
	mtbf := float64(kind.Prior().MTTR) / odds
	if stated.FailureRate > 0 {
		mtbf = float64(time.Second) / stated.FailureRate
	}
	mtbf = min(max(mtbf, shortest, shortest/odds), longest, longest/odds)
	// Rounding gives the links that state the same figures the same prior, and so one pool.
	return estimator.Prior{MTBF: time.Duration(mtbf).Round(time.Microsecond), MTTR: time.Duration(mtbf * odds).Round(time.Microsecond)}
}
