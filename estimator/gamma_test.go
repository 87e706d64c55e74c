package estimator

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestGammaDrawsFollowTheirDistribution(t *testing.T) {
	const draws = 20_000
	// Kolmogorov's statistic passes this by chance once in 100,000 times.
	limit := 2.5 / math.Sqrt(draws)
	for _, count := range []float64{0.05, 0.6, 1, 1.01, 2, 7.5, 1e4} {
		g := gamma{count: count, seconds: 3600}
		src := rand.NewPCG(1, 2)
		rates := make([]float64, draws)
		for i := range rates {
			rates[i] = g.sample(src)
		}
		slices.Sort(rates)
		want := distuv.Gamma{Alpha: g.count, Beta: g.seconds}
		for i, rate := range rates {
			if share := float64(i) / draws; math.Abs(want.CDF(rate)-share) > limit {
				t.Fatalf("count %v: %v of the draws are below %v, want %v", count, share, rate, want.CDF(rate))
			}
		}
	}
}
