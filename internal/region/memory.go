package region

import (
	"cmp"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// Reports carry no times, so a follower dates each change by when the news of it arrived.

var neverUp = model.Period{From: model.Never, Until: model.Never}

// dateDevice keeps track of when another daemon has called a device up.
func dateDevice(n *model.Node, calledUp *model.Period, now time.Duration) {
	isUp := n.State == model.DeviceUp
	wasUp := calledUp.Until == model.NoDeadline
	switch {
	case isUp && !wasUp:
		*calledUp = model.Period{From: now, Until: model.NoDeadline}
	case !isUp && wasUp:
		calledUp.Until = now
	}
	n.CalledUp = *calledUp
	if n.State == model.DeviceUnknown {
		n.CalledUp = neverUp // nobody speaks for it now
	}
}

// A linkMemory is what is remembered of a link between views.
type linkMemory struct {
	state           model.LinkState
	faulty, stopped bool
	since, failed   time.Duration
	// graceUntil is when a fault that outlasts planned work starts to count.
	graceUntil time.Duration
	// failures is the count of the region from which the estimate came.
	failures uint64
	region   string
	// unseenOutages counts those that were over between two reports.
	unseenOutages uint32
	// failedBy is the reason of the latest outage.
	failedBy string
}

func newLinkMemory(now time.Duration) linkMemory {
	return linkMemory{since: now, failed: model.Never, graceUntil: model.Never}
}

// applyGrace hides a fault that is only the echo of planned work. The region at the far
// end of a shared link has taken the work for a fault, and needs a few polls to see that
// it is over. It returns when the fault would show, or NoDeadline if none is hidden.
func (m *linkMemory) applyGrace(l *model.Link, shared bool, v *model.View) time.Duration {
	now := v.At.Mono
	if l.InMaintenance() {
		l.Faulty = false
		if shared {
			m.graceUntil = model.NoDeadline
		}
		return model.NoDeadline
	}
	if m.graceUntil == model.NoDeadline { // the work has just ended
		m.graceUntil = now + v.RegionLag
	}
	if !l.Faulty || now >= m.graceUntil {
		return model.NoDeadline
	}
	l.Faulty = false
	if l.Stopped() {
		setVerdict(&l.Condition, observe.Shut)
	}
	return m.graceUntil
}

// date fills in a link's times, and reports whether it has just come back up.
func (m *linkMemory) date(l *model.Link, v *model.View) (repaired bool) {
	now := v.At.Mono
	if m.missedAnOutage(l, v) {
		m.unseenOutages++
		m.failedBy = l.FailedBy
	}
	if state := l.State(); state != m.state {
		m.state = state
		m.since = now
	}
	failedAgain := l.Stopped() && !m.stopped
	if l.Faulty && (!m.faulty || failedAgain) {
		m.failed = now
		m.failedBy = cmp.Or(l.Reason, l.FailedBy)
	}
	repaired = l.Working() && m.stopped
	if l.Verdict != observe.Unknown {
		m.stopped = l.Stopped()
	}
	m.faulty = l.Faulty
	m.failures = l.Evidence.Failures
	m.region = l.Region

	l.Since = m.since
	l.Failed = m.failed
	l.Outages = m.unseenOutages
	l.FailedBy = m.failedBy
	l.Relayed = true
	l.Moved = model.Never
	l.LastUp = model.Never
	l.Checked = model.Never
	return repaired
}

// missedAnOutage reports whether a link that has been up for a while has one more failure
// to its name. An outage that was over between two reports shows only in that count.
func (m *linkMemory) missedAnOutage(l *model.Link, v *model.View) bool {
	steadilyUp := l.State() == model.LinkUp && m.state == model.LinkUp && v.At.Mono > m.since+v.RegionLag
	oneMore := l.Region == m.region && l.Evidence.Failures > m.failures
	return steadilyUp && oneMore && l.Blamed == [2]bool{}
}

// addOwnPolls gives a link the times of the daemon's own polls of it, as far as they bear it out.
func addOwnPolls(l, own *model.Link, shared bool) {
	l.Suspect = own.Suspect
	l.Moved = own.Moved
	l.Reporters = own.Reporters
	if !shared { // a second daemon sees it from the other end
		l.Doubt = own.Doubt
	}
	l.WitnessLag = own.WitnessLag
	l.AdvisoryLag = own.AdvisoryLag
	if own.Stopped() == l.Stopped() {
		l.Checked = own.Checked
	}
	if own.Faulty && !shared {
		l.Failed = own.Failed
		l.LastUp = own.LastUp
		l.Relayed = false
		l.Since = min(l.Since, own.Since) // an outage keeps its age over a restart
	}
}
