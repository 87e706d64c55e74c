package connectivity

import (
	"fmt"

	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/topology"
)

// MaxGrowthDistribution is the most links for which Grow gives the whole
// distribution. Well before that, it is close to its normal limit.
const MaxGrowthDistribution = 20_000

// Growth is the number of islands in a network that is grown at random.
type Growth struct {
	Links int `json:"links"`
	// Mean and Variance are exact, over both the shapes and the failures.
	Mean     float64 `json:"mean"`
	Variance float64 `json:"variance"`
	// MeanPerLink and VariancePerLink are the limits A and B: after n links, the
	// count is close to normal with mean An and variance Bn.
	MeanPerLink     float64 `json:"mean_per_link"`
	VariancePerLink float64 `json:"variance_per_link"`
	// Distribution[k] is the chance of k+1 islands. It is empty past MaxGrowthDistribution.
	Distribution []float64 `json:"distribution"`
}

// Grow counts the islands of a network that starts as one link and grows to so
// many. Each new link goes in series with the whole with probability series, and
// else in parallel with it.
//
// The limits are those of Tsitsiashvili and Osipova, Theorem 12.
func Grow(links int, series float64, link topology.Reliability) (*Growth, error) {
	if err := link.Validate(); err != nil {
		return nil, err
	}
	if links < 1 || !(series >= 0 && series <= 1) {
		return nil, fmt.Errorf("growth needs at least 1 link and a share in series from 0 to 1, not %d and %v", links, series)
	}
	moments := grow(links, series, link, tally.NewMoments, tally.Moments.Add)
	g := &Growth{Links: links, Mean: moments.Mean, Variance: moments.Variance, Distribution: []float64{}}
	if links <= MaxGrowthDistribution {
		g.Distribution = grow(links, series, link, tally.NewPolynomial, new(tally.Workshop).Add).Spread(links + 1)
	}
	// A link that is up and in parallel joins the ends; one that is down and in series parts them.
	if joins, parts := (1-series)*link.Up, series*link.Down; parts > 0 {
		joined, apart := joins/(joins+parts), parts/(joins+parts)
		g.MeanPerLink = apart * parts
		g.VariancePerLink = g.MeanPerLink * (1 - g.MeanPerLink + 2*joined*apart)
	}
	return g, nil
}

// grow follows the Markov chain of whether the network's two ends are joined,
// squaring its matrix, so that a billion links take thirty steps.
func grow[T any](links int, series float64, link topology.Reliability, of func(float64) T, add func(sum, a, b T, more int) T) (total T) {
	const apart, joined = 0, 1
	type matrix [2][2]T
	times := func(x, y matrix) (z matrix) {
		for from := range z {
			for to := range z[from] {
				z[from][to] = add(add(z[from][to], x[from][apart], y[apart][to], 0), x[from][joined], y[joined][to], 0)
			}
		}
		return z
	}
	var step, state matrix
	enter := func(sum *T, chance float64, islands int) { *sum = add(*sum, of(chance), of(1), islands) }
	for _, was := range [...]int{apart, joined} {
		enter(&step[was][was], series*link.Up+(1-series)*link.Down, 0)
		enter(&step[was][apart], series*link.Down, 1)
		enter(&step[was][joined], (1-series)*link.Up, was-joined)
	}
	enter(&state[0][apart], link.Down, 2)
	enter(&state[0][joined], link.Up, 1)
	for left := links - 1; left > 0; left /= 2 {
		if left%2 == 1 {
			state = times(state, step)
		}
		if left > 1 {
			step = times(step, step)
		}
	}
	for _, end := range state[0] {
		total = add(total, end, of(1), 0)
	}
	return total
}
