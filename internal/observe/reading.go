package observe

import "time"

// A Reading is the outcome of one poll of one device. Its times are monotonic.
type Reading struct {
	// Device is the id of the device that was asked.
	Device       string
	Began, Ended time.Duration
	// Err says why there was no answer. The fields below are then empty.
	Err error

	// LongestGap, if it is more than a poll's, is the most time since the last reading that counts as watched.
	LongestGap time.Duration
	// Uptime is the agent's own.
	Uptime time.Duration
	// Restarted says that the agent started anew since the last answered poll.
	Restarted bool
	// Batches holds what each source that the device has saw of the device's links.
	// They are judged together, so their order means nothing.
	Batches []Batch
	// Unused lists the sources that are turned off for the device.
	Unused []*Kind
}
