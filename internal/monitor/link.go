package monitor

import (
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// A link is known by its two ends, and is down only on the word of one of them.
type link struct {
	id     string
	ends   [2]end
	static bool
	// listed says that the latest survey has the link, and everListed that any has.
	listed, everListed bool
	window             *window

	// ports is what the two ends say together: Up, Down, Shut or Unknown.
	// last is the latest such word that was not Unknown.
	ports, last collector.PortState
	// state is ports, overlaid with maintenance.
	state model.LinkState
	since time.Duration
	// resumed is the outage or maintenance that the last run left the link in,
	// until this one knows its state.
	resumed *spell
	// faulty is set by a failure, and cleared by two polls up or by maintenance.
	faulty    bool
	suspicion suspicion
	// grace is the end of planned work. Only a later poll can show a fault.
	grace time.Duration
	// failed is when the latest fault was first seen, lastUp when the link was
	// last seen working before that, and recovered when it last came up.
	failed, lastUp, recovered time.Duration

	evidence estimator.Evidence
	// accounted is the time up to which the evidence is complete.
	accounted time.Duration
	incident  *incident
	// blamed is the router whose restart explained the latest outage.
	blamed string
	// flaps are the times of the latest failures.
	flaps          []time.Duration
	flapping, mute bool
	// idle is how long the link has been down, shut or unwatched.
	idle time.Duration
	// onsets are when its latest faults began, in Unix milliseconds, since they
	// are compared with other links' across restarts.
	onsets []int64
	// index is the link's place in the layout.
	index int
}

// An end is one side of a link.
type end struct {
	link    *link
	node    *node
	port    string
	ifType  int
	hearsay bool

	// said is the port's state in the poll that began at heard. It is live
	// until a poll is missed or does not report the port.
	said  collector.PortState
	heard time.Duration
	live  bool
	// rose is when the port was first seen up after anything else, silence included.
	rose time.Duration
	// ups counts this end's polls since the link came up.
	ups int
	// behind says that this end has yet to tell of the link's latest trouble.
	behind bool
}

// A spell is a state, and when it began.
type spell struct {
	state model.LinkState
	since time.Duration
}

// A suspicion is a failure that only one end has told of so far.
type suspicion struct{ since, next time.Duration }

func newLink(now time.Duration) *link {
	l := &link{state: model.LinkUnknown, since: now, grace: Never, failed: Never, lastUp: Never, recovered: Never}
	for i := range l.ends {
		l.ends[i] = end{link: l, heard: Never, rose: Never}
	}
	return l
}

func (l *link) subject() store.Subject { return store.Subject{Kind: store.Link, ID: l.id} }

// planned reports whether maintenance is declared on the link or at either end.
func (l *link) planned() bool {
	return l.window != nil || l.ends[0].node.window != nil || l.ends[1].node.window != nil
}

func (l *link) watched() bool { return l.ends[0].node.polled || l.ends[1].node.polled }

// checked returns when the latest poll began in which an end said state.
func (l *link) checked(state collector.PortState) time.Duration {
	latest := Never
	for i := range l.ends {
		if e := &l.ends[i]; e.said == state {
			latest = max(latest, e.heard)
		}
	}
	return latest
}

func (e *end) far() *end {
	if e == &e.link.ends[0] {
		return &e.link.ends[1]
	}
	return &e.link.ends[0]
}

// word returns what this end adds to the verdict. Bad news outlasts the silence
// of the device that brought it, until the far end has come up and the device
// still does not answer. Otherwise one lost poll would mend a one-sided fault.
func (e *end) word() collector.PortState {
	far := e.far()
	switch {
	case e.live:
		return e.said
	case e.said == collector.Up || !e.node.polled:
		return collector.Unknown
	case far.live && far.said == collector.Up && e.node.missed > far.rose && far.rose > e.heard:
		return collector.Unknown
	}
	return e.said
}

// verdict combines the two ends' words: shut beats down, and down beats up.
func (l *link) verdict() collector.PortState {
	a, b := &l.ends[0], &l.ends[1]
	says := func(state collector.PortState) bool { return a.word() == state || b.word() == state }
	switch {
	case !a.live && !b.live:
		return collector.Unknown
	case says(collector.Shut):
		return collector.Shut
	case a.live && a.said == collector.Down || b.live && b.said == collector.Down:
		return collector.Down
	case says(collector.Down):
		return collector.Unknown // one end is up, and the one that was down is silent
	}
	return collector.Up
}

// hear takes in what a poll says of one end.
func (m *Monitor) hear(e *end, port collector.PortStatus, r Reading) {
	l, state := e.link, port.State
	if state == collector.Absent {
		state = collector.Down
		if l.last == collector.Unknown { // it may never have existed
			state = collector.Unknown
		}
	}
	// A slow agent may tell of an outage only when it is over.
	late := e.behind && l.last == collector.Up && e.heard < l.recovered+m.settings.lag()
	if late && state == collector.Down && r.Began < l.recovered+m.settings.lag() {
		return
	}
	if port.Flapped && state == collector.Up && l.last == collector.Up {
		if !late && e.heard >= l.grace {
			m.flapped(e)
		}
		e.behind = false
	}
	if state == collector.Shut && e.said == collector.Up {
		m.excuseShut(l)
	}
	m.record(e, state, r)
	m.judge(l)
	if l.ports == collector.Up && state == collector.Up {
		e.ups++
		if l.faulty && e.ups >= 2 && r.Began-l.recovered >= m.settings.PollInterval/2 {
			l.faulty = false
			m.touch(l)
		}
	}
}

// record notes an end's word.
func (m *Monitor) record(e *end, state collector.PortState, r Reading) {
	l := e.link
	if state == collector.Up {
		if !e.live || e.said != collector.Up {
			e.rose = r.Ended
			if far := e.far(); far.said == collector.Down || far.said == collector.Shut {
				m.ask(far.node)
			}
		}
		if _, suspect := m.suspects[l]; !suspect && l.last != collector.Down {
			l.lastUp = max(l.lastUp, r.Began)
		}
	} else if state != collector.Unknown {
		e.behind = false
	}
	if e.said == collector.Shut && state != collector.Shut {
		l.grace = r.Ended + m.settings.settling()
	}
	if e.said != state {
		m.unsaved[l] = struct{}{}
	}
	e.said, e.heard, e.live = state, r.Began, state != collector.Unknown
}

// judge brings a link's state up to date with its ends.
func (m *Monitor) judge(l *link) {
	verdict := l.verdict()
	_, suspect := m.suspects[l]
	switch fresh := verdict == collector.Down && !l.faulty && !l.planned(); {
	case fresh && l.checked(collector.Down) < l.grace:
		verdict = collector.Shut // the port may still be coming up after planned work
	case fresh && !m.confirm(l):
		return
	case suspect && verdict != collector.Down && verdict != collector.Shut && !l.planned():
		m.setPorts(l, collector.Down) // it was over before the far end had its say
	}
	m.setPorts(l, verdict)
	if suspect {
		m.version++
	}
	delete(m.suspects, l)
	m.show(l)
}

// confirm reports whether a failure that one end tells of can be announced. A
// shut port looks like a failure from the other side, so the far end is asked
// first: briefly if it does not answer, and for as long as an agent's cache
// lasts if it says that the link is up.
func (m *Monitor) confirm(l *link) bool {
	now := m.now.Mono
	far := &l.ends[0]
	if far.live && far.said == collector.Down {
		far = &l.ends[1]
	}
	if far.word() == collector.Down || !far.node.polled || far.port == "" || far.node.misses > 0 {
		return true
	}
	if _, suspect := m.suspects[l]; !suspect {
		m.suspects[l] = struct{}{}
		m.version++
		l.suspicion = suspicion{since: now, next: now + farEndWait}
		m.ask(far.node)
		return false
	}
	s := &l.suspicion
	if far.heard >= s.since && !far.live {
		return true // it answers, but knows nothing of the port
	}
	if now < s.next {
		return false
	}
	limit := s.since + m.settings.lag()
	if far.heard < s.since || now >= limit+farEndWait {
		return true
	}
	m.ask(far.node)
	s.next = min(now+time.Second, limit)
	if now >= limit {
		s.next = now + farEndWait
	}
	return false
}

// setPorts moves a link to a new verdict, and keeps count of what that means.
func (m *Monitor) setPorts(l *link, ports collector.PortState) {
	if ports == collector.Down && !l.planned() && (!l.faulty || l.last != collector.Down) {
		m.fail(l)
	}
	if ports == l.ports {
		return
	}
	l.ports = ports
	m.touch(l)
	if ports == collector.Unknown || ports == l.last {
		return
	}
	if l.last == collector.Up {
		l.awaitBothEnds()
	}
	if ports == collector.Up && l.last != collector.Unknown {
		m.repaired = m.now.Mono
	}
	l.last = ports
	switch ports {
	case collector.Up:
		l.grace = min(l.grace, m.now.Mono)
		m.repair(l)
	case collector.Shut:
		l.faulty = false
	default:
	}
}

// awaitBothEnds marks the ends that have not told of the trouble that the link is in.
func (l *link) awaitBothEnds() {
	for i := range l.ends {
		e := &l.ends[i]
		e.behind = e.said != collector.Down && e.said != collector.Shut
	}
}

// show sets the state that is shown and logged.
func (m *Monitor) show(l *link) {
	state := model.LinkUnknown
	switch {
	case l.planned() || l.ports == collector.Shut:
		state = model.LinkMaintenance
	case l.ports == collector.Up:
		state = model.LinkUp
	case l.ports == collector.Down:
		state = model.LinkDown
	}
	if state == l.state {
		return
	}
	l.state, l.since, l.accounted = state, m.now.Mono, m.now.Mono
	if l.resumed != nil && l.resumed.state == state {
		l.since = l.resumed.since
	}
	l.resumed = nil
	m.touch(l)
	m.transition(l.subject(), linkHistory[state])
	detail := ""
	if port := l.shutPort(); port != "" {
		detail = "port " + port + " is shut"
	}
	m.note("link "+string(state), l.id, detail)
}

// shutPort names the port that has been turned off on its device, if one has.
func (l *link) shutPort() string {
	for i := range l.ends {
		if e := &l.ends[i]; l.ports == collector.Shut && e.word() == collector.Shut {
			return e.node.id + ":" + e.port
		}
	}
	return ""
}
