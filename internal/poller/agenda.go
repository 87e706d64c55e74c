package poller

import "time"

const (
	// An unscheduled poll may come at once this many times, and then once a refill.
	burst  = 4
	refill = 500 * time.Millisecond
	// repeatDelay is when a trap's poll is repeated: a trap may come before the
	// agent's own tables show the change.
	repeatDelay = 500 * time.Millisecond
)

// An agenda says when a target is next polled.
type agenda struct {
	regular time.Time
	// asked is when a poll was asked for, and repeat when a trap's is to be repeated.
	// Each is zero if there is no such poll to make.
	asked, repeat time.Time
	limiter       limiter
}

// due returns the time of the next poll.
func (a *agenda) due() time.Time {
	due := a.regular
	for _, extra := range []time.Time{a.asked, a.repeat} {
		allowed := later(extra, a.limiter.earliest())
		if !extra.IsZero() && allowed.Before(due) {
			due = allowed
		}
	}
	return due
}

// begin notes that a poll begins, which serves all that were due.
func (a *agenda) begin(now time.Time) {
	if now.Before(a.regular) {
		a.limiter.take(now)
	}
	a.asked = time.Time{}
	if !now.Before(a.repeat) {
		a.repeat = time.Time{}
	}
}

// A limiter is a token bucket, kept as the time at which it will be full.
type limiter struct{ full time.Time }

// earliest returns when a token will be there.
func (l *limiter) earliest() time.Time { return l.full.Add(-(burst - 1) * refill) }

func (l *limiter) take(now time.Time) { l.full = later(l.full, now).Add(refill) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
