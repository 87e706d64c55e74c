package region

import (
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/record"
)

const (
	// gatherTime is how long after one region's first report the others' may be on their way.
	gatherTime = time.Second
	// A region that is followed by name has firstWait to send its first report,
	// and the picture counts as partial for the first namedWait of that.
	firstWait = 30 * time.Second
	namedWait = 5 * time.Second
	// A broker that is stopped sends every daemon's will before it hangs up. So a
	// will stands only after willWait, or once the daemons have had rejoinWait to return.
	willWait   = 500 * time.Millisecond
	rejoinWait = 7 * time.Second
)

func (r *Roster) revive(name string, standing Standing, now time.Duration) {
	m := r.regions[name]
	if m.report == nil {
		return
	}
	if m.lost != "" {
		r.out.Records = append(r.out.Records, record.Delete(lossTable, name))
	}
	if !m.live() {
		r.out.Heard = append(r.out.Heard, name)
	}
	if m.standing < standing {
		m.standing = standing
		r.version++
	}
	m.offline = false
	m.lost = ""
	m.heard = now
}

func (r *Roster) lose(name, why string) {
	if m := r.regions[name]; m.lost == "" {
		m.standing = Stale
		m.lost = why
		r.version++
		r.out.Records = append(r.out.Records, record.Put(lossTable, name, why))
	}
}

// patience lets two heartbeats go missing, and the third be late.
func (m *member) patience() time.Duration {
	if m.report == nil {
		return firstWait
	}
	return 3*m.report.Heartbeat + 2*time.Second
}

// due returns when a region stops being live or, if it is not, when it is lost.
// Only a follower that can hear the broker blames a region for its silence.
func (r *Roster) due(name string, m *member) time.Duration {
	switch {
	case m.live():
		return m.heard + m.patience()
	case m.lost != "" || !r.connected || !r.isRegion(name, m):
		return model.NoDeadline
	case m.offline:
		return max(m.heard+willWait, r.resumed+rejoinWait)
	}
	return max(m.heard, r.since) + m.patience()
}

// Advance gives up on the regions that have been silent for too long, and
// returns when it next has something to do.
func (r *Roster) Advance(now time.Duration) (deadline time.Duration) {
	deadline = model.NoDeadline
	for name, m := range r.regions {
		if m.live() && now >= r.due(name, m) {
			m.standing = Stale
			r.version++
		}
		switch {
		case now < r.due(name, m):
		case m.offline:
			r.lose(name, "its daemon has stopped or lost the broker")
		case m.refused != "":
			r.lose(name, "its report is refused, since "+m.refused)
		case m.report == nil:
			r.lose(name, "no report has come from it")
		default:
			r.lose(name, "its heartbeats have stopped arriving, as when a bridge between brokers breaks")
		}
		deadline = min(deadline, r.due(name, m))
	}
	return deadline
}

// Excuse starts the wait for each region anew, after a time in which the follower itself was not listening.
func (r *Roster) Excuse(now time.Duration) { r.since = now }

// Gathered returns the time until which regions may yet be missing from the picture.
func (r *Roster) Gathered() time.Duration {
	until := r.joined + gatherTime
	for name, m := range r.regions {
		if m.report == nil && m.lost == "" && r.names(name) {
			until = max(until, m.heard+namedWait)
		}
	}
	return until
}
