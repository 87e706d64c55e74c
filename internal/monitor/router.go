package monitor

import (
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// A router gathers the evidence of how often a device itself fails. Silence shows
// nothing: it is an outage only if the device then answers fresh from a restart.
type router struct {
	evidence estimator.Evidence
	// excused says that the time since the last answer is no evidence: work was
	// planned in it, or the device was out of sight.
	excused bool
}

// answer adds the time since a device's last answer to the evidence, and reports
// whether that was an outage. The contact must not have heard of the reading yet.
func (r *router) answer(contact *linkstate.Device, reading *observe.Reading, t linkstate.Timing) (failed bool) {
	planned := contact.Window != nil
	counts := !r.excused && !planned && contact.Answered > model.Never && t.Watching(contact.Polls, reading.Began)
	r.excused = planned
	if !counts {
		return false
	}
	gap := reading.Began - contact.Answered
	if reading.Restarted && reading.Uptime <= linkstate.BootTime {
		r.evidence.Fail()
		r.evidence.Down(gap, t.HalfLife)
		r.evidence.Repair()
		return true
	}
	if contact.Misses == 0 {
		r.evidence.Up(gap, t.HalfLife)
	}
	return false
}

// outOfSight reports whether a device lies among silent ones, so that nobody can
// tell for how much of its own silence it is down.
func (m *Monitor) outOfSight(d *device) bool {
	inSight := func(e *inventory.End) bool {
		return m.states.devices[e.Far().Device.Key].state != model.DeviceSilent
	}
	if len(d.Ends) == 0 || slices.ContainsFunc(d.Ends, inSight) {
		return false
	}
	// When all goes silent, the gateway through which it is polled is the likely cause.
	layout := m.layout()
	return !slices.ContainsFunc(layout.outline.Gateways, func(gateway int) bool { return layout.devices[gateway] == d })
}
