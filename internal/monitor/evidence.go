package monitor

import (
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// An incident is a counted failure that may yet turn out not to be the link's
// own: the router at one end died, or its port was shut.
type incident struct {
	// before is the evidence to go back to.
	before estimator.Evidence
	began  time.Duration
	// flapping says that the link was flapping already.
	flapping bool
	// unheard marks the ends whose device has not answered since.
	unheard [2]bool
	// culprit is an end that came back with its uptime reset, which it did at booted.
	culprit *end
	booted  time.Duration
}

// account adds the time since the last poll to the evidence, if the link was
// watched throughout.
func (m *Monitor) account(l *link, t time.Duration) {
	elapsed := t - l.accounted
	if elapsed <= 0 {
		return
	}
	l.accounted = t
	switch {
	case elapsed > m.settings.longestGap():
	case l.state == model.LinkUp:
		l.evidence.Up(elapsed, m.settings.HalfLife)
	case l.state == model.LinkDown && l.evidence.Failed:
		l.evidence.Down(elapsed, m.settings.HalfLife)
	}
}

// fail starts a fault. It is counted only if the link was last seen working: not
// if it was down when first found, or when planned work ended.
func (m *Monitor) fail(l *link) {
	l.faulty, l.failed, l.blamed = true, m.now.Mono, ""
	if _, suspect := m.suspects[l]; suspect {
		l.failed = l.suspicion.since
	}
	m.touch(l)
	if l.last == collector.Up {
		m.count(l)
	}
	for i := range l.ends {
		// A device that has not answered may be dead, which its other neighbours can show.
		if n := l.ends[i].node; l.ends[i].said != collector.Down && !n.junction {
			for _, e := range n.ends {
				m.ask(e.far().node)
			}
		}
	}
}

// count adds a failure to the evidence, in a way that can be taken back.
func (m *Monitor) count(l *link) {
	if in := l.incident; in == nil || !in.open() {
		l.incident = &incident{before: l.evidence, began: l.failed, flapping: l.flapping}
		for i := range l.ends {
			e := &l.ends[i]
			l.incident.unheard[i] = e.node.polled && e.node.answered < l.failed && e.said != collector.Down
			if e.node.restarted >= l.lastUp-m.settings.settling() && e.node.restarted > Never {
				l.incident.culprit, l.incident.booted = e, e.node.restarted
			}
		}
	}
	m.noteOnset(l)
	l.evidence.Fail()

	l.flaps = append(l.flaps, l.failed)
	l.flaps = slices.Delete(l.flaps, 0, max(0, len(l.flaps)-failuresToFlap))
	if !l.flapping && len(l.flaps) == failuresToFlap && l.failed-l.flaps[0] <= m.settings.FlapWindow {
		l.flapping = true
		m.note("link flapping", l.id, "")
	}
	l.mute = l.flapping
}

// open reports whether a router could still be found to blame.
func (in *incident) open() bool { return in.unheard[0] || in.unheard[1] || in.culprit != nil }

// repair ends an outage.
func (m *Monitor) repair(l *link) {
	l.recovered, l.lastUp, l.idle = m.now.Mono, l.checked(collector.Up), 0
	l.ends[0].ups, l.ends[1].ups = 0, 0
	l.evidence.Repair()
	m.blame(l)
}

// flapped counts an outage that began and ended between two polls of e.
func (m *Monitor) flapped(e *end) {
	l := e.link
	if _, suspect := m.suspects[l]; suspect || l.state == model.LinkMaintenance {
		return // the far end has told of it already, or it was planned
	}
	l.failed, l.blamed = m.now.Mono, ""
	e.far().behind = true
	m.count(l)
	m.repair(l)
	m.touch(l)
	if l.blamed == "" {
		m.transition(l.subject(), store.Down)
		m.transition(l.subject(), store.Up)
		m.note("link flapped between polls", l.id, "")
	}
}

// question looks, in a device's first answer since a failure, for a restart.
// first says that the poller has no earlier uptime to compare with.
func (m *Monitor) question(e *end, r Reading, first bool) {
	l := e.link
	in := l.incident
	if in == nil || !in.unheard[e.side()] || r.Began < in.began {
		return
	}
	in.unheard[e.side()] = false
	booted := r.Ended - r.Uptime
	if (r.Restarted || first && r.Uptime > 0) && booted >= in.began-m.settings.settling()-m.settings.Timeout {
		in.culprit, in.booted = e, booted
	}
	m.unsaved[l] = struct{}{}
	if l.last == collector.Up {
		m.blame(l)
	}
}

func (e *end) side() int {
	if e == &e.link.ends[0] {
		return 0
	}
	return 1
}

// blame takes back the failure of a link that came up with its router. One that
// stayed down for long after the router had started was broken in its own right.
func (m *Monitor) blame(l *link) {
	in := l.incident
	if in == nil || in.culprit == nil {
		return
	}
	if l.recovered-in.booted > bootTime {
		in.culprit = nil
		return
	}
	l.blamed = in.culprit.node.id
	m.retract(l, l.blamed+" restarted")
}

// excuseShut takes back a failure that a slow agent now shows to be a shut port.
func (m *Monitor) excuseShut(l *link) {
	if l.evidence.Failed && l.incident != nil && m.now.Mono-l.failed <= m.settings.settling()+m.settings.Timeout {
		m.retract(l, "the port was shut")
	}
}

func (m *Monitor) retract(l *link, why string) {
	in := l.incident
	l.evidence, l.incident, l.onsets = in.before, nil, l.onsets[:m.onsetsBefore(l, in.began)]
	l.flaps = slices.DeleteFunc(l.flaps, func(t time.Duration) bool { return t >= in.began })
	if !in.flapping {
		l.flapping, l.mute = false, false
	}
	m.touch(l)
	m.note("failure not counted", l.id, why)
}

// ageIncident makes a failure final once the link has worked for a while.
func (m *Monitor) ageIncident(l *link) {
	if in := l.incident; in != nil && l.last == collector.Up && m.now.Mono-max(l.recovered, in.began) > bootTime {
		l.incident = nil
	}
}

// ageFlaps notices that a flapping link has become steady, up or down.
func (m *Monitor) ageFlaps(l *link) {
	l.flaps = slices.DeleteFunc(l.flaps, func(t time.Duration) bool { return m.now.Mono-t > m.settings.FlapWindow })
	switch {
	case !l.flapping:
	case len(l.flaps) == 0:
		l.flapping, l.mute = false, false
		m.touch(l)
		m.note("link steady", l.id, "")
	case l.mute && l.last == collector.Down && m.now.Mono-l.flaps[len(l.flaps)-1] >= steadyDown:
		l.mute = false
		m.touch(l)
	}
}
