// Package life holds the laws of a link's lifetime, their tails, and the
// numerical work on a survival curve. Times are in seconds.
package life

import (
	"fmt"
	"math"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/topology"
)

// A Law says how long something lasts from now on: to time t with the chance
// exp(-H(t)), where H is its cumulative hazard. The zero Law lasts for ever.
type Law struct {
	family       topology.Law // an exponential law is Weibull's with shape 1
	scale, shape float64
	age          float64
	// logSize is ln c, where H(t) is c*t^shape or c*(e^(t/scale) - 1) at age 0.
	logSize float64
}

// New returns the law of something that has already lasted age seconds.
func New(life topology.Life, age float64) (Law, error) {
	if life.Law == topology.Exponential {
		life.Law, life.Shape = topology.Weibull, 1
	}
	l := Law{family: life.Law, scale: life.Scale, shape: life.Shape}
	switch {
	case !(l.scale > 0 && l.shape > 0 && age >= 0) || math.IsInf(l.scale+l.shape+age, 0):
		return Law{}, fmt.Errorf("scale %v and shape %v must be finite and above 0, and age %v not negative", l.scale, l.shape, age)
	case l.family == topology.Gompertz:
		l.logSize = math.Log(l.shape) + age/l.scale // age only multiplies this hazard
	case l.family != topology.Weibull:
		return Law{}, fmt.Errorf("life %q is not %s, %s or %s", l.family, topology.Exponential, topology.Weibull, topology.Gompertz)
	default:
		l.logSize = -l.shape * math.Log(l.scale)
		if l.shape != 1 {
			l.age = age
		}
	}
	return l, nil
}

// Mortal reports whether the law ever ends in failure.
func (l Law) Mortal() bool { return l.family != "" }

func (l Law) logHazard(t float64) float64 {
	switch {
	case !l.Mortal():
		return math.Inf(-1)
	case l.family == topology.Gompertz:
		return l.logSize + logExpm1(t/l.scale)
	case l.age > 0: // (age+t)^k - age^k
		return l.shape*math.Log(l.age/l.scale) + logExpm1(l.shape*math.Log1p(t/l.age))
	}
	return l.shape * math.Log(t/l.scale)
}

// logExpm1 returns ln(e^x - 1).
func logExpm1(x float64) float64 { return x + math.Log(-math.Expm1(-x)) }

// At returns the chances of being up and down at time t.
func (l Law) At(t float64) block.Chance[float64] {
	hazard := t / l.scale
	if l.family != topology.Weibull || l.shape != 1 {
		hazard = math.Exp(l.logHazard(t))
	}
	if hazard < math.Ln2 {
		down := -math.Expm1(-hazard)
		return block.Chance[float64]{Up: 1 - down, Down: down}
	}
	up := math.Exp(-hazard)
	return block.Chance[float64]{Up: up, Down: 1 - up}
}

// LogAt is At in logarithms.
func (l Law) LogAt(t float64) block.Chance[tally.Power] {
	const negligible = -40 // from here down, 1 - exp(-H) is H to the last digit
	logDown := l.logHazard(t)
	hazard := math.Exp(logDown)
	if logDown > negligible {
		logDown = math.Log(-math.Expm1(-hazard))
	}
	return block.Chance[tally.Power]{Up: tally.NewPower(0, -hazard), Down: tally.NewPower(0, logDown)}
}

// Early returns the leading terms of At, as powers of a t that tends to 0.
func (l Law) Early() (c block.Chance[tally.Power]) {
	switch c.Up = c.Up.One(); {
	case !l.Mortal():
	case l.family == topology.Gompertz:
		c.Down = tally.NewPower(1, l.logSize-math.Log(l.scale))
	case l.age > 0:
		c.Down = tally.NewPower(1, l.logSize+math.Log(l.shape)+(l.shape-1)*math.Log(l.age))
	default:
		c.Down = tally.NewPower(l.shape, l.logSize)
	}
	return c
}

// Late returns the leading terms of the logarithms of At, as t grows.
func (l Law) Late() block.Chance[Decay] {
	switch certain := (Decay{}).One(); {
	case !l.Mortal():
		return block.Chance[Decay]{Up: certain}
	case l.family == topology.Gompertz:
		return block.Chance[Decay]{Up: Decay{DoublyExponential, 1 / l.scale, l.logSize}, Down: certain}
	default:
		return block.Chance[Decay]{Up: Decay{Stretched, l.shape, l.logSize}, Down: certain}
	}
}

// OutlastsExponential reports whether the law's hazard falls with age.
func (l Law) OutlastsExponential() bool { return l.family == topology.Weibull && l.shape < 1 }

// LateExponential returns the leading terms of At as powers of e^-t. The law
// must not outlast an exponential one.
func (l Law) LateExponential() (c block.Chance[tally.Power]) {
	if !l.Mortal() {
		return block.Chance[tally.Power]{Up: c.Up.One()}
	}
	if c.Down = c.Down.One(); l.family == topology.Weibull && l.shape == 1 {
		c.Up = tally.NewPower(1/l.scale, 0)
	}
	return c
}
