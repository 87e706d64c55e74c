package graphfile

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// How far two statements of one unavailability may differ, relative to the larger.
const (
	sameFigure    = 1e-6
	roundedFigure = 0.1 // as 99.8% is beside 90d and 4h
)

// reliability reads a record's probability. A column such as uptime or SLA gives the availability
// where nothing else does, if it holds one; it may as well hold "34 days" or "Gold".
func (n *numbers) reliability(r *record) (topology.Reliability, error) {
	result, err := n.statedReliability(r)
	if err != nil || result.Stated() || !r.has(fieldUptime) {
		return result, err
	}
	r.values[fieldAvailability], r.units[fieldAvailability] = r.values[fieldUptime], r.units[fieldUptime]
	r.given |= 1 << fieldAvailability
	withUptime, err := n.statedReliability(r)
	if err == nil && withUptime.Down != 1 {
		return withUptime, nil
	}
	n.warnings.add(r.line, "the uptime, SLA or reliability %q is no availability such as 99.9%%, and is ignored", r.values[fieldUptime])
	return result, nil
}

// statedReliability reads whichever of unavailability, availability, mtbf and mttr a record has.
func (n *numbers) statedReliability(r *record) (topology.Reliability, error) {
	var result, available topology.Reliability
	if !r.hasAny(fieldUnavailability, fieldMTTR) {
		return result, nil
	}
	var err error
	if result.Down, result.Up, err = n.probability(r, fieldUnavailability); err != nil {
		return result, err
	}
	if available.Up, available.Down, err = n.probability(r, fieldAvailability); err != nil {
		return result, err
	}
	if result, err = n.reconcile(r.line, result, available, "unavailability and availability"); err != nil {
		return result, err
	}
	timed, err := n.meanTimes(r, result)
	if err != nil {
		return result, err
	}
	result, err = n.reconcile(r.line, result, timed, "the stated probability and mttr / (mtbf + mttr)")
	result.FailureRate = timed.FailureRate
	if err == nil && result.Stated() {
		err = result.Validate()
	}
	return result, err
}

// meanTimes returns what mtbf and mttr say. Either one, beside a stated
// probability, is enough for a failure rate.
func (n *numbers) meanTimes(r *record, stated topology.Reliability) (topology.Reliability, error) {
	var result topology.Reliability
	mtbf, err := n.period(r, fieldMTBF)
	if err != nil {
		return result, err
	}
	mttr, err := n.period(r, fieldMTTR)
	switch {
	case err != nil:
		return result, err
	case mtbf.bare && mttr.bare:
		n.warnings.once(r.line, "mtbf and mttr have no unit, so they are taken to share one and only their ratio is used; write 90d and 4h, or name the columns mtbf_hours and mttr_hours")
		result = topology.MeanTimes(mtbf.amount, mttr.amount)
		result.FailureRate = 0
	case mtbf.bare:
		return result, errNoUnit(r, fieldMTBF)
	case mttr.bare:
		return result, errNoUnit(r, fieldMTTR)
	case mtbf.given && mttr.given:
		result = topology.MeanTimes(mtbf.amount, mttr.amount)
	case mtbf.given:
		result.FailureRate = 1 / mtbf.amount
	case mttr.amount > 0 && stated.Up > 0:
		result.FailureRate = stated.Down / stated.Up / mttr.amount
	}
	if mtbf.given != mttr.given && !stated.Stated() {
		n.warnings.add(r.line, "an unavailability needs both mtbf and mttr, so it is taken as not stated")
	}
	if mtbf.given && mttr.given && !result.Stated() {
		return result, errors.New("mtbf and mttr are too long to add up")
	}
	return result, nil
}

// reconcile returns the first of two statements, if the second bears it out.
func (n *numbers) reconcile(line int, first, second topology.Reliability, sources string) (topology.Reliability, error) {
	if !first.Stated() {
		return second, nil
	}
	if !second.Stated() {
		return first, nil
	}
	switch gap, size := math.Abs(first.Down-second.Down), max(first.Down, second.Down); {
	case gap <= sameFigure*size:
	case gap <= roundedFigure*size:
		n.warnings.add(line, "%s give unavailabilities of %.4g and %.4g; the first is used", sources, first.Down, second.Down)
	default:
		return first, fmt.Errorf("%s disagree, giving unavailabilities of %.4g and %.4g; correct or remove one", sources, first.Down, second.Down)
	}
	return first, nil
}

// traits returns a link's traits, or nil if they are the default ones.
func (n *numbers) traits(r *record, failureRate float64) (*topology.Traits, error) {
	if !r.hasAny(fieldLength, fieldShape) {
		return nil, nil
	}
	t := topology.DefaultTraits()
	for i, amount := range amountsOf(&t) {
		if err := n.amount(r, fieldLength+field(i), amount); err != nil {
			return nil, err
		}
	}
	var err error
	if t.Life, err = n.life(r, failureRate); err != nil || t == topology.DefaultTraits() {
		return nil, err
	}
	return new(t), nil
}

// amountsOf lists the traits from fieldLength on, in the order of the fields.
func amountsOf(t *topology.Traits) [5]*float64 {
	return [...]*float64{&t.Length, &t.Capacity, &t.Cost, &t.Coefficient, &t.Exponent}
}

func (n *numbers) life(r *record, failureRate float64) (topology.Life, error) {
	life := topology.Life{Law: topology.Exponential}
	scale, err := n.period(r, fieldScale)
	if err != nil {
		return life, err
	}
	if scale.bare {
		return life, errNoUnit(r, fieldScale)
	}
	life.Scale = scale.amount

	switch law := strings.ToLower(strings.TrimSpace(r.values[fieldLife])); topology.Law(law) {
	case "", topology.Exponential:
		if shape, ok := finite(n.value(r, fieldShape)); ok && shape != 1 {
			n.warnings.add(r.line, "shape %v is ignored, since the life is exponential; set life to weibull or gompertz", shape)
		}
		if !scale.given {
			return topology.Life{}, nil
		}
		return life, nil
	case topology.Weibull:
		life.Law = topology.Weibull
	case topology.Gompertz:
		life.Law = topology.Gompertz
	default:
		return life, fmt.Errorf("life %q is not exponential, weibull or gompertz%s", r.values[fieldLife],
			text.DidYouMean(law, []string{"exponential", "weibull", "gompertz"}))
	}

	if err := n.amount(r, fieldShape, &life.Shape); err != nil {
		return life, err
	}
	if !scale.given && failureRate > 0 {
		life.Scale = 1 / failureRate
	}
	if life.Scale == 0 || life.Shape == 0 {
		return life, fmt.Errorf("a %s life needs a shape above 0, and a scale or an mtbf", life.Law)
	}
	return life, nil
}
