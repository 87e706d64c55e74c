package monitor

import (
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

func (n *node) subject() store.Subject { return store.Subject{Kind: store.Device, ID: n.id} }

// Posterior returns the estimate of the node's router.
func (n *Node) Posterior() estimator.Posterior { return n.Prior.Update(n.Evidence) }

// canFail reports whether a node has a router that is taken to fail.
func (v *View) canFail(node int) bool { return v.RouterFailures && !v.Nodes[node].Junction }

// watchRouter adds the time since a device's last answer to its evidence. Silence
// shows nothing by itself: it is an outage only if the device then answers fresh
// from a restart.
func (m *Monitor) watchRouter(n *node, r Reading) {
	gap, excused := r.Began-n.answered, n.excused || n.window != nil
	n.excused = n.window != nil
	// A long time without any poll is one in which the daemon itself was stopped.
	watched := n.answered > Never && r.Began-max(n.answered, n.missed) <= m.settings.longestGap()
	switch {
	case !watched || excused:
	case r.Restarted && r.Uptime <= bootTime:
		n.evidence.Fail()
		n.evidence.Down(gap, m.settings.HalfLife)
		n.evidence.Repair()
		m.saveEvidence(n.subject(), n.evidence)
	case n.misses == 0:
		n.evidence.Up(gap, m.settings.HalfLife)
	}
}

// outOfSight reports whether a device lies among silent ones, so that nobody can
// tell for how much of its own silence it is down.
func (m *Monitor) outOfSight(n *node) bool {
	inSight := func(e *end) bool { return e.far().node.state != model.DeviceSilent }
	if len(n.ends) == 0 || slices.ContainsFunc(n.ends, inSight) {
		return false
	}
	// When all goes silent, the gateway through which it is polled is the likely cause.
	y := m.currentLayout()
	return !slices.ContainsFunc(y.gateways, func(gateway int) bool { return y.nodes[gateway] == n })
}
