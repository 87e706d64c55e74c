package model

import (
	"math"
	"time"
)

// The core tells time as a monotonic duration since the daemon started, so that a
// wrong or jumping wall clock can add no evidence and raise no alert.
const (
	// Never is the time of something that has not happened. It is earlier than any
	// other time, and leaves room to add to it or to take it from another.
	Never time.Duration = math.MinInt64 / 4
	// NoDeadline is later than any other time.
	NoDeadline time.Duration = math.MaxInt64
)

// ConvergenceTime is how long a network is given to carry traffic again after a link stops or comes
// back. At their usual timers, spanning tree takes up to 50 s, and so does OSPF on a broadcast link.
const ConvergenceTime = time.Minute
