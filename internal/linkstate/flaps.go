package linkstate

import (
	"slices"
	"time"
)

const (
	// failuresToFlap is how many failures within the flap window make a link flapping.
	failuresToFlap = 3
	// steadyDown is how long a flapping link must stay down to count as plainly down.
	steadyDown = time.Minute
)

// flaps tells a link that keeps failing from one that has failed.
type flaps struct {
	// failures are the times of the latest few.
	failures []time.Duration
	flapping bool
	// muted holds back a flapping link's other alerts, until it stays down for good.
	muted bool
}

// add notes a failure, and reports whether that starts the flapping.
func (f *flaps) add(failed, window time.Duration) (started bool) {
	f.failures = append(f.failures, failed)
	f.failures = slices.Delete(f.failures, 0, max(0, len(f.failures)-failuresToFlap))
	started = !f.flapping && len(f.failures) == failuresToFlap && failed-f.failures[0] <= window
	f.flapping = f.flapping || started
	f.muted = f.flapping
	return started
}

// retract takes back the failures since a time, and any flapping that they started.
func (f *flaps) retract(since time.Duration, flappingBefore bool) {
	f.failures = slices.DeleteFunc(f.failures, func(t time.Duration) bool { return t >= since })
	if !flappingBefore {
		f.flapping = false
		f.muted = false
	}
}

// expire forgets the failures that have left the window, and reports whether that ends the flapping.
func (f *flaps) expire(now, window time.Duration) (ended bool) {
	f.failures = slices.DeleteFunc(f.failures, func(t time.Duration) bool { return now-t > window })
	if !f.flapping || len(f.failures) > 0 {
		return false
	}
	*f = flaps{}
	return true
}

// unmute is for a link that is down. It reports whether the link has just now been down for long enough.
func (f *flaps) unmute(now time.Duration) bool {
	if !f.muted || now-f.failures[len(f.failures)-1] < steadyDown {
		return false
	}
	f.muted = false
	return true
}
