package monitor

import (
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// A Reading is the outcome of one poll of one device, in monotonic time.
type Reading struct {
	Device       string
	Began, Ended time.Duration
	// Err says why there was no answer.
	Err error
	collector.Status
}

// A node is a device, a neighbour that is not polled, or a shared segment.
type node struct {
	id, name, address string
	polled            bool
	configured        bool
	junction          bool
	ends              []*end
	window            *window

	state model.DeviceState
	// answered and missed are when the last poll of each outcome began.
	answered, missed time.Duration
	// misses counts the unanswered polls in a row, and mute is when the first began.
	misses int
	mute   time.Duration
	err    string
	// restarted is when the device was last found to have started anew.
	restarted time.Duration

	evidence estimator.Evidence
	// excused says that the time since the last answer is no evidence: work was
	// planned in it, or the device was out of sight.
	excused bool

	// site is the state that history last heard of.
	site store.State
	// index is the node's place in the layout.
	index int
}

func newNode(id string) *node {
	return &node{id: id, state: model.DeviceUnknown, answered: Never, missed: Never, mute: Never, restarted: Never}
}

// goesBy reports whether a user could mean this node by name.
func (n *node) goesBy(name string) bool {
	return name != "" && (name == n.id || name == n.name || name == n.address)
}

// Read takes in one poll.
func (m *Monitor) Read(r Reading) {
	n := m.nodes[r.Device]
	switch {
	case n == nil || !n.polled:
	case r.Err != nil:
		m.miss(n, r)
	default:
		m.answer(n, r)
	}
}

func (m *Monitor) miss(n *node, r Reading) {
	if n.misses == 0 {
		n.mute = r.Began
		m.version++
	}
	n.misses++
	n.excused = n.excused || r.Began-max(n.answered, n.missed) > m.settings.longestGap() || m.outOfSight(n)
	n.missed, n.err = r.Began, r.Err.Error()
	// Polls out of turn must not hurry the verdict.
	if n.misses >= missesToSilence && r.Began-n.mute >= m.settings.PollInterval*3/2 {
		m.setDeviceState(n, model.DeviceSilent)
	}
	for _, e := range n.ends {
		e.live = false
		m.judge(e.link)
	}
}

func (m *Monitor) answer(n *node, r Reading) {
	first := n.answered == Never
	if n.misses > 0 {
		m.version++
	}
	m.watchRouter(n, r)
	n.answered, n.misses, n.err = r.Began, 0, ""
	if r.Restarted {
		n.restarted = r.Ended
		m.note("device restarted", n.id, "")
	}
	m.setDeviceState(n, model.DeviceUp)

	clear(m.ports)
	for i, port := range r.Ports {
		m.ports[port.Name] = i
		if port.State == collector.Up && len(m.dormant) > 0 {
			m.wake(portID{n.id, port.Name})
		}
	}
	for _, e := range n.ends {
		var port collector.PortStatus
		if i, ok := m.ports[e.port]; ok {
			port = r.Ports[i]
		}
		m.account(e.link, r.Ended)
		m.question(e, r, first)
		m.hear(e, port, r)
	}
}

func (m *Monitor) setDeviceState(n *node, state model.DeviceState) {
	if n.state == state {
		return
	}
	n.state = state
	m.version++
	switch state {
	case model.DeviceUp:
		m.note("device answers", n.id, "")
	case model.DeviceSilent:
		m.note("device silent", n.id, n.err)
	case model.DeviceUnknown:
	}
	m.transition(n.subject(), deviceHistory[state])
}

// setPolled starts or stops expecting readings of a node.
func (m *Monitor) setPolled(n *node, polled bool) {
	if n.polled == polled {
		return
	}
	n.polled, n.misses, n.err = polled, 0, ""
	m.version++
	m.setDeviceState(n, model.DeviceUnknown)
	for _, e := range n.ends {
		e.live = false
		m.judge(e.link)
	}
}
