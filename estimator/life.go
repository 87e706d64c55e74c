package estimator

import (
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/topology"
)

// An Uptime runs from a repair to the next failure.
type Uptime struct {
	Length time.Duration
	// Censored says that it has not ended in a failure, so it lasted at least Length.
	Censored bool
}

// What it takes for a law to replace the exponential. Where nothing ages, the
// likelihood ratio passes ClearRatio for about one link in 300, so a network of
// ordinary size seldom has one. With fewer failures it does so more often.
const (
	ClearRatio    = 10
	LeastFailures = 8
)

// A LifeFit is the law of the time from a link's repair to its next failure.
type LifeFit struct {
	// Life is zero if no failure was seen.
	Life     topology.Life
	Failures int
	// Ratio is twice the gain in log-likelihood of the better of Weibull's and
	// Gompertz's laws over the exponential; 0 with fewer than LeastFailures.
	Ratio float64
}

// WearingOut reports whether failure grows likelier the longer the link has been up.
func (f LifeFit) WearingOut() bool {
	return f.Life.Law == topology.Gompertz || f.Life.Law == topology.Weibull && f.Life.Shape > 1
}

// FitLife finds the likeliest law, and keeps the exponential unless the evidence
// for another is clear. An up-time within BurstWindow is the last fault still
// flapping. It is left out, and the rest are taken on condition of outlasting that.
func FitLife(uptimes []Uptime) LifeFit {
	s := newSample(uptimes)
	fit := LifeFit{Failures: len(s.failures)}
	if fit.Failures == 0 {
		return fit
	}
	flat, rate := s.profile(weibull, 1)
	fit.Life = topology.Life{Law: topology.Exponential, Scale: s.unit / rate}
	if fit.Failures < LeastFailures {
		return fit
	}
	var best topology.Life
	for _, f := range [...]family{weibull, gompertz} {
		parameter := s.likeliest(f)
		gain, factor := s.profile(f, parameter)
		if ratio := 2 * (gain - flat); ratio > fit.Ratio {
			fit.Ratio, best = ratio, f.life(parameter, factor)
		}
	}
	if fit.Ratio > ClearRatio {
		fit.Life = best
		fit.Life.Scale *= s.unit
	}
	return fit
}

// A family has the cumulative hazards c*H(t, k), for any factor c.
type family struct {
	cumulative, logHazard func(t, k float64) float64
	life                  func(k, c float64) topology.Life
}

var (
	weibull = family{
		cumulative: math.Pow,
		logHazard:  func(t, k float64) float64 { return math.Log(k) + (k-1)*math.Log(t) },
		life: func(k, c float64) topology.Life {
			return topology.Life{Law: topology.Weibull, Scale: math.Pow(c, -1/k), Shape: k}
		},
	}
	gompertz = family{
		cumulative: func(t, k float64) float64 { return math.Expm1(k * t) },
		logHazard:  func(t, k float64) float64 { return math.Log(k) + k*t },
		life: func(k, c float64) topology.Life {
			return topology.Life{Law: topology.Gompertz, Scale: 1 / k, Shape: c}
		},
	}
)

// A sample measures time in its longest up-time, so that no power overflows.
type sample struct {
	unit, start   float64 // in seconds, and BurstWindow in that unit
	all, failures []float64
}

func newSample(uptimes []Uptime) (s sample) {
	uptimes = slices.DeleteFunc(slices.Clone(uptimes), func(u Uptime) bool { return u.Length <= BurstWindow })
	for _, u := range uptimes {
		s.unit = max(s.unit, u.Length.Seconds())
	}
	s.start = BurstWindow.Seconds() / s.unit
	for _, u := range uptimes {
		t := u.Length.Seconds() / s.unit
		if s.all = append(s.all, t); !u.Censored {
			s.failures = append(s.failures, t)
		}
	}
	return s
}

// profile returns the log-likelihood of k at its best factor, which is the
// number of failures over the hazard that all the up-times have run.
func (s sample) profile(f family, k float64) (logLikelihood, factor float64) {
	before, exposure, failures := f.cumulative(s.start, k), 0.0, float64(len(s.failures))
	for _, t := range s.all {
		exposure += f.cumulative(t, k) - before
	}
	for _, t := range s.failures {
		logLikelihood += f.logHazard(t, k)
	}
	factor = failures / exposure
	return logLikelihood + failures*(math.Log(factor)-1), factor
}

// likeliest searches for k between 1/50 and 50. Up-times that are all alike, as
// with a nightly reboot, would otherwise drive it to infinity.
func (s sample) likeliest(f family) float64 {
	const most, precision = 50, 1e-6
	score := func(logK float64) float64 {
		logLikelihood, _ := s.profile(f, math.Exp(logK))
		return logLikelihood
	}
	// The profile has one peak, so a golden-section search finds it. The peak lies
	// between near and far, and best is the best point so far, nearer to near.
	const short = 2 - math.Phi
	near, far := -math.Log(most), math.Log(most)
	best := near + short*(far-near)
	for top := score(best); math.Abs(far-near) > precision; {
		next := best + short*(far-best)
		if value := score(next); value > top {
			near, best, top = best, next, value
		} else {
			near, far = next, near
		}
	}
	return math.Exp(best)
}
