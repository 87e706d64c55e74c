package linkstate

import (
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// missesToSilence is how many polls a device must miss to be called silent.
const missesToSilence = 3

// A Device is what a link needs to know of the device at one of its ends.
type Device struct {
	Polled bool
	model.Polls
	// Misses counts the unanswered polls in a row.
	Misses int
	// Window is the maintenance declared on the device, or nil.
	Window *Window

	// restarted is when the device was last found to have started anew.
	restarted time.Duration
	// mayHaveRestarted says that its latest answer shows a restart, or is the
	// first, so that there is no earlier uptime to compare it with.
	mayHaveRestarted bool
}

// NewDevice returns a device that has never been polled.
func NewDevice() Device { return Device{Polls: model.NoPolls(), restarted: model.Never} }

// Answer notes an answered poll.
func (d *Device) Answer(r *observe.Reading) {
	first := d.Answered == model.Never && r.Uptime > 0
	d.mayHaveRestarted = r.Restarted || first
	d.Answered = r.Began
	d.Misses = 0
	if r.Restarted {
		d.restarted = r.Ended
	}
}

// Miss notes an unanswered poll.
func (d *Device) Miss(r *observe.Reading) {
	if d.Misses == 0 {
		d.FirstMissed = r.Began
	}
	d.Misses++
	d.Missed = r.Began
}

// Silent reports whether the device has missed enough polls to be called silent.
// They must also span some time, so that polls out of turn do not hurry it.
func (d *Device) Silent(t Timing) bool {
	return d.Misses >= missesToSilence && d.Missed-d.FirstMissed >= t.PollInterval*3/2
}
