package linkstate

import (
	"math"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// BootTime is the longest that a router takes from starting its agent to bringing
// up its ports, or the other way round.
const BootTime = 10 * time.Minute

// Timing holds the settings from which every wait and time limit follows.
type Timing struct {
	PollInterval time.Duration
	// Timeout is the longest that a poll can take.
	Timeout time.Duration
	// FlapWindow is the time within which a third failure is flapping.
	FlapWindow time.Duration
	// HalfLife is the observed time after which evidence counts for half.
	HalfLife time.Duration
	// Continuous says that every change is reported as it happens, as in a replay. No
	// news is then late, no gap is unwatched, and there are no slow timers.
	Continuous bool
}

// Lag is how far one agent's news may trail another's. net-snmp caches port
// states for 3 s; whoever polls faster than that has shortened the cache.
func (t Timing) Lag() time.Duration {
	if t.Continuous {
		return 0
	}
	return min(3500*time.Millisecond, 1250*time.Millisecond+2*t.PollInterval)
}

// Settling is the time within which both ends of a link will have told of a change.
func (t Timing) Settling() time.Duration {
	if t.Continuous {
		return 0
	}
	return t.PollInterval + t.Lag()
}

// LongestGap is the most time between two polls that still counts as watched.
// Beyond it, the daemon itself was stopped or starved.
func (t Timing) LongestGap() time.Duration {
	if t.Continuous {
		return math.MaxInt64
	}
	return 2*t.PollInterval + t.Timeout + time.Second
}

// Watching reports whether a poll that begins now follows closely enough on a device's last.
func (t Timing) Watching(last model.Polls, now time.Duration) bool {
	return now-max(last.Answered, last.Missed) <= t.LongestGap()
}

// A Clock is the present moment and the timing in force. One is shared by all of a
// monitor's links and devices, and only the monitor changes it.
type Clock struct {
	store.Instant
	Timing
}

// WallTime returns the wall time of a monotonic one, by the clock as it is now set.
func (c *Clock) WallTime(t time.Duration) time.Time { return c.Wall.Add(t - c.Mono).UTC() }
