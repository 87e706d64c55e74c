// Package tally holds arithmetics that a tape can be replayed over. In each, the
// zero value is an event that cannot happen.
package tally

import "math"

// A Power is the leading term c*h^d of a chance, as h tends to 0. It keeps ln c,
// so with d = 0 it is a plain chance that cannot underflow.
type Power struct {
	Possible      bool
	Exponent, Log float64
}

// NewPower returns the Power with the exponent and the natural logarithm of its coefficient.
func NewPower(exponent, log float64) Power {
	if math.IsInf(log, -1) {
		return Power{}
	}
	return Power{true, exponent, log}
}

// One returns the Power of what is certain.
func (Power) One() Power { return Power{Possible: true} }

// Coefficient returns c, which may overflow or underflow.
func (x Power) Coefficient() float64 {
	if !x.Possible {
		return 0
	}
	return math.Exp(x.Log)
}

// Times returns the Power of both events.
func (x Power) Times(y Power) Power {
	if !x.Possible || !y.Possible {
		return Power{}
	}
	return NewPower(x.Exponent+y.Exponent, x.Log+y.Log)
}

// PlusTimes returns x plus a times b.
func (x Power) PlusTimes(a, b Power) Power {
	y := a.Times(b)
	switch {
	case !y.Possible:
		return x
	case x.Possible && Tied(x.Exponent, y.Exponent):
		return Power{true, x.Exponent, AddLogs(x.Log, y.Log)}
	case x.Possible && x.Exponent < y.Exponent:
		return x
	}
	return y
}

// Add is PlusTimes with a factor h for each loss: the first term of a Polynomial.
func (x Power) Add(a, b Power, losses int) Power {
	a.Exponent += float64(losses)
	return x.PlusTimes(a, b)
}

// Tied reports whether two sums of exponents differ by no more than rounding,
// as 0.1+0.2 and 0.3 do.
func Tied(x, y float64) bool {
	const rounding = 1e-11
	return math.Abs(x-y) <= rounding*math.Abs(x)
}

// AddLogs returns ln(e^x + e^y), for finite x and y.
func AddLogs(x, y float64) float64 {
	if x < y {
		x, y = y, x
	}
	return x + math.Log1p(math.Exp(y-x))
}
