package estimator

import (
	"math"
	"time"
)

// DefaultHalfLife is the observed time after which evidence counts for half.
const DefaultHalfLife = 2 * year

// BurstWindow is how long something must stay up after a repair for its next
// failure to count as a new one, rather than as the same fault flapping.
const BurstWindow = 10 * time.Minute

// Evidence is what has been seen of one link or router. The zero value has seen
// nothing. Time that is not reported to it counts for nothing and fades nothing.
// The fields are exported to be read and stored; change them through the methods.
type Evidence struct {
	// Failures counts every failure, and Observed every second up or down. Neither fades.
	Failures uint64
	Observed float64

	// Faults and Repairs are faded counts, in which a burst of flaps is one.
	Faults, Repairs float64
	// UpSeconds and DownSeconds are faded exposures.
	UpSeconds, DownSeconds float64
	// DownSquares is the faded sum of the square of each fault's down time, and
	// LastFault that of the latest so far, in seconds.
	DownSquares, LastFault float64
	// Faded is the share of its weight that the oldest evidence has lost.
	Faded float64

	// Failed says that a failure awaits its repair.
	Failed bool
	// Settling is the up time, in seconds, still needed to end the present burst.
	Settling float64
}

// Up records d more of up time. A halfLife of 0 fades nothing.
func (e *Evidence) Up(d, halfLife time.Duration) {
	if d <= 0 {
		return
	}
	exposure := e.age(d, halfLife)
	e.UpSeconds += exposure
	e.Settling = max(0, e.Settling-d.Seconds())
}

// Down records d more of down time. A halfLife of 0 fades nothing.
func (e *Evidence) Down(d, halfLife time.Duration) {
	if d <= 0 {
		return
	}
	exposure := e.age(d, halfLife)
	e.DownSeconds += exposure
	e.DownSquares += exposure * (2*e.LastFault + d.Seconds())
	e.LastFault += d.Seconds()
}

// Fail records a change from up to down. Within BurstWindow of a repair, it
// takes that repair back instead of counting a new fault.
func (e *Evidence) Fail() {
	e.Failures++
	if e.Settling > 0 {
		e.Repairs = max(0, e.Repairs-1)
	} else {
		e.Faults++
		e.LastFault = 0
	}
	e.Failed, e.Settling = true, 0
}

// Repair records a change from down to up. It does nothing unless Fail came before.
func (e *Evidence) Repair() {
	if e.Failed {
		e.Repairs++
		e.Failed, e.Settling = false, BurstWindow.Seconds()
	}
}

// Prepend records evidence from before all that e has seen, and fades it by as much.
func (e *Evidence) Prepend(earlier Evidence) {
	weight := 1 - e.Faded
	e.Failures += earlier.Failures
	e.Observed += earlier.Observed
	e.Faults += weight * earlier.Faults
	e.Repairs += weight * earlier.Repairs
	e.UpSeconds += weight * earlier.UpSeconds
	e.DownSeconds += weight * earlier.DownSeconds
	e.DownSquares += weight * earlier.DownSquares
	e.Faded += weight * earlier.Faded
}

// age fades the evidence by d, and returns the faded length of d itself: the
// integral of 2^(-t/halfLife) over it. So it does not matter how time is sliced.
func (e *Evidence) age(d, halfLife time.Duration) float64 {
	e.Observed += d.Seconds()
	if halfLife <= 0 {
		return d.Seconds()
	}
	meanLife := halfLife.Seconds() / math.Ln2
	lost := -math.Expm1(-d.Seconds() / meanLife)
	e.Faults *= 1 - lost
	e.Repairs *= 1 - lost
	e.UpSeconds *= 1 - lost
	e.DownSeconds *= 1 - lost
	e.DownSquares *= 1 - lost
	e.Faded += (1 - e.Faded) * lost
	return meanLife * lost
}

// gain scales faded evidence to its effective sample size, ∫w / ∫w² over the
// weights w (Kish). A faded count varies less than a Poisson count of the same
// mean, so without it intervals would grow too wide over the years.
func (e *Evidence) gain() float64 { return 2 / (2 - e.Faded) }

// dispersion is the squared coefficient of variation of the repair times, or the
// 1 of exponential ones if that is more.
func (e *Evidence) dispersion() float64 {
	if e.DownSeconds < 1 {
		return 1
	}
	return max(1, e.Faults*e.DownSquares/(e.DownSeconds*e.DownSeconds)-1)
}
