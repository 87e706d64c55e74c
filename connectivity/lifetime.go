package connectivity

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/life"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/topology"
)

// A Mission says what must stay connected while nothing is repaired.
type Mission struct {
	// Each of Sites must keep a path to one of Gateways. Nil stands for every site.
	Gateways, Sites []int
	// Seconds are the times to give the survival at.
	Seconds []float64
	// Ages has the seconds that each link has already lasted. Nil means that all are new.
	Ages []float64
}

// A Lifetime is how long a Mission lasts. Its JSON form is what the reliad command prints.
type Lifetime struct {
	// Method is Exact or Bounded.
	Method Method `json:"method"`
	// Error is the largest among Survival.
	Error float64 `json:"error"`
	// Survival is at the times asked for, and Curve at even steps for drawing.
	Survival []Survival `json:"survival"`
	Curve    []Survival `json:"curve"`
	// MeanSeconds and MedianSeconds are nil if the mission may last for ever.
	MeanSeconds   *float64 `json:"mean_seconds"`
	MedianSeconds *float64 `json:"median_seconds"`
	// With the bounded method, those are the middles of these ranges.
	MeanRange   *[2]float64 `json:"mean_range_seconds,omitempty"`
	MedianRange *[2]float64 `json:"median_range_seconds,omitempty"`
	// Early and Late are nil if the mission fails at once or never, or if Warnings says so.
	Early    *Tail    `json:"early"`
	Late     *Tail    `json:"late"`
	Warnings []string `json:"warnings"`
}

// Survival is the chance that a mission still holds after some time.
type Survival struct {
	Seconds     float64 `json:"seconds"`
	Probability float64 `json:"probability"`
	// Failure is 1 - Probability, with all its digits at the times asked for.
	Failure float64 `json:"failure"`
	// The logarithms are given at the times asked for, where they are exact and finite.
	Log10Probability *float64 `json:"log10_probability,omitempty"`
	Log10Failure     *float64 `json:"log10_failure,omitempty"`
	// Error bounds that of Probability and Failure.
	Error float64 `json:"error,omitempty"`
}

// ErrNoLife says that nothing tells how long a link lasts.
var ErrNoLife = errors.New("states neither a life nor a mean time between failures")

// Survive works out how long a mission lasts with no repairs. All starts up, but
// for what has unavailability 1. A link follows its Life, or else fails at its
// FailureRate, as do routers and risks. One with neither never fails if its
// unavailability is 0; otherwise a link is refused with ErrNoLife, and a router
// or risk is left out with a warning. The asymptotic method is taken as Auto.
func Survive(ctx context.Context, net *topology.Network, mission Mission, options Options) (*Lifetime, error) {
	options = options.withDefaults().withoutAsymptotic()
	if err := errors.Join(options.validate(), net.Validate(), mission.validate(net)); err != nil {
		return nil, err
	}
	s, err := newSurvivor(net, mission)
	if err != nil {
		return nil, err
	}
	l := &Lifetime{Method: Exact, Survival: []Survival{}, Curve: []Survival{}, Warnings: append([]string{}, s.warnings...)}
	if s.stranded {
		l.MeanSeconds, l.MedianSeconds = new(0.0), new(0.0)
		for _, t := range mission.Seconds {
			l.Survival = append(l.Survival, Survival{Seconds: t, Failure: 1})
		}
		return l, nil
	}
	if err := s.compile(ctx, mission.Seconds, options); err != nil {
		return nil, err
	}
	l.Method = s.method
	for _, t := range mission.Seconds {
		at := s.precisely(ctx, t)
		l.Survival, l.Error = append(l.Survival, at), max(l.Error, at.Error)
	}
	l.addAverages(ctx, s)
	l.addTails(ctx, s, options)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return l, nil
}

func (m Mission) validate(net *topology.Network) error {
	if _, err := checkGateways(net, m.Gateways); err != nil {
		return err
	}
	switch {
	case slices.ContainsFunc(m.Sites, func(v int) bool { return v < 0 || v >= len(net.Nodes) }):
		return fmt.Errorf("sites %v are not all among the %d nodes", m.Sites, len(net.Nodes))
	case slices.ContainsFunc(m.Seconds, func(t float64) bool { return !(t >= 0) || math.IsInf(t, 0) }):
		return fmt.Errorf("times %v must be finite and not negative", m.Seconds)
	case m.Ages != nil && len(m.Ages) != len(net.Links):
		return fmt.Errorf("there are %d ages for %d links", len(m.Ages), len(net.Links))
	}
	return nil
}

// addAverages fills the median, the mean and the curve.
func (l *Lifetime) addAverages(ctx context.Context, s *survivor) {
	if s.bounds(ctx, life.Forever)[high] > 0 {
		if s.bounds(ctx, life.Forever)[low] == 0 {
			l.Warnings = append(l.Warnings, "the mean and median could not be bounded within the budget")
		}
		return
	}
	tolerance := 1e-9
	if s.method == Bounded {
		tolerance = 1e-5 // bounds have kinks, and are seldom closer than this
	}
	var median, mean [2]float64
	for side := range median {
		curve := life.Curve(func(t float64) float64 { return s.bounds(ctx, t)[side] })
		median[side] = curve.Median()
		mean[side] = curve.Mean(median[side], tolerance)
	}
	l.MedianSeconds, l.MeanSeconds = new((median[low]+median[high])/2), new((mean[low]+mean[high])/2)
	if s.method == Bounded {
		const slack = 1e-4 // for the quadrature
		l.MedianRange, l.MeanRange = &median, &[2]float64{mean[low] * (1 - slack), mean[high] * (1 + slack)}
	}

	// The curve ends where little is left, unless a long tail would squeeze all else.
	const steps, little, longest = 60, 0.02, 6
	end := median[high]
	for end < longest*median[high] && s.bounds(ctx, end)[high] > little {
		end += median[high] / 4
	}
	for i := range steps + 1 {
		l.Curve = append(l.Curve, s.roughly(ctx, end*float64(i)/steps))
	}
}

func log10Of(p tally.Power) *float64 {
	if !p.Possible {
		return nil
	}
	return new(min(p.Log, 0) / math.Ln10)
}
