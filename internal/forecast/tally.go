package forecast

import (
	"math"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/store"
)

// A fading weighs time by its age at one moment.
type fading struct {
	now int64
	// meanLife is in seconds, and 0 fades nothing.
	meanLife float64
}

func newFading(now time.Time, halfLife time.Duration) fading {
	return fading{now: now.UnixMilli(), meanLife: halfLife.Seconds() / math.Ln2}
}

func seconds(milliseconds int64) float64 { return float64(milliseconds) / 1000 }

func (f fading) weight(at int64) float64 {
	if f.meanLife == 0 {
		return 1
	}
	return math.Exp(-seconds(f.now-at) / f.meanLife)
}

// length returns the integral of the weight from start to end.
func (f fading) length(start, end int64) float64 {
	if f.meanLife == 0 {
		return seconds(end - start)
	}
	return f.weight(end) * f.meanLife * -math.Expm1(-seconds(end-start)/f.meanLife)
}

// A tally gathers the Experience of one link or site from its changes of state.
type tally struct {
	Experience
	// state is Up, Down, or anything else for time that does not count.
	state store.State
	since int64

	// outage is the seconds of the one that has yet to be counted, and ended when it was last down.
	outage float64
	ended  int64
	// withSite says that a link's outage ran into that of a site at one of its ends.
	withSite bool
}

func (t *tally) enter(state store.State, at int64, f fading) {
	if state == t.state {
		return
	}
	if t.state == store.Up || t.state == store.Down {
		length := f.length(t.since, at)
		t.Seconds += length
		if t.state == store.Down {
			t.Down += length
			t.outage += seconds(at - t.since)
		}
	}
	if t.state == store.Down || t.state == withSite {
		t.ended = at
	}
	failing := state == store.Down || state == withSite
	if failing && at-t.ended > estimator.BurstWindow.Milliseconds() {
		t.countOutage(f)
	}
	t.withSite = t.withSite || state == withSite
	t.state = state
	t.since = at
}

// withSite is the state of a link while a site at one of its ends is down.
const withSite = ^store.State(0)

// countOutage ends a burst. Polls see a site's links go, and come back, one
// by one: those minutes are no outage of the link's own.
func (t *tally) countOutage(f fading) {
	partOfSites := t.withSite && t.outage <= estimator.BurstWindow.Seconds()
	if t.outage > 0 && !partOfSites {
		t.addOutages(f.weight(t.ended), t.outage)
	}
	t.outage = 0
	t.withSite = false
}

func (t *tally) finish(f fading) Experience {
	t.enter(store.Unknown, f.now, f)
	t.countOutage(f)
	return t.Experience
}
