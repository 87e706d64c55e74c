package monitor

import (
	"github.com/reliad/reliad/internal/reach"
)

// checkAnswersOver ends the wait for a lost neighbour on a link whose ports are up again, if a device
// that fell silent with the link now answers, and has no other way to do so.
func (m *Monitor) checkAnswersOver(l *link) {
	if !l.state.AwaitsNeighbor() {
		return
	}
	for side := range l.Ends {
		d := m.states.devices[l.Ends[side].Device.Key]
		returned := d.contact.Misses == 0 && d.contact.Missed > l.state.Timeline().Failed
		if returned && !m.layout().hasPath(d) {
			l.state.ExcuseLostNeighbors()
			m.states.apply(l)
			return
		}
	}
}

// hasPath reports whether links that are not seen to be stopped join a device to a gateway.
func (y *layout) hasPath(d *device) bool {
	usable := func(link int) bool { return !y.links[link].state.LastKnown().Stopped() }
	return reach.Reachable(y.outline.Graph, y.outline.Gateways, usable)[d.index]
}
