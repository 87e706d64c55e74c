package connectivity

import (
	"context"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/life"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/topology"
)

// A Tail is the limit of the survival S at early or late times t, in seconds
// (Tsitsiashvili, Asymptotic Analysis of Reliability in Recursively Defined
// Networks, section 5). With Exponent D and Coefficient C:
//
//	Regime    Law
//	strong    weibull      1 - S ~ C t^D       early
//	weak      exponential  S ~ C exp(-D t)     late
//	weak-exp  weibull      ln S ~ -C t^D       late
//	weak-exp  gompertz     ln S ~ -C exp(D t)  late
type Tail struct {
	Regime string `json:"regime"`
	// Law is the family whose tail has this form.
	Law      topology.Law `json:"law"`
	Exponent float64      `json:"exponent"`
	// Coefficient is nil if it is too large or too small for a float64.
	Coefficient      *float64 `json:"coefficient"`
	Log10Coefficient float64  `json:"log10_coefficient"`
}

func newTail(regime string, law topology.Law, p tally.Power) *Tail {
	const leastNormal = 0x1p-1022
	t := &Tail{Regime: regime, Law: law, Exponent: p.Exponent, Log10Coefficient: p.Log / math.Ln10}
	if c := p.Coefficient(); c >= leastNormal && c <= math.MaxFloat64 {
		t.Coefficient = &c
	}
	return t
}

func (l *Lifetime) addTails(ctx context.Context, s *survivor, options Options) {
	within, cancel := context.WithTimeout(ctx, options.TimeBudget)
	defer cancel()
	switch early, found := s.early(within); {
	case !found:
		l.Warnings = append(l.Warnings, "the early tail could not be found within the budget")
	case early.Possible:
		l.Early = newTail("strong", topology.Weibull, early)
	}
	if s.method == Bounded {
		l.Warnings = append(l.Warnings, "the late tail is left out, since it needs every block to be solved exactly")
	} else if ctx.Err() == nil {
		l.Late = s.late()
	}
}

// early sums over the cuts with the least sum of exponents.
func (s *survivor) early(ctx context.Context) (broken tally.Power, found bool) {
	broken = outcomeOf(s, life.Law.Early).Broken
	for i, prog := range s.programs {
		if !prog.exact() {
			own, found := s.earlyByFlows(ctx, &s.parts[i])
			if !found {
				return broken, false
			}
			broken = broken.PlusTimes(own, own.One())
		}
	}
	return broken, true
}

// earlyByFlows does that for a wide part. Flows need whole numbers, so exponents
// go in millionths; time goes in years, which keeps the products within range.
func (s *survivor) earlyByFlows(ctx context.Context, p *part) (broken tally.Power, found bool) {
	const millionths, steepest = 1e6, 100 // so that the sum over a cut fits 32 bits
	logYear := math.Log(topology.Year.Seconds())
	failures := make([]block.Term, len(p.inputs))
	for i, element := range p.inputs {
		switch down := s.laws[element].Early().Down; {
		case down.Exponent > steepest:
			return broken, false
		case down.Possible:
			order := max(1, int(math.Round(down.Exponent*millionths)))
			failures[i] = block.Term{Order: order, Count: 1, Sum: math.Exp(down.Log + down.Exponent*logYear)}
		}
	}
	term, err := cuts.Smallest(ctx, &p.Block, failures)
	if err != nil || term.Count == 0 {
		return broken, err == nil
	}
	exponent := float64(term.Order) / millionths
	return tally.NewPower(exponent, math.Log(term.Sum)-exponent*logYear), term.Sum > 0 && term.Sum <= math.MaxFloat64
}

// late finds the set of elements that holds the mission together for longest.
func (s *survivor) late() *Tail {
	decay := outcomeOf(s, life.Law.Late).Whole
	leading := tally.NewPower(decay.Exponent, decay.Log)
	outlasts := func(p part) bool {
		return slices.ContainsFunc(p.inputs, func(element int32) bool { return s.laws[element].OutlastsExponential() })
	}
	switch {
	case decay.Pace == life.DoublyExponential:
		return newTail("weak-exp", topology.Gompertz, leading)
	case decay.Pace != life.Stretched:
		return nil
	case decay.Exponent != 1 || slices.ContainsFunc(s.parts, outlasts):
		return newTail("weak-exp", topology.Weibull, leading)
	}
	// Only exponential lives are left in the end, and then the tail has a constant factor too.
	return newTail("weak", topology.Exponential, outcomeOf(s, life.Law.LateExponential).Whole)
}
