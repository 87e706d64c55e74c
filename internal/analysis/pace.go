package analysis

import "time"

// Under sustained change, each kind of work rests for a multiple of the time that it
// took. Together they then take less than a twentieth of the time: 1/41 + 1/101 + 1/101.
const (
	reportRest   = 40
	drawingRest  = 100
	forecastRest = 100
)

const (
	// A spell of changes ends when there has been none for calm.
	calm = 30 * time.Second
	// A spell is sustained once it has cost unpacedWork. No turn counts for more than a quarter
	// of that, so that a failure and its repair are taken at once however wide the network is.
	unpacedWork  = 2 * time.Second
	unpacedTurns = 4
)

// A pace says when one kind of work may take its next turn. It reads no clock.
type pace struct {
	// rest is the multiple of a turn's time that follows it under sustained change.
	rest int

	// version is the latest view's, and behind says that the work has yet to catch up with it.
	version uint64
	behind  bool
	// calmAt is when the spell of changes ends unless there is another, and spent what it has cost.
	calmAt time.Time
	spent  time.Duration
	// rested is when the rest after the last turn ends.
	rested time.Time
}

// see notes the version of a view that has just come.
func (p *pace) see(version uint64, now time.Time) {
	if version == p.version && !p.calmAt.IsZero() {
		return
	}
	if !now.Before(p.calmAt) {
		p.spent = 0
	}
	p.version = version
	p.behind = true
	p.calmAt = now.Add(calm)
}

// worked notes a turn, and whether the work is now done.
func (p *pace) worked(began, ended time.Time, done bool) {
	took := ended.Sub(began)
	p.behind = p.behind && !done
	p.spent += min(took, unpacedWork/unpacedTurns)
	p.rested = ended.Add(time.Duration(p.rest) * took)
	// Changes go unseen during a turn, so its time does not count as calm.
	p.calmAt = p.calmAt.Add(took)
}

// due returns when the next turn may begin. The zero time stands for at once.
func (p *pace) due() time.Time {
	switch {
	case !p.behind: // only the estimates have drifted, which they never stop doing
		return p.rested
	case p.spent < unpacedWork:
		return time.Time{}
	case p.calmAt.Before(p.rested):
		return p.calmAt
	}
	return p.rested
}

// burstRest returns the least rest after work on a view. Views that come in a burst then share
// one turn, and leave most of the CPU to the alerts.
func burstRest(took time.Duration) time.Duration {
	// The longest is less than the status waits for the reports to catch up.
	const timesTheWork, longest = 10, 250 * time.Millisecond
	return min(timesTheWork*took, longest)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
