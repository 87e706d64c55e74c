package collector

import (
	"time"

	"github.com/reliad/reliad/internal/snmp"
)

// ticks is SNMP's time: hundredths of a second, which wrap after 497 days.
// Differences are taken modulo 2^32.
type ticks uint32

const tick = 10 * time.Millisecond

func ticksOf(v snmp.Value) (ticks, bool) {
	n, ok := v.Number()
	return ticks(n), ok
}

func (t ticks) duration() time.Duration { return time.Duration(t) * tick }

// A clock is one reading of an agent's uptime.
type clock struct {
	known  bool
	uptime ticks
	// The agent read its uptime between these two times of ours.
	asked, answered time.Time
}

// restartedSince reports whether the agent started anew after the last reading:
// its uptime is short of where it should be, and short enough to have begun since.
// A wrap leaves it where it should be, modulo 2^32.
func (c clock) restartedSince(last clock) bool {
	if !c.known || !last.known {
		return false
	}
	least, most := c.asked.Sub(last.answered), c.answered.Sub(last.asked)
	// Agents' clocks are coarse and drift, and some are read from a cache.
	slack := 5*time.Second + most/50
	advance := (c.uptime - last.uptime).duration()
	if c.uptime < last.uptime {
		wrapped := advance <= most+slack
		jitter := (last.uptime-c.uptime).duration() <= time.Second && c.uptime.duration() > most+slack
		return !wrapped && !jitter
	}
	return advance > 0 && advance < least-slack && c.uptime.duration() <= most+slack
}

// A changeLog follows one port's ifLastChange.
type changeLog struct {
	known bool
	stamp ticks
	// held says that the stamp has been seen to stay still.
	held bool
}

// jitter is how far a stamp may wander on an agent that derives it from the
// wall clock each time.
const jitter = 100

// moved records a stamp, and reports whether it shows a change since the last poll.
func (l *changeLog) moved(value snmp.Value, now, last clock) bool {
	before := *l
	l.stamp, l.known = ticksOf(value)
	switch {
	case !l.known || !before.known:
		return false
	case l.stamp == before.stamp:
		l.held = true
		return false
	case l.stamp == 0:
		return false // the agent has lost track
	case !now.known || !last.known:
		return true
	}
	// An agent with no cache stamps every port with the time of the question.
	stampsNow := !l.held && distance(l.stamp, now.uptime) <= 2 && distance(before.stamp, last.uptime) <= 2
	wanders := distance(l.stamp, before.stamp) <= jitter && distance(l.stamp, last.uptime) > 10*jitter && distance(l.stamp, now.uptime) > 10*jitter
	return !stampsNow && !wanders
}

// age returns how long ago the stamp was, if it falls between the last two polls.
func (l *changeLog) age(now, last clock) time.Duration {
	if age := now.uptime - l.stamp; l.known && now.known && last.known && age <= now.uptime-last.uptime {
		return age.duration()
	}
	return 0
}

func distance(a, b ticks) ticks { return min(a-b, b-a) }
