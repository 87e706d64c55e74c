package linkstate

import (
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// account adds the time since the last poll to the evidence, if the link was watched throughout.
func (l *Link) account(r *observe.Reading) {
	elapsed := r.Ended - l.accounted
	if elapsed <= 0 {
		return
	}
	l.accounted = r.Ended
	switch {
	case elapsed > max(l.clock.LongestGap(), r.LongestGap):
	case l.shown.state == model.LinkUp:
		l.Evidence.Up(elapsed, l.clock.HalfLife)
	case l.shown.state == model.LinkDown && l.Evidence.Failed:
		l.Evidence.Down(elapsed, l.clock.HalfLife)
	}
}

// fail starts a fault. It is counted only if the link was last seen working: not
// if it was down when first found, or when planned work ended.
func (l *Link) fail() {
	l.outage.faulty = true
	l.outage.blamed = [2]bool{}
	l.outage.failed = l.clock.Mono
	l.outage.reason = l.reason
	l.outage.lag = l.reports.lagOf(l.reason)
	if l.suspicion != nil {
		l.outage.failed = l.suspicion.since
	}
	l.Effects.touch()
	if l.lastKnown == observe.Up {
		l.countFailure()
	}
	for side := range l.ends {
		// A device that has not told of the failure may be dead, which its other neighbours can show.
		l.Effects.PollNeighbors[side] = !l.reports.said(side, observe.Down)
	}
}

// countFailure adds a failure to the evidence, in a way that can be taken back.
func (l *Link) countFailure() {
	if !l.incident.open() {
		l.incident = newIncident(l)
	}
	// A flap of the last fault is no new onset. Nor is a fault that was found only when
	// the link came back into sight, since its neighbours' faults are found then too.
	isFlap := l.Evidence.Settling > 0
	foundLate := l.outage.failed-l.outage.lastUp > l.clock.LongestGap()
	if !isFlap && !foundLate {
		l.onsets = l.onsets.add(l.clock.WallTime(l.outage.failed))
	}
	l.Evidence.Fail()
	if l.flaps.add(l.outage.failed, l.clock.FlapWindow) {
		l.Effects.note("link flapping")
	}
}

func newIncident(l *Link) *incident {
	in := &incident{began: l.outage.failed, lag: l.outage.lag, before: l.Evidence, flappingBefore: l.flaps.flapping}
	for side, end := range l.ends {
		device := end.Device
		in.unheard[side] = device.Polled && device.Answered < in.began && !l.reports.said(side, observe.Down)
		// A quick restart may be known before the failure that it caused. It is not the cause
		// if the device has had its neighbour again since.
		earliest := l.outage.lastUp - l.clock.Settling()
		if !l.reports.heardNeighborSince(side, device.restarted) {
			earliest -= l.outage.lag
		}
		if device.restarted > model.Never && device.restarted >= earliest {
			in.restart = &restart{side: side, at: device.restarted}
		}
	}
	return in
}

// repair ends an outage.
func (l *Link) repair() {
	l.outage.recovered = l.clock.Mono
	l.outage.lastUp = l.reports.lastSaid(observe.Up)
	for i := range l.reports {
		l.reports[i].upPolls = 0
	}
	l.Evidence.Repair()
	l.blameRouter()
}

// countUnseenOutage counts an outage that began and ended between two polls.
func (l *Link) countUnseenOutage(source *observe.Kind) {
	if l.suspicion != nil || l.shown.state == model.LinkMaintenance {
		return // the far end has told of it already, or it was planned
	}
	l.outage.failed = l.clock.Mono
	l.moved = l.clock.Mono
	l.outage.reason = source
	l.outage.lag = 0
	l.outage.blamed = [2]bool{}
	l.outage.expectLateNews(l.reports)
	l.countFailure()
	l.repair()
	l.Effects.touch()
	if l.outage.blamed == [2]bool{} {
		l.outage.count++
		l.Effects.note("link flapped between polls")
	}
}

// lookForRestart checks a device's first answer since a failure for a restart that explains it.
func (l *Link) lookForRestart(side int, r *observe.Reading) {
	if !l.incident.awaits(side, r) {
		return
	}
	l.incident.hear(side, l.ends[side].Device, r, l.clock.Timing)
	l.Effects.Unsaved = true
	if l.lastKnown == observe.Up {
		l.blameRouter()
	}
}

// blameRouter takes back the failure of a link that came up with its router. One that
// stayed down for long after the router had started was broken in its own right.
func (l *Link) blameRouter() {
	if l.incident == nil || l.incident.restart == nil {
		return
	}
	if l.outage.recovered-l.incident.restart.at > BootTime {
		l.incident.restart = nil
		return
	}
	l.outage.blamed[l.incident.restart.side] = true
	l.retractFailure(Note{Restarted: l.outage.blamed})
}

// excuseShutPort takes back a failure that a slow agent now shows to be a shut port.
func (l *Link) excuseShutPort() {
	recent := l.clock.Mono-l.outage.failed <= l.clock.Settling()+l.clock.Timeout
	if recent && l.Evidence.Failed && l.incident != nil {
		l.retractFailure(Note{Detail: "the port was shut"})
	}
}

// retractFailure goes back to the evidence from before the incident.
func (l *Link) retractFailure(why Note) {
	in := l.incident
	l.incident = nil
	l.Evidence = in.before
	l.onsets = l.onsets.before(l.clock.WallTime(in.began))
	l.flaps.retract(in.began, in.flappingBefore)
	l.Effects.touch()
	why.What = "failure not counted"
	l.Effects.Notes = append(l.Effects.Notes, why)
}
