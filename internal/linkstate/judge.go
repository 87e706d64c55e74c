package linkstate

import (
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// Judge brings the link's state up to date with its reports. The link calls it itself
// after each poll. Its owner calls it at Deadline.
func (l *Link) Judge() {
	decided := Decide(l.reports)
	verdict := decided.State
	if verdict == observe.Down && decided.Reason != l.reason {
		l.reason = decided.Reason
		l.Effects.Changed = true
		// A routing daemon hears at once that a carrier is lost, and the port's agent may say so only later.
		portWasLate := l.reason.Layer == observe.PortLayer && l.clock.Mono <= l.outage.failed+l.clock.Settling()
		if portWasLate && l.outage.faulty {
			l.outage.reason = l.reason
		}
	}
	newFailure := verdict == observe.Down && !l.outage.faulty && !l.Planned()
	switch {
	case newFailure && l.grace.covers(l.reports, l.reason):
		verdict = observe.Shut // the link may still be coming up after planned work
	case newFailure && !l.confirmFailure():
		return
	case l.suspicion != nil && !verdict.Stopped() && !l.Planned():
		l.accept(observe.Down) // it was over before the far end had its say
	}
	l.accept(verdict)
	if l.suspicion != nil {
		l.suspicion = nil
		l.Effects.Changed = true
	}
	l.show()
}

// accept moves the link to a verdict, and keeps count of what that means.
func (l *Link) accept(verdict observe.State) {
	if verdict == observe.Up {
		l.grace.reforming = false
	}
	alreadyCounted := l.outage.faulty && l.lastKnown == observe.Down
	if verdict == observe.Down && !l.Planned() && !alreadyCounted {
		l.fail()
	}
	if verdict == l.verdict {
		return
	}
	l.verdict = verdict
	l.Effects.touch()
	if verdict == observe.Unknown || verdict == l.lastKnown {
		return
	}

	before := l.lastKnown
	l.lastKnown = verdict
	if before == observe.Up || (before.Stopped() && verdict == observe.Up) {
		l.moved = l.clock.Mono
	}
	if before == observe.Up {
		l.outage.expectLateNews(l.reports)
	}
	switch verdict {
	case observe.Up:
		l.Effects.Repaired = before != observe.Unknown
		l.grace.until = min(l.grace.until, l.clock.Mono)
		l.repair()
	case observe.Shut:
		l.outage.faulty = false
	default:
	}
}

// expectLateNews notes that the sources which have not told of an outage may yet do so.
func (o *outage) expectLateNews(reports reportList) {
	o.happened = true
	reports.markBehind()
}

// show sets the state that is shown and logged.
func (l *Link) show() {
	condition := model.Condition{Verdict: l.verdict, Planned: l.Planned()}
	state := condition.State()
	if state == l.shown.state {
		return
	}
	l.shown = period{state: state, since: l.clock.Mono}
	if l.resumed != nil && l.resumed.state == state {
		l.shown = *l.resumed
	}
	l.resumed = nil
	l.accounted = l.clock.Mono
	if state == model.LinkDown {
		l.outage.count++
	}
	l.Effects.touch()
	l.Effects.NewState = true
}
