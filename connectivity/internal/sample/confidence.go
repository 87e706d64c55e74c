package sample

import "math"

// moments sum up independent draws of a number between 0 and 1.
type moments struct{ count, sum, squares float64 }

func (m *moments) add(x float64) { m.merge(moments{1, x, x * x}) }

func (m *moments) merge(other moments) {
	m.count += other.count
	m.sum += other.sum
	m.squares += other.squares
}

// A confidence is ln(4/δ), where δ is the chance that an interval may miss.
type confidence float64

func newConfidence(miss float64) confidence { return confidence(math.Log(4 / miss)) }

// mean returns the mean of n draws with variance V, and the half-width
//
//	sqrt(2 V ln(4/δ) / n) + 7 ln(4/δ) / (3 (n-1))
//
// This is Maurer and Pontil's empirical Bernstein bound, on both sides. Unlike the
// normal approximation, it holds for events that the draws have seldom or never shown.
func (c confidence) mean(m moments) (mean, halfWidth float64) {
	if m.count < 2 {
		return m.sum, 1
	}
	mean = m.sum / m.count
	variance := max(m.squares-m.sum*mean, 0) / (m.count - 1)
	halfWidth = math.Sqrt(2*variance*float64(c)/m.count) + 7*float64(c)/(3*(m.count-1))
	return mean, min(halfWidth, 1)
}
