package linkstate

import (
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// A Link follows the state of one link, and gathers the evidence of how often it fails.
type Link struct {
	Evidence estimator.Evidence
	// Window is the maintenance declared on the link itself, or nil. Call Replan after changing it.
	Window *Window
	// Effects gathers what the link wants done. Its owner acts on them, and clears them, after each call.
	Effects Effects

	clock *Clock
	ends  [2]End
	// watchedElsewhere says that some polled device other than the two ends speaks of the link.
	watchedElsewhere bool
	reports          reportList
	// reason is the source on whose word the link was last down.
	reason *observe.Kind
	// verdict is the last that was accepted, and lastKnown the last that was not Unknown.
	verdict, lastKnown observe.State
	// shown is the verdict overlaid with maintenance. resumed is the outage or maintenance
	// that the daemon's last run left the link in, until this run knows its state.
	shown   period
	resumed *period
	// moved is when the link last stopped or came back.
	moved time.Duration
	// suspicion is nil unless a failure waits for word from the far end.
	suspicion *suspicion
	grace     grace

	outage outage
	// accounted is the time up to which Evidence is complete.
	accounted time.Duration
	incident  *incident
	flaps     flaps
	onsets    onsets
}

// An End is one side of a link.
type End struct {
	Device *Device
	// HasPort says that the port is known, so that the device can be asked about it.
	HasPort bool
}

// A period is a state, and when it began.
type period struct {
	state model.LinkState
	since time.Duration
}

// An outage describes the link's latest, which may be over.
type outage struct {
	// count is how many there have been in this run.
	count uint32
	// happened says that the link has been down or shut, so a source may be late in saying so.
	happened bool
	// faulty is set by a failure, and cleared by two polls up or by maintenance.
	faulty bool
	// failed is when it was first seen, lastUp when the link was last seen working
	// before that, and recovered when the link last came up.
	failed, lastUp, recovered time.Duration
	// reason is the source that first told of it, and lag how late that source's news may have been.
	reason *observe.Kind
	lag    time.Duration
	// blamed marks the end whose router's restart explained it.
	blamed [2]bool
}

// Effects are what a link wants its owner to do.
type Effects struct {
	// Changed says that a view would now differ, and Unsaved that the link's record would.
	Changed, Unsaved bool
	// NewState says that the state in which the link is shown has changed.
	NewState bool
	// NewSources says that some source has begun or ceased to speak of it.
	NewSources bool
	// Repaired says that the link has come back up.
	Repaired bool
	// Poll marks the ends whose device to poll at once, and PollNeighbors those whose neighbours.
	Poll, PollNeighbors [2]bool
	Notes               []Note
}

// A Note is a line for the log.
type Note struct {
	What, Detail string
	// Restarted marks the end whose router's restart is the detail.
	Restarted [2]bool
}

// touch notes a change that is both shown and stored.
func (e *Effects) touch() {
	e.Changed = true
	e.Unsaved = true
}

func (e *Effects) note(what string) { e.Notes = append(e.Notes, Note{What: what}) }

// NewLink returns a link of which nothing has been heard. Call SetEnds or Restore before any other method.
func NewLink(clock *Clock) Link {
	return Link{
		clock:  clock,
		moved:  model.Never,
		shown:  period{state: model.LinkUnknown, since: clock.Mono},
		grace:  grace{until: model.Never},
		outage: outage{failed: model.Never, lastUp: model.Never, recovered: model.Never},
	}
}

// Planned reports whether maintenance is declared on the link or at either end.
func (l *Link) Planned() bool {
	return l.Window != nil || l.ends[0].Device.Window != nil || l.ends[1].Device.Window != nil
}

// Watched reports whether some device that speaks of the link is polled.
func (l *Link) Watched() bool { return l.polled(0) || l.polled(1) || l.polled(Elsewhere) }

// LastKnown returns the latest verdict that was not Unknown, if there has been one.
func (l *Link) LastKnown() observe.State { return l.lastKnown }

// Condition returns how the link is doing.
func (l *Link) Condition() model.Condition {
	c := model.Condition{
		Verdict:      l.verdict,
		Planned:      l.Planned(),
		Faulty:       l.outage.faulty,
		Flapping:     l.flaps.flapping,
		Muted:        l.flaps.muted,
		ReportedDown: [2]bool{l.reports.reportedDown(0), l.reports.reportedDown(1)},
		Blamed:       l.outage.blamed,
	}
	if l.verdict.Stopped() {
		latest := Decide(l.reports)
		c.Disputed = latest.Disputed
		c.Shut = latest.Shut
	}
	if c.State() == model.LinkDown && l.reason != nil {
		c.Reason = l.reason.Label()
		c.Loss = l.reason.Loss
	}
	return c
}

// Timeline returns when the link's condition was seen.
func (l *Link) Timeline() model.Timeline {
	checked := l.reports.lastSaid(observe.Up)
	if l.verdict.Stopped() {
		checked = max(l.reports.lastSaid(observe.Down), l.reports.lastSaid(observe.Shut))
	}
	t := model.Timeline{
		Since:   l.shown.since,
		Failed:  l.outage.failed,
		LastUp:  l.outage.lastUp,
		Moved:   l.moved,
		Checked: checked,
		Outages: l.outage.count,
		Suspect: l.suspicion != nil,

		PortUp:      l.reports.portsUp(),
		WitnessLag:  l.reports.witnessLag(false),
		AdvisoryLag: l.reports.witnessLag(true),
	}
	if l.outage.reason != nil {
		t.FailedBy = l.outage.reason.Label()
		t.LastUp -= l.outage.lag
	}
	return t
}

// Replan follows the start or end of planned work on the link or at one of its ends.
// What was said during the work is no ground for an alert after it, so the ends are asked again.
func (l *Link) Replan() {
	if l.Planned() {
		l.outage.faulty = false
	} else {
		l.grace.until = max(l.grace.until, l.clock.Mono)
		l.grace.reforming = l.verdict != observe.Up
		l.Effects.Poll = [2]bool{true, true}
	}
	l.Effects.touch()
	l.Judge()
}

// Sweep runs the link's slow timers.
func (l *Link) Sweep() {
	now := l.clock.Mono
	if l.outage.faulty && !l.Watched() {
		l.outage.faulty = false // no poll could ever clear it
		l.Effects.touch()
	}
	if l.flaps.expire(now, l.clock.FlapWindow) {
		l.Effects.touch()
		l.Effects.note("link steady")
	}
	if l.lastKnown == observe.Down && l.flaps.unmute(now) {
		l.Effects.touch()
	}
	// A failure is final once the link has worked for longer than a router takes to boot.
	if l.incident != nil && l.lastKnown == observe.Up && now-max(l.outage.recovered, l.incident.began) > BootTime {
		l.incident = nil
	}
}
