// Package monitor follows the devices and links that a daemon sees for itself.
//
// It joins two packages: inventory says which link an observation is about, and
// linkstate says what to make of it. To those it adds the routers' own evidence,
// planned work, ageing, and the records that let a restart take up where it left off.
//
// It does no I/O and reads no clock. Every duration is a difference of the monotonic
// times that it is given, and wall time is only ever shown. A reading costs time in
// proportion to the device's own links, whatever the size of the network.
package monitor

import (
	"maps"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// A Monitor remembers a network's links and follows their states. It is not
// safe for concurrent use.
type Monitor struct {
	settings  Settings
	clock     *linkstate.Clock
	journal   *journal.Journal
	inventory *inventory.Inventory
	states    *states
	relay     *relay
	feeds     *feeds
	// elsewhere is the maintenance declared here on what only other daemons see, by id.
	elsewhere map[string]*linkstate.Window

	// hardware and discovering are from the latest survey.
	hardware    map[string][]string
	discovering bool
	suspected   suspectedRisks
	// unread explains the tables that devices have stopped giving.
	unread []model.Problem

	// started is when the monitor was made, swept when it last ran its slow timers,
	// and saved when it last handed its running totals to the store.
	started, swept, saved time.Duration
}

// Requests are what the monitor wants of the poller.
type Requests struct {
	// Poll names the devices to poll at once.
	Poll []string
	// Forget names the devices that are no longer known.
	Forget []string
	// Watch, unless it is nil, has the ports to poll from now on, by device.
	Watch map[string][]string
}

// New returns a monitor that knows no links, and writes to j.
func New(settings Settings, now store.Instant, j *journal.Journal) *Monitor {
	clock := &linkstate.Clock{Instant: now}
	m := &Monitor{
		clock:     clock,
		journal:   j,
		states:    newStates(clock, j),
		elsewhere: map[string]*linkstate.Window{},
		started:   now.Mono,
		swept:     now.Mono,
		saved:     now.Mono,
	}
	m.relay = &relay{states: m.states, settings: &m.settings, lost: map[*inventory.Adjacency]*loss{}}
	m.inventory = inventory.New(m.states)
	m.feeds = &feeds{settings: &m.settings, states: m.states, inventory: m.inventory, links: inventory.FeedLinksOf(m.inventory), layout: m.layout}
	m.Configure(settings)
	return m
}

// Configure applies new settings. No history is lost.
func (m *Monitor) Configure(settings Settings) {
	m.settings = settings.withDefaults()
	m.clock.Timing = m.settings.Timing
	m.feeds.configure()
	m.states.invalidate()
}

// Version changes whenever a state or the topology does.
func (m *Monitor) Version() uint64 { return m.states.version }

// KnowsLinks reports whether any link is known.
func (m *Monitor) KnowsLinks() bool { return len(m.states.links) > 0 }

// Survey takes in the network as the devices now describe it.
func (m *Monitor) Survey(s *observe.Survey) {
	first := m.inventory.First()
	m.inventory.Survey(s, m.declarations())
	if m.inventory.First() != first {
		m.states.reshape() // it is the default gateway
	}
	if s.Discovering != m.discovering {
		m.discovering = s.Discovering
		m.states.version++
	}
	m.noteHardware(s.Identities)
	m.feeds.survey(s)
}

// ReadFeed takes in one reading of a feed, in time linear in the network.
func (m *Monitor) ReadFeed(r *observe.FeedReading) { m.feeds.read(r) }

// noteHardware keeps what other daemons can recognise the devices by.
func (m *Monitor) noteHardware(identities []observe.Identity) {
	hardware := make(map[string][]string, len(identities))
	for _, identity := range identities {
		hardware[identity.ID] = identity.Hardware
	}
	if !maps.EqualFunc(hardware, m.hardware, slices.Equal) {
		m.hardware = hardware
		m.states.invalidate()
	}
}

// Advance sets the time, and does whatever has fallen due. Call it before each other
// method, and at Deadline. It reports whether estimates may have moved, so that a new
// view is worth taking although Version is the same.
func (m *Monitor) Advance(now store.Instant) (drifted bool) {
	clockWasSet := now.Wall.Sub(m.clock.WallTime(now.Mono)).Abs() > time.Minute
	m.clock.Instant = now
	if clockWasSet {
		m.saveWindows()
	}
	for l := range m.states.suspects {
		if now.Mono >= l.state.Deadline() {
			l.state.Judge()
			m.states.apply(l)
		}
	}
	if m.clock.Continuous || now.Mono < m.swept+m.settings.SweepPeriod() {
		return false
	}
	m.sweep()
	if now.Mono >= m.saved+checkpointPeriod {
		m.Checkpoint()
	}
	return len(m.states.devices) > 0
}

// Deadline returns when Advance next has something to do.
func (m *Monitor) Deadline() time.Duration {
	next := m.swept + m.settings.SweepPeriod()
	for l := range m.states.suspects {
		next = min(next, l.state.Deadline())
	}
	return next
}

// sweep runs the slow timers.
func (m *Monitor) sweep() {
	// Time in which the daemon was stopped or starved does not age a link.
	elapsed := min(m.clock.Mono-m.swept, m.clock.LongestGap())
	m.swept = m.clock.Mono
	m.expireWindows()
	for _, l := range m.states.links {
		l.state.Sweep()
		m.states.apply(l)
		m.ageOut(l, elapsed)
	}
	m.inventory.AgeAdjacencies(m.clock.Mono - m.settings.Forget)
	m.inventory.Reroute()
	m.relay.forgetLosses()
	m.unread = m.states.findUnread()
	m.suspectRisks()
}

// Flush writes the links that have changed to the journal, and returns the requests
// that have come up since it was last called.
func (m *Monitor) Flush() Requests {
	for l := range m.states.unsaved {
		m.journal.Put(newLinkRecord(l, &m.settings).stored(l.ID))
		m.journal.PutEvidence(l.subject(), l.state.Evidence)
	}
	clear(m.states.unsaved)
	m.saveAdjacencies()

	requests := m.states.requests
	m.states.requests = Requests{}
	if m.states.rewatch {
		m.states.rewatch = false
		requests.Watch = m.inventory.Watched()
	}
	return requests
}

// Known returns the links that are remembered. They change only along with [Requests.Watch].
func (m *Monitor) Known() observe.Known { return m.inventory.Known() }
