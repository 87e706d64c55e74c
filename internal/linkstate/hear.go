package linkstate

import (
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// Hear takes in all that an answered poll says of the link from one end. A source
// that spoke there before, and is not among the statements, has fallen silent.
func (l *Link) Hear(side int, r *observe.Reading, statements []observe.Statement) {
	l.account(r)
	l.lookForRestart(side, r)
	for i := range l.reports {
		report := &l.reports[i]
		spoke := slices.ContainsFunc(statements, func(s observe.Statement) bool { return s.Source == report.Source })
		if report.Side == side && !spoke {
			report.miss(r.Began)
		}
	}
	for _, s := range statements {
		l.take(l.report(s.Source, side), s, r)
	}
	l.conclude(side, r)
}

// HearElsewhere takes in what a poll of some other device says of the link.
func (l *Link) HearElsewhere(r *observe.Reading, s observe.Statement) {
	l.account(r)
	l.take(l.report(s.Source, Elsewhere), s, r)
	l.conclude(Elsewhere, r)
}

// MissElsewhere notes that a source which speaks from elsewhere has fallen silent.
func (l *Link) MissElsewhere(source *observe.Kind, began time.Duration) {
	if report := l.reports.find(source, Elsewhere); report != nil {
		report.miss(began)
		l.Judge()
	}
}

// conclude judges the link after an answered poll.
func (l *Link) conclude(side int, r *observe.Reading) {
	l.excuse(func(r *Report) bool { return l.reports.farAgentStopped(r, l.ends, l.clock) })
	sawItWork := l.reports.heard(side) == r.Began && l.reports.says(side, observe.Up) && !l.reports.holdsDown(side)
	if sawItWork && l.suspicion == nil && l.lastKnown != observe.Down {
		l.outage.lastUp = max(l.outage.lastUp, r.Began)
	}
	l.Judge()
	if sawItWork && l.verdict == observe.Up {
		l.countPollUp(side, r)
	}
}

// Miss takes in a poll of one end that was not answered.
func (l *Link) Miss(side int, r *observe.Reading) {
	for i := range l.reports {
		if l.reports[i].Side == side {
			l.reports[i].miss(r.Began)
		}
	}
	l.Judge()
}

func (r *Report) miss(began time.Duration) {
	r.Live = false
	r.Missed = began
}

// SetEnds says which devices the link joins, and whether some other device that is polled
// speaks of it. Call it again when one of them starts or stops being polled.
func (l *Link) SetEnds(ends [2]End, watchedElsewhere bool) {
	l.ends = ends
	l.watchedElsewhere = watchedElsewhere
	for i := range l.reports {
		r := &l.reports[i]
		r.Retired = !l.polled(r.Side)
		r.Live = r.Live && !r.Retired
	}
	l.Judge()
}

func (l *Link) polled(side int) bool {
	if side == Elsewhere {
		return l.watchedElsewhere
	}
	return l.ends[side].Device.Polled
}

// KeepReports drops the reports of the sources that no longer speak of the link.
func (l *Link) KeepReports(speaks func(source *observe.Kind, side int) bool) {
	before := len(l.reports)
	l.reports = slices.DeleteFunc(l.reports, func(r Report) bool { return !speaks(r.Source, r.Side) })
	if len(l.reports) != before {
		l.Effects.touch()
		l.Effects.NewSources = true
		l.suspicion = nil
		l.Judge()
	}
}

// report returns a source's report from one end, and adds it if it is the first.
func (l *Link) report(source *observe.Kind, side int) *Report {
	if r := l.reports.find(source, side); r != nil {
		return r
	}
	l.reports = append(l.reports, Report{
		Source:  source,
		Side:    side,
		Retired: !l.polled(side),
		Lag:     source.Lag,
		Since:   model.Never,
		Heard:   model.Never,
		Missed:  model.Never,
		UpSince: model.Never,

		lastUp:      model.Never,
		portDoubted: model.Never,
		behind:      l.outage.happened,
	})
	return &l.reports[len(l.reports)-1]
}

// take applies one statement to its source's report, unless it is old news.
func (l *Link) take(report *Report, s observe.Statement, r *observe.Reading) {
	state := s.State
	report.Lag = s.Lag
	if s.PortInDoubt {
		report.portDoubted = r.Ended
	}
	if report.Excused && state != observe.Up {
		state = observe.Unknown
	}
	if state == observe.Absent {
		state = observe.Down
		if l.lastKnown == observe.Unknown { // the port may never have existed
			state = observe.Unknown
		}
	}

	// An outage is counted once. A slow agent may tell of it only when it is over:
	// as down, from its cache, or as a change between two polls.
	caughtUpBy := l.outage.recovered + l.clock.Lag() + s.Lag
	late := report.behind && l.lastKnown == observe.Up && report.Heard < caughtUpBy
	if late && state == observe.Down && r.Began < caughtUpBy {
		return
	}
	if s.Flapped && state == observe.Up && l.lastKnown == observe.Up {
		if !late && report.Heard >= l.grace.until {
			l.countUnseenOutage(s.Source)
		}
		report.behind = false
	}

	if state == observe.Shut && report.State == observe.Up {
		l.excuseShutPort()
	}
	switch {
	case report.State != observe.Shut || state == observe.Shut:
	case report.wasDeleted(s, r, l.clock) && !l.Planned():
		l.countDeletion(report)
	default:
		// The link may take a while to come up after the work.
		l.grace.until = r.Ended + l.clock.Settling()
		l.grace.reforming = true
	}
	l.record(report, state, r)
}

// record makes a state the last word of a report.
func (l *Link) record(report *Report, state observe.State, r *observe.Reading) {
	wasUp := report.Live && report.State == observe.Up
	if state == observe.Up && !wasUp {
		report.UpSince = r.Ended
		report.Excused = false
		for far := range l.ends {
			if far != report.Side && (l.reports.said(far, observe.Down) || l.reports.said(far, observe.Shut)) {
				l.Effects.Poll[far] = true // the link is up only once that end agrees
			}
		}
	}
	if state.Stopped() {
		report.behind = false
	}
	if report.State != state {
		l.Effects.Unsaved = true
		l.Effects.NewSources = l.Effects.NewSources || state == observe.Unknown || report.State == observe.Unknown
		report.Since = r.Began
	}
	report.State = state
	report.Heard = r.Began
	if state == observe.Up {
		report.lastUp = r.Ended
	}
	report.Live = state != observe.Unknown
}

// countPollUp ends a fault once one end has seen the link up twice. The two polls must
// be some time apart, since polls out of turn come in bursts.
func (l *Link) countPollUp(side int, r *observe.Reading) {
	steady := false
	for i := range l.reports {
		report := &l.reports[i]
		if report.Side == side && report.Live {
			report.upPolls++
			steady = steady || report.upPolls >= 2
		}
	}
	if l.outage.faulty && steady && r.Began-l.outage.recovered >= l.clock.PollInterval/2 {
		l.outage.faulty = false
		l.Effects.touch()
	}
}
