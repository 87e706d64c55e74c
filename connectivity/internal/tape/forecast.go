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
		// With poor links, the mean number of dropped products that happen falls about as the square of the size.
		share := float64(t.Bytes()) / float64(maxBytes)
		forecast = min(-math.Log1p(-dropped)*share*share, 1)
	}
	return forecast
}
