package tally

// tiny is the least chance that a count keeps. What lies below adds nothing that
// a float64 could show, and processors are a hundred times slower there.
const tiny = 0x1p-1020

// Moments are the chance of an event, and the mean and variance of a count given it.
type Moments struct{ Chance, Mean, Variance float64 }

// NewMoments returns the Moments of an event in which the count is 0.
func NewMoments(chance float64) Moments { return Moments{Chance: chance} }

// Add mixes into m the event that a and b both happen, whose count is the sum
// of theirs and more. It never takes a square from a square, so a small
// variance keeps its digits beside a large mean.
func (m Moments) Add(a, b Moments, more int) Moments {
	chance := a.Chance * b.Chance
	if chance < tiny {
		return m
	}
	total, mean := m.Chance+chance, a.Mean+b.Mean+float64(more)
	old, added, gap := m.Chance/total, chance/total, mean-m.Mean
	return Moments{
		Chance:   total,
		Mean:     old*m.Mean + added*mean,
		Variance: old*m.Variance + added*(a.Variance+b.Variance+old*gap*gap),
	}
}
