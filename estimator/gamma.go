package estimator

import (
	"math"
	"math/rand/v2"
)

// A gamma distribution of a rate, with mean count/seconds.
type gamma struct{ count, seconds float64 }

// sample draws a rate, from a fresh source if src is nil. gonum's distuv would bring its matrices into the binary.
func (g gamma) sample(src rand.Source) float64 {
	if src == nil {
		src = rand.NewPCG(rand.Uint64(), rand.Uint64())
	}
	return standardGamma(g.count, rand.New(src)) / g.seconds
}

// standardGamma draws from Gamma(shape, 1), by the method of Marsaglia and Tsang (2000):
// with x normal, d(1 + x/√(9d))³ is close to that distribution, and rejection corrects it.
func standardGamma(shape float64, random *rand.Rand) float64 {
	if shape == 1 {
		return random.ExpFloat64()
	}
	if shape < 1 {
		// Gamma(a) = Gamma(a+1) · U^(1/a).
		scale := math.Pow(random.Float64(), 1/shape)
		return scale * standardGamma(shape+1, random)
	}
	d := shape - 1.0/3
	c := 1 / (3 * math.Sqrt(d))
	for {
		x := random.NormFloat64()
		root := 1 + c*x
		if root <= 0 {
			continue
		}
		v := root * root * root
		u := random.Float64()
		// The first test is a lower bound of the second, which spares most draws the logarithms.
		if u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}
