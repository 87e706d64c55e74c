package sample

import (
	"context"
	"math"
	"slices"
	"time"
)

// Rates returns how often the block breaks and how often each node is cut off, given how often each input fails.
//
// By Vesely's formula, a rate is the derivative of a chance when each input's chance
// of being down grows at its frequency. It is found as a central difference between
// two estimates from the same random numbers, each from so many states.
func (s *Sampler) Rates(ctx context.Context, q *Question, frequencies []float64, states int) (broken float64, cutOff []float64, err error) {
	// A longer step would have less noise and more bias. This one is 1% too high for a cut of four inputs.
	const mostChange = 0.1
	step := math.Inf(1)
	for i, frequency := range frequencies {
		room := min(q.Chances[i].Up, q.Chances[i].Down)
		if frequency > 0 && room > 0 {
			step = min(step, mostChange*room/frequency)
		}
	}
	cutOff = make([]float64, len(s.order))
	if math.IsInf(step, 1) {
		return 0, cutOff, nil
	}
	goal := Goal{Miss: 1, Most: max(states, 1), Deadline: time.Now().Add(math.MaxInt64)}
	for _, shift := range [...]float64{step, -step} {
		e, err := s.Estimate(ctx, q.shifted(frequencies, shift), goal)
		if err != nil {
			return 0, nil, err
		}
		broken += e.Broken / (2 * shift)
		for v, chance := range e.CutOff {
			cutOff[v] += chance / (2 * shift)
		}
	}
	return broken, cutOff, nil
}

// shifted returns the question without weights, and with each chance of being down raised by step times its frequency.
func (q *Question) shifted(frequencies []float64, step float64) *Question {
	chances := slices.Clone(q.Chances)
	for i, frequency := range frequencies {
		if chances[i].Up > 0 && chances[i].Down > 0 {
			chances[i].Up -= step * frequency
			chances[i].Down += step * frequency
		}
	}
	return &Question{Chances: chances, Keys: q.Keys, Run: q.Run}
}
