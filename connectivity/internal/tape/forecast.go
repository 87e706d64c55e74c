package tape

import (
	"context"
	"math"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// glance makes the first plans, which are of both kinds, at a small part of the cost of a search.
func (j *Job) glance(ctx context.Context) {
	const tries = 4
	j.searchUpTo(ctx, tries)
}

// FarTooWide reports whether the first plans are so far beyond maxBytes that no search would find an exact tape.
func (j *Job) FarTooWide(ctx context.Context, maxBytes int64) bool {
	const mostGainOfSearch = 1e4
	j.glance(ctx)
	return len(j.plans) > 0 && j.plans[0].products > mostGainOfSearch*float64(maxBytes)
}

// Forecast guesses what a pruned tape of maxBytes would drop, from a few small ones.
// It takes tens of milliseconds, where Pruned takes seconds to find that out.
func (j *Job) Forecast(ctx context.Context, chances []block.Chance[float64], maxBytes int64) float64 {
	const (
		trialBytes       = 4 << 20
		coarsest, finest = 1.0, 1e-3 // the threshold, times the edges
		step             = 10
	)
	j.glance(ctx)
	if len(j.plans) == 0 {
		return 1
	}
	room := min(maxBytes, trialBytes)
	forecast := 1.0
	for aim := coarsest; aim >= finest; aim /= step {
		t, dropped, err := j.compile(ctx, j.plans[0], chances, aim/float64(len(j.block.Edges)), limit{room, room})
		if err != nil {
			break
		}
		forecast = extrapolate(dropped, float64(maxBytes)/float64(t.Bytes()))
	}
	return forecast
}

// extrapolate returns what a tape would drop if it were so many times larger. The mean number of
// dropped products that happen falls as a power of the size: about the third where it is 0.03,
// and the first where it is 10. The line between is fitted to grids and to a city's radio mesh.
func extrapolate(dropped, growth float64) float64 {
	const powerAtOne, slope = 1.8, -0.35
	mean := -math.Log1p(-max(dropped, Resolution))
	power := max(powerAtOne+slope*math.Log(mean), 1)
	return min(mean/math.Pow(growth, power), 1)
}
