package linkstate

import (
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

const (
	// farEndWait is how long a failure waits for the far end to say that it was
	// shut on purpose. It leaves 100 ms of the 250 ms allowed for an alert.
	farEndWait = 150 * time.Millisecond
	// askAgainAfter is how often a far end that calls the link up is asked again.
	askAgainAfter = time.Second
)

// A suspicion is a failure that only one end has told of so far.
type suspicion struct {
	since time.Duration
	// next is when to look at it again.
	next time.Duration
}

// Deadline returns when Judge must be called although nothing has been heard.
func (l *Link) Deadline() time.Duration {
	if l.suspicion == nil {
		return model.NoDeadline
	}
	return l.suspicion.next
}

// confirmFailure reports whether a failure that one end tells of can be announced.
// A shut port looks like a failure from the other side, so the far end is asked
// first. It is given a moment if it does not answer, and as long as an agent's cache
// lasts if it says that the link is up.
func (l *Link) confirmFailure() bool {
	now := l.clock.Mono
	far := 0
	if l.reports.says(0, observe.Down) {
		far = 1
	}
	toldByAnEnd := l.reports.says(1-far, observe.Down)
	if !toldByAnEnd || l.reports.holdsDown(far) || !l.ends[far].canBeAsked() {
		return true
	}
	if l.suspicion == nil {
		l.suspicion = &suspicion{since: now, next: now + farEndWait}
		l.Effects.Changed = true
		l.Effects.Poll[far] = true
		return false
	}

	answered := l.reports.heard(far) >= l.suspicion.since
	if l.reason.Layer != observe.PortLayer {
		return answered || l.suspicion.farEndHadTime(l.ends[far].Device, l.reason, l.clock)
	}
	cacheExpires := l.suspicion.since + l.clock.Lag()
	switch {
	case answered && !l.reports.live(far):
		return true // it knows nothing of the port
	case now < l.suspicion.next:
		return false
	case !answered || now >= cacheExpires+farEndWait:
		return true
	case now < cacheExpires:
		l.suspicion.next = min(now+askAgainAfter, cacheExpires)
	default:
		l.suspicion.next = now + farEndWait
	}
	l.Effects.Poll[far] = true
	return false
}

// farEndHadTime reports whether a lost neighbour can be announced without the far end's answer. The loss
// is as old as the source's dead time, so there is no cache to wait for. An advisory source
// waits for the poll to fail, since only the far end can say that its agent has stopped.
func (s *suspicion) farEndHadTime(far *Device, source *observe.Kind, clock *Clock) bool {
	s.next = s.since + farEndWait
	if source.Advisory && far.Answered < s.since {
		s.next += clock.Timeout
	}
	return clock.Mono >= s.next
}

// canBeAsked reports whether a poll of the end is likely to say anything of the link.
func (e End) canBeAsked() bool { return e.Device.Polled && e.HasPort && e.Device.Misses == 0 }
