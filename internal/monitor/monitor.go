// Package monitor is the daemon's state machine: surveys and readings go in,
// and views of the network and changes to store come out.
//
// It does no I/O and reads no clock. Every duration is a difference of the
// monotonic times that it is given; wall time is only ever shown. A reading
// costs time in proportion to the device's own links, whatever the size of the
// network. Start reading at link.go, which holds what the monitor believes.
package monitor

import (
	"math"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// Never stands for the time of something that has not happened. It is earlier
// than any other time, and leaves room to add to it or take it from another.
const Never time.Duration = math.MinInt64 / 4

// A Monitor remembers a network's links and follows their states. It is not
// safe for concurrent use.
type Monitor struct {
	settings Settings
	now      store.Instant
	started  time.Duration
	swept    time.Duration
	saved    time.Duration

	nodes map[string]*node
	links map[string]*link
	// first is the first configured device, which is the default gateway.
	first *node
	// suspects are the links whose failure waits for word from the far end.
	suspects map[*link]struct{}
	// dormant holds forgotten links that a device may still advertise.
	dormant map[portID]sighting
	// orphans is stored evidence whose link's record was lost to damage. It goes
	// to the link that is next found under the same id.
	orphans map[store.Subject]estimator.Evidence
	// layout caches what changes only with the topology; nil when it is stale.
	layout *layout

	// version counts the changes that a view would show, estimates aside.
	version uint64
	// shaped is when a node or link was last added or removed, and repaired when a link last came back.
	shaped, repaired time.Duration

	// suspected are the links that fail together, as of version compared.
	suspected []model.SuspectedRisk
	compared  uint64

	unsaved map[*link]struct{}
	out     Output
	// ports is scratch space for one reading.
	ports map[string]int
}

// Output is what the monitor wants done.
type Output struct {
	// Change is to be committed to the store.
	Change store.Change
	// Poll names the devices to poll at once.
	Poll []string
	// Dropped names the nodes that are no longer known.
	Dropped []string
	// Rewatch says that the result of Watched has changed.
	Rewatch bool
	// Events and Refusals are for the log.
	Events   []Event
	Refusals []region.Refusal
}

// An Event is something that an operator would want to find in the log.
type Event struct {
	What    string
	Subject string
	Detail  string
}

// New returns a monitor that knows no links.
func New(settings Settings, now store.Instant) *Monitor {
	return &Monitor{
		settings: settings.withDefaults(),
		now:      now,
		started:  now.Mono,
		swept:    now.Mono,
		saved:    now.Mono,
		shaped:   now.Mono,
		repaired: now.Mono,
		nodes:    map[string]*node{},
		links:    map[string]*link{},
		suspects: map[*link]struct{}{},
		dormant:  map[portID]sighting{},
		unsaved:  map[*link]struct{}{},
		ports:    map[string]int{},
	}
}

// Configure applies new settings. No history is lost.
func (m *Monitor) Configure(settings Settings) {
	m.settings = settings.withDefaults()
	m.layout = nil
	m.version++
}

// Version changes whenever a state or the topology does.
func (m *Monitor) Version() uint64 { return m.version }

// Drain returns what has come up since it was last called.
func (m *Monitor) Drain() Output {
	for l := range m.unsaved {
		m.supersede(linkTable, l.id)
		m.out.Change.Records = append(m.out.Change.Records, l.record(m.now))
		m.saveEvidence(l.subject(), l.evidence)
	}
	clear(m.unsaved)
	out := m.out
	out.Change.At = m.now
	m.out = Output{}
	return out
}

// Watched returns the ports of all known links, by node.
func (m *Monitor) Watched() map[string][]string {
	ports := make(map[string][]string, len(m.nodes))
	for id, n := range m.nodes {
		for _, e := range n.ends {
			if e.port != "" {
				ports[id] = append(ports[id], e.port)
			}
		}
	}
	for p := range m.dormant {
		ports[p.node] = append(ports[p.node], p.port)
	}
	return ports
}

// Advance sets the time, and does whatever has fallen due. Call it before each
// other method, and at Deadline. It reports whether it went over all the links,
// after which a new view is worth taking for its estimates.
func (m *Monitor) Advance(now store.Instant) (swept bool) {
	jump := now.Wall.Sub(m.now.Wall.Add(now.Mono - m.now.Mono))
	m.now = now
	if jump.Abs() > time.Minute {
		m.redateWindows()
	}
	for l := range m.suspects {
		if now.Mono >= l.suspicion.next {
			m.judge(l)
		}
	}
	if now.Mono < m.swept+m.settings.sweepPeriod() {
		return false
	}
	m.sweep(min(now.Mono-m.swept, m.settings.longestGap()))
	m.swept = now.Mono
	if now.Mono >= m.saved+checkpointPeriod {
		m.Checkpoint()
	}
	return true
}

// Deadline returns when Advance next has something to do.
func (m *Monitor) Deadline() time.Duration {
	next := m.swept + m.settings.sweepPeriod()
	for l := range m.suspects {
		next = min(next, l.suspicion.next)
	}
	return next
}

// sweep runs the slow timers.
func (m *Monitor) sweep(elapsed time.Duration) {
	for _, n := range m.nodes {
		if n.window.expired(m.now.Mono) {
			m.planNode(n, nil)
		}
	}
	for _, l := range m.links {
		if l.window.expired(m.now.Mono) {
			m.planLink(l, nil)
		}
		if l.faulty && !l.watched() {
			l.faulty = false // no poll could ever clear it
			m.touch(l)
		}
		m.ageFlaps(l)
		m.ageIncident(l)
		m.ageOut(l, elapsed)
	}
	m.suspectRisks()
}

// touch notes that a link has changed in a way that is shown and stored.
func (m *Monitor) touch(l *link) {
	m.version++
	m.unsaved[l] = struct{}{}
}

// reshape notes that the topology has changed.
func (m *Monitor) reshape() {
	m.version++
	m.shaped = m.now.Mono
	m.layout = nil
	m.out.Rewatch = true
}

func (m *Monitor) ask(n *node) {
	if n.polled {
		m.out.Poll = append(m.out.Poll, n.id)
	}
}

func (m *Monitor) note(what, subject, detail string) {
	m.out.Events = append(m.out.Events, Event{what, subject, detail})
}

// wall returns the wall time of a monotonic one, by the clock as it is now set.
func (m *Monitor) wall(t time.Duration) time.Time {
	return m.now.Wall.Add(t - m.now.Mono).UTC()
}
