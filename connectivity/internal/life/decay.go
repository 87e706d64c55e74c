package life

import (
	"cmp"

	"github.com/reliad/reliad/connectivity/internal/tally"
)

// A Pace is a family of ways in which a chance can fall as t grows.
type Pace int8

// The paces, fastest first.
const (
	Impossible        Pace = iota
	DoublyExponential      // ln P ~ -c*e^(d*t)
	Stretched              // ln P ~ -c*t^d
	Constant
)

// A Decay is the leading term of the logarithm of a chance, as t grows. It is an
// arithmetic for a tape: of two alternatives the slower counts, and of two
// requirements the faster.
type Decay struct {
	Pace Pace
	// Exponent is d, and Log is ln c.
	Exponent, Log float64
}

// One returns the Decay of what is certain.
func (Decay) One() Decay { return Decay{Pace: Constant} }

// PlusTimes returns x plus a times b.
func (x Decay) PlusTimes(a, b Decay) Decay {
	switch order := a.compare(b); {
	case order < 0:
		a = b
	case order == 0 && a.Pace != Constant && a.Pace != Impossible:
		a.Log = tally.AddLogs(a.Log, b.Log)
	}
	if cmp.Or(x.compare(a), cmp.Compare(x.Log, a.Log)) < 0 {
		return x
	}
	return a
}

// compare is positive if x falls faster than y, whatever their coefficients.
func (x Decay) compare(y Decay) int {
	if x.Pace != y.Pace || tally.Tied(x.Exponent, y.Exponent) {
		return cmp.Compare(y.Pace, x.Pace)
	}
	return cmp.Compare(x.Exponent, y.Exponent)
}
