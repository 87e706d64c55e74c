package topology

// Traits are the properties of a link that only some questions need.
type Traits struct {
	Length, Capacity, Cost float64
	// Coefficient and Exponent are c and d in the limiting regimes, such as q ~ c*h^d.
	Coefficient, Exponent float64
	Life                  Life
}

// DefaultTraits returns the traits of a link that states none.
func DefaultTraits() Traits {
	return Traits{Length: 1, Capacity: 1, Cost: 1, Coefficient: 1, Exponent: 1}
}

// TraitsOrDefault returns the link's traits, or the default ones.
func (l Link) TraitsOrDefault() Traits {
	if l.Traits == nil {
		return DefaultTraits()
	}
	return *l.Traits
}

// A Law is a family of distributions for the time to a link's first failure.
type Law string

// The laws, with the chance of surviving to time t for scale s and shape k.
const (
	Exponential Law = "exponential" // exp(-t/s)
	Weibull     Law = "weibull"     // exp(-(t/s)^k)
	Gompertz    Law = "gompertz"    // exp(-k(e^(t/s) - 1))
)

// Life is how long a link lasts without repair. The zero value stands for the
// exponential law at the link's failure rate.
type Life struct {
	Law Law
	// Scale is in seconds.
	Scale, Shape float64
}
