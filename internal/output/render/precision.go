package render

import (
	"fmt"
	"math"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// looseBound is an error of days a year, which is more than most sites' downtime.
const looseBound = 0.01

// Precision writes figures so that an approximation never passes for exact.
type Precision struct {
	Method connectivity.Method `json:"method"`
	// Error is the proven bound, if there is one.
	Error *float64 `json:"error"`
	// SamplingError is the 99% half-width, if the figures are sampled.
	SamplingError *float64 `json:"sampling_error,omitempty"`
}

// PrecisionOf returns that of a report's figures.
func PrecisionOf(r *connectivity.Report) Precision {
	return Precision{Method: r.Method, Error: r.Error, SamplingError: r.SamplingError}
}

func (p Precision) exact() bool { return p.Method == connectivity.Exact }

// margin returns how far a figure may be from the truth, as far as that is known.
func (p Precision) margin() float64 {
	switch {
	case p.SamplingError != nil:
		return *p.SamplingError
	case p.Error != nil:
		return *p.Error
	}
	return math.Inf(1)
}

// Downtime writes a probability as downtime a year.
func (p Precision) Downtime(q float64) string { return p.mark(q, text.Downtime) }

// Probability writes a probability as a number.
func (p Precision) Probability(q float64) string { return p.mark(q, text.Probability) }

func (p Precision) mark(q float64, write func(float64) string) string {
	switch {
	case p.Method == connectivity.Exact:
		return write(q)
	case p.SamplingError == nil && p.Error != nil && q < *p.Error: // not even its first digit is known
		return "at most " + write(min(1, q+*p.Error))
	}
	return p.Roughly(write(q))
}

// Roughly marks a figure that is derived from approximate ones.
func (p Precision) Roughly(figure string) string {
	if p.Method == connectivity.Exact {
		return figure
	}
	return "~" + figure
}

// Explain adds a line on how far the figures can be trusted, unless they are exact.
func (p Precision) Explain(page *Page) {
	switch {
	case p.Method == connectivity.Exact:
	case p.SamplingError != nil && *p.SamplingError > looseBound:
		page.Styled(Bad, "%s A larger --time-budget may help.", p.Caveat())
	case p.SamplingError == nil && p.Error != nil && *p.Error > looseBound:
		page.Styled(Bad, "%s A larger --memory-budget or --time-budget may help.", p.Caveat())
	default:
		page.Styled(Warn, "%s", p.Caveat())
	}
}

// Caveat says how far figures that are not exact can be trusted.
func (p Precision) Caveat() string {
	switch {
	case p.SamplingError != nil:
		return fmt.Sprintf("Sampled, not exact: with 99%% confidence, each probability is within %s (%s).",
			text.Probability(*p.SamplingError), aYear(*p.SamplingError))
	case p.Error == nil:
		return "Asymptotic, not exact: leading terms only, with no bound on the error."
	case *p.Error > looseBound:
		return fmt.Sprintf("Bounded, and too loosely to rely on: each probability is only proven to be within %s.", text.Probability(*p.Error))
	}
	return fmt.Sprintf("Bounded, not exact: each probability is proven to be within %s (%s).", text.Probability(*p.Error), aYear(*p.Error))
}

// Yearly writes a probability for a sentence: "8.8 h a year".
func (p Precision) Yearly(q float64) string { return p.mark(q, aYear) }

// yearlyInFull adds the probability itself: "8.8 h a year (probability 0.001)".
func (p Precision) yearlyInFull(q float64) string {
	return fmt.Sprintf("%s (probability %s)", p.Yearly(q), p.Probability(q))
}

func aYear(q float64) string {
	if q >= 1 {
		return text.Downtime(q)
	}
	return text.Span(q*topology.Year.Seconds()) + " a year"
}

// counted starts a sentence: "1 site is", "3 sites are".
func counted[N int | int64](n N, noun, singular, plural string) string {
	if n == 1 {
		return text.Count(n, noun) + " " + singular
	}
	return text.Count(n, noun) + " " + plural
}
