package linkstate

import (
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/observe"
)

// An incident is a counted failure that may yet turn out not to be the link's
// own: the router at one end died, or its port was shut.
type incident struct {
	// began is when it was first seen, and lag how late that may have been.
	began, lag time.Duration
	// before is the evidence to go back to, and flappingBefore says that the link was flapping already.
	before         estimator.Evidence
	flappingBefore bool
	// unheard marks the ends whose device has not answered since.
	unheard [2]bool
	// restart is nil unless an end has come back with its uptime reset.
	restart *restart
}

// A restart is the end at which a router started anew, and when it did.
type restart struct {
	side int
	at   time.Duration
}

// open reports whether there is an incident for which a router could still be blamed.
func (in *incident) open() bool {
	return in != nil && (in.unheard[0] || in.unheard[1] || in.restart != nil)
}

// awaits reports whether a reading is the first answer from one end since the failure. One that
// was already on its way counts too, if it tells of a restart.
func (in *incident) awaits(side int, r *observe.Reading) bool {
	return in != nil && in.unheard[side] && (r.Began >= in.began || r.Restarted)
}

// hear looks in an end's first answer for a restart that could have caused the failure.
func (in *incident) hear(side int, device *Device, r *observe.Reading, t Timing) {
	in.unheard[side] = false
	booted := r.Ended - r.Uptime
	earliestCause := in.began - in.lag - t.Settling() - t.Timeout
	if device.mayHaveRestarted && booted >= earliestCause {
		in.restart = &restart{side: side, at: booted}
	}
}
