package observe

import "time"

// A Statement is what is left of an observation once it is known which link it is about.
type Statement struct {
	Source                          *Kind
	State                           State
	Flapped, Recreated, PortInDoubt bool
	// Lag is how long the source may take to notice a change.
	Lag time.Duration
}
