package forecast

import (
	"math"

	"github.com/reliad/reliad/estimator"
)

// Experience is what one link or site has done in its own right. A link's leaves
// out the time in which a site at either end was down. All its sums have faded with age.
// Regions send it to their followers under these names.
type Experience struct {
	// Seconds is the time that it was watched, and Down the part in which it was down.
	Seconds float64 `json:"seconds"`
	Down    float64 `json:"down,omitempty"`
	// Outages counts a burst of flaps as one.
	Outages float64 `json:"outages,omitempty"`
	// LogSum and LogSquares add up the logarithm of each outage's seconds, and its square.
	LogSum     float64 `json:"log_sum,omitempty"`
	LogSquares float64 `json:"log_squares,omitempty"`
	// Gap is only in a site's, as it passes between daemons.
	Gap Gap `json:"gap,omitzero"`
}

// A Gap is the share of some seconds in which a site with several paths was cut off,
// beyond what its own outages and independent failures explain. It may be negative.
type Gap struct {
	Seconds float64 `json:"seconds"`
	Share   float64 `json:"share"`
	// Outages counts the times that it was cut off while neither it nor its entry was.
	Outages float64 `json:"outages,omitempty"`
}

// ExperienceOf returns what can be made of evidence that knows nothing of whole sites.
func ExperienceOf(e estimator.Evidence) Experience {
	x := Experience{Seconds: e.UpSeconds + e.DownSeconds, Down: e.DownSeconds}
	if e.Faults > 0 && e.DownSeconds > 0 {
		x.addOutages(e.Faults, e.DownSeconds/e.Faults)
	}
	return x
}

// Valid reports whether the sums could have come from watching something.
func (x Experience) Valid() bool {
	const most = 1e15
	for _, sum := range [...]float64{x.Seconds, x.Down, x.Outages, x.LogSum, x.LogSquares, x.Gap.Seconds, x.Gap.Outages} {
		if math.IsNaN(sum) || sum < 0 || sum > most {
			return false
		}
	}
	return math.Abs(x.Gap.Share) <= 1
}

func (x *Experience) addOutages(count, seconds float64) {
	log := math.Log(max(seconds, 1))
	x.Outages += count
	x.LogSum += count * log
	x.LogSquares += count * log * log
}

func (x *Experience) add(y Experience) {
	x.Seconds += y.Seconds
	x.addDowntime(y, 1)
}

// addDowntime adds a share of another's outages, in time that is counted already.
func (x *Experience) addDowntime(y Experience, share float64) {
	x.Down = max(x.Down+share*y.Down, 0)
	x.Outages = max(x.Outages+share*y.Outages, 0)
	x.LogSum = max(x.LogSum+share*y.LogSum, 0)
	x.LogSquares = max(x.LogSquares+share*y.LogSquares, 0)
}

// removeDowntime takes out some seconds of down time, with their part of the outages.
func (x *Experience) removeDowntime(seconds float64) {
	if x.Down > 0 {
		x.addDowntime(*x, -min(seconds/x.Down, 1))
	}
}

// share returns the part of the time in which it was down.
func (x Experience) share() float64 {
	if x.Seconds == 0 {
		return 0
	}
	return min(x.Down/x.Seconds, 1)
}
