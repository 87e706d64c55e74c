package daemon

import (
	"time"

	"github.com/reliad/reliad/store"
)

// A clock tells monotonic time from the daemon's start.
type clock struct{ epoch time.Time }

func (c clock) now() store.Instant {
	t := time.Now()
	return store.Instant{Wall: t.UTC(), Mono: t.Sub(c.epoch)}
}
