package linkstate

import (
	"cmp"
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
	if l.reason.Layer != observe.PortLayer {
		return l.confirmLoss()
	}
	now := l.clock.Mono
	far := 0
	if l.reports.says(0, observe.Down) {
		far = 1
	}
	if l.reports.holdsDown(far) || !l.ends[far].canBeAsked() {
		return true
	}
	if l.suspicion == nil {
		l.suspicion = &suspicion{since: now, next: now + farEndWait}
		l.Effects.Changed = true
		l.Effects.Poll[far] = true
		return false
	}

	answered := l.reports.heard(far) >= l.suspicion.since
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

// confirmLoss is confirmFailure for a neighbour that is lost behind ports that seem to be up. The
// loss is as old as the source's dead time, so each end is asked only once, unless the source
// suspects a port. An advisory source waits for the poll to fail, since only the far end can say
// that its agent has stopped.
func (l *Link) confirmLoss() bool {
	now := l.clock.Mono
	isNew := l.suspicion == nil
	s := cmp.Or(l.suspicion, &suspicion{since: now, next: now})
	limit := s.since + farEndWait
	if l.reason.Advisory {
		limit += l.clock.Timeout
	}
	askAgain := now >= s.next
	next := model.NoDeadline
	for side, end := range l.ends {
		hasSpoken := l.reports.holdsDown(side) || (!isNew && end.Device.Answered >= s.since)
		cacheExpires := l.reports.portDoubted(side) + l.clock.Lag()
		switch {
		case !end.canBeAsked():
		case now < cacheExpires+farEndWait:
			next = min(next, now+askAgainAfter/2, cacheExpires+farEndWait)
			l.Effects.Poll[side] = askAgain
		case !hasSpoken && now < limit:
			next = min(next, limit)
			l.Effects.Poll[side] = isNew
		}
	}
	if next == model.NoDeadline {
		return true
	}
	if askAgain {
		s.next = next
	}
	l.Effects.Changed = l.Effects.Changed || isNew
	l.suspicion = s
	return false
}

// canBeAsked reports whether a poll of the end is likely to say anything of the link.
func (e End) canBeAsked() bool { return e.Device.Polled && e.HasPort && e.Device.Misses == 0 }
