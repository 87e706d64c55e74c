package life

import (
	"math"

	"gonum.org/v1/gonum/integrate"
)

// A Curve gives the chance of lasting to a time. Lives span many orders of
// magnitude, so it is searched and integrated over x = ln t.
type Curve func(t float64) float64

// Forever is the latest time that is looked at, and e^-reach the earliest.
var Forever = math.Exp(reach)

const reach = 690

// Until returns the last time at which holds is true, within a relative tolerance.
func Until(tolerance float64, holds func(t float64) bool) float64 {
	early, late := -float64(reach), float64(reach)
	for late-early > tolerance {
		if x := (early + late) / 2; holds(math.Exp(x)) {
			early = x
		} else {
			late = x
		}
	}
	return math.Exp(early)
}

// Median returns the time at which the curve falls to a half.
func (s Curve) Median() float64 {
	const tolerance = 2e-13 // two steps of a float64 near reach
	return Until(tolerance, func(t float64) bool { return s(t) >= 0.5 })
}

// Mean returns the area under a curve that is 0 at Forever. It works outwards
// from the median in panels of doubling width, and halves a panel until two
// orders of Romberg's rule agree on it to the tolerance. The better is then
// some digits closer than that.
func (s Curve) Mean(median, tolerance float64) float64 {
	q := quadrature{curve: s, tolerance: tolerance, floor: median / 2}
	for _, direction := range [...]float64{1, -1} {
		for x, width := math.Log(median), 1.0; direction*x < reach; width *= 2 {
			next := min(max(x+direction*width, -reach), reach)
			q.add(min(x, next), max(x, next))
			x = next
		}
	}
	return q.area
}

type quadrature struct {
	curve     Curve
	tolerance float64
	// floor is known to be less than the whole area.
	floor, area float64
}

// add adds the area from e^from to e^to. It relies on the curve to remember its values.
func (q *quadrature) add(from, to float64) {
	const steps, narrowest, safety = 16, 1e-9, 1e-4
	allowed := q.tolerance * max(q.floor, q.area)
	// The curve only falls, so where its ends agree, nothing hides between them.
	first, last, span := q.curve(math.Exp(from)), q.curve(math.Exp(to)), math.Exp(to)-math.Exp(from)
	if math.Abs(first-last)*span <= safety*allowed || to-from < narrowest {
		q.area += (first + last) / 2 * span
		return
	}
	var fine [steps + 1]float64
	var coarse [steps/2 + 1]float64
	step := (to - from) / steps
	for i := range fine {
		t := math.Exp(from + float64(i)*step)
		fine[i] = t * q.curve(t)
		if i%2 == 0 {
			coarse[i/2] = fine[i]
		}
	}
	// Between samples, t*S(t) can rise by e^step at most.
	if area := integrate.Romberg(fine[:], step); step <= 1 && math.Abs(area-integrate.Romberg(coarse[:], 2*step)) <= allowed {
		q.area += area
		return
	}
	middle := from + steps/2*step
	q.add(from, middle)
	q.add(middle, to)
}
