package tally

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Polynomial gives the chance of an event together with each value of a count:
// Chances[i] is that of Least+i. Chances too small for a float64 are left off
// both ends, so a sum of n counts takes about sqrt(n) of them.
type Polynomial struct {
	Least   int
	Chances []float64
}

// NewPolynomial returns the Polynomial of an event in which the count is 0.
func NewPolynomial(chance float64) Polynomial { return Polynomial{Chances: []float64{chance}} }

// A Workshop adds polynomials, and reuses their memory: fresh pages cost more
// than the arithmetic on them. The zero value is ready to use.
type Workshop struct{ spare [][]float64 }

// Spent takes back polynomials that are needed no more. It leaves the short ones,
// among which are those of NewPolynomial that a caller may hold.
func (w *Workshop) Spent(spent []Polynomial) {
	const short, mostSpare = 64, 256
	for _, p := range spent {
		if cap(p.Chances) > short && len(w.spare) < mostSpare {
			w.spare = append(w.spare, p.Chances)
		}
	}
}

func (w *Workshop) zeros(n int) []float64 {
	var chances []float64
	if last := len(w.spare) - 1; last >= 0 && cap(w.spare[last]) <= 2*n {
		chances, w.spare = w.spare[last], w.spare[:last]
	}
	chances = slices.Grow(chances[:0], n)[:n]
	clear(chances)
	return chances
}

// Add adds to p, in place where there is room, the event that a and b both
// happen, whose count is the sum of theirs and more.
func (w *Workshop) Add(p, a, b Polynomial, more int) Polynomial {
	a, b = a.from(tiny), b.from(tiny)
	if len(a.Chances) > len(b.Chances) {
		a, b = b, a
	}
	if len(a.Chances) == 0 {
		return p
	}
	p = w.covering(p, a.Least+b.Least+more, len(a.Chances)+len(b.Chances)-1)
	for i, chance := range a.Chances {
		rest := b.from(tiny / chance)
		if n := len(rest.Chances); n > 0 {
			floats.AddScaled(p.Chances[a.Least+i+rest.Least+more-p.Least:][:n], chance, rest.Chances)
		}
	}
	return p
}

// from returns p without the chances below least at its ends.
func (p Polynomial) from(least float64) Polynomial {
	for len(p.Chances) > 0 && p.Chances[0] < least {
		p.Least, p.Chances = p.Least+1, p.Chances[1:]
	}
	for len(p.Chances) > 0 && p.Chances[len(p.Chances)-1] < least {
		p.Chances = p.Chances[:len(p.Chances)-1]
	}
	return p
}

// covering returns p with room for so many counts from least on.
func (w *Workshop) covering(p Polynomial, least, counts int) Polynomial {
	if len(p.Chances) == 0 {
		return Polynomial{least, w.zeros(counts)}
	}
	end := max(least+counts, p.Least+len(p.Chances))
	if least = min(least, p.Least); end-least == len(p.Chances) {
		return p
	}
	wider := Polynomial{least, w.zeros(end - least)}
	copy(wider.Chances[p.Least-least:], p.Chances)
	w.Spent([]Polynomial{p})
	return wider
}

// Spread returns the chances of the counts from 1 to most, given the event.
func (p Polynomial) Spread(most int) []float64 {
	chances, total := make([]float64, most), floats.Sum(p.Chances)
	for i, chance := range p.Chances {
		if count := p.Least + i; count >= 1 && count <= most {
			chances[count-1] = chance / total
		}
	}
	return chances
}

// A Span is the range of a Polynomial's counts, which foretells the work on it.
type Span struct{ Least, Counts int }

// A Rehearsal adds spans as Workshop.Add would their polynomials.
type Rehearsal struct {
	// Widest is the most chances that a polynomial can have.
	Widest int
	// Steps counts the multiplications that would be made.
	Steps float64
	// MostChances is the most that the polynomials would hold at one time.
	MostChances int64

	chances int64
}

// Spent notes that polynomials are needed no more.
func (r *Rehearsal) Spent(spent []Span) {
	for _, s := range spent {
		r.chances -= r.extent(s)
	}
}

// extent leaves out one chance, since the polynomials of inputs have that and are not made by Add.
func (r *Rehearsal) extent(s Span) int64 { return int64(max(min(s.Counts, r.Widest)-1, 0)) }

// Add returns the Span of Workshop.Add's result.
func (r *Rehearsal) Add(s, a, b Span, more int) Span {
	sum := r.add(s, a, b, more)
	r.chances += r.extent(sum) - r.extent(s)
	r.MostChances = max(r.MostChances, r.chances)
	return sum
}

func (r *Rehearsal) add(s, a, b Span, more int) Span {
	if a.Counts == 0 || b.Counts == 0 {
		return s
	}
	r.Steps += float64(min(a.Counts, r.Widest)) * float64(min(b.Counts, r.Widest))
	both := Span{a.Least + b.Least + more, a.Counts + b.Counts - 1}
	if s.Counts == 0 {
		return both
	}
	least := min(s.Least, both.Least)
	return Span{least, max(s.Least+s.Counts, both.Least+both.Counts) - least}
}
