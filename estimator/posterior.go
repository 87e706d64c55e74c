package estimator

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
)

// The priors' shapes are the least whole numbers for which the failure rate and
// the repair time have means: as vague as they can be.
const (
	failureShape = 1
	repairShape  = 2
)

// A Posterior is the belief about the failure rate λ and the repair rate μ after
// some evidence: two independent gamma distributions. Get one from [Prior.Update].
type Posterior struct {
	failure, repair gamma
	priorShare      float64
}

// Update returns the belief that follows from the prior and the evidence.
func (p Prior) Update(e Evidence) Posterior {
	gain := e.gain()
	failure := gamma{failureShape + gain*e.Faults, failureShape*p.MTBF.Seconds() + gain*e.UpSeconds}
	repair := gamma{repairShape + gain*e.Repairs, (repairShape-1)*p.MTTR.Seconds() + gain*e.DownSeconds}
	// E[λ] and E[1/μ] are each a weighted mean of the prior's figure and the measured one.
	inFailures := failureShape * p.MTBF.Seconds() / failure.seconds
	inRepairs := (repairShape - 1) / (repair.count - 1)
	// Real repairs are mostly quick and now and then very long. The more uneven they
	// are, the less each says (quasi-likelihood): keep their mean, and widen the belief.
	count := repairShape + gain*e.Repairs/e.dispersion()
	repair = gamma{count, repair.seconds * (count - 1) / (repair.count - 1)}
	return Posterior{failure: failure, repair: repair, priorShare: (inFailures + inRepairs) / 2}
}

// MTBF returns the mean up time between failures, 1/E[λ], in seconds.
func (p Posterior) MTBF() float64 { return p.failure.seconds / p.failure.count }

// MTTR returns the mean time to repair, E[1/μ], in seconds.
func (p Posterior) MTTR() float64 { return p.repair.seconds / (p.repair.count - 1) }

// Unavailability returns MTTR/(MTBF+MTTR). While it is small, this is the mean of
// λ/(λ+μ), the figure that makes a network's predicted downtime right on average.
func (p Posterior) Unavailability() float64 { return p.MTTR() / (p.MTBF() + p.MTTR()) }

// Interval returns the central 90% credible interval of the unavailability.
func (p Posterior) Interval() (low, high float64) { return p.quantile(0.05), p.quantile(0.95) }

// quantile is exact: with each rate scaled by its seconds, λ/(λ+μ) has a beta
// distribution, and the unavailability rises with it.
func (p Posterior) quantile(level float64) float64 {
	x := mathext.InvRegIncBeta(p.failure.count, p.repair.count, level)
	failing, mending := x/p.failure.seconds, (1-x)/p.repair.seconds
	return failing / (failing + mending)
}

// Sample draws a mean time between failures and a mean time to repair, in seconds.
func (p Posterior) Sample(src rand.Source) (mtbf, mttr float64) {
	return 1 / p.failure.sample(src), 1 / p.repair.sample(src)
}

// PriorShare returns the weight of the prior in Unavailability, from 1 with no
// evidence down to 0: the mean of its weights in the failure rate and in the
// repair time. It stays above a half until a repair has been seen.
func (p Posterior) PriorShare() float64 { return p.priorShare }
