package compat

import (
	"maps"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
)

const (
	lookInterval = 50 * time.Millisecond
	// settleTime is longer than any wait of a daemon's between an event and its last consequence.
	settleTime = 7 * time.Second
)

// await waits until observe returns all that is wanted. It ends the test with
// what is still amiss, which lab.Eventually cannot tell.
func (r release) await(t *testing.T, what string, wanted facts, observe func() facts) {
	t.Helper()
	ticker := time.NewTicker(lookInterval)
	defer ticker.Stop()
	deadline := time.Now().Add(lab.Patience)
	for now := range ticker.C {
		breaks := wanted.brokenIn(observe())
		if len(breaks) == 0 {
			return
		}
		if now.After(deadline) {
			r.report(t, what, breaks)
			t.FailNow()
		}
	}
}

// awaitFile is check for facts that take time to come true.
func (r release) awaitFile(t *testing.T, file string, observe func() facts) {
	t.Helper()
	if recording() {
		r.write(t, file, settled(t, observe).String())
		return
	}
	r.await(t, file, r.facts(t, file), observe)
}

// settled returns what observe gives once that has stopped changing. Only a
// recording needs it, since it has nothing yet to wait for.
func settled(t *testing.T, observe func() facts) facts {
	t.Helper()
	last := observe()
	changed := time.Now()
	lab.Eventually(t, "the daemons to settle", func() bool {
		now := observe()
		if !maps.Equal(now, last) {
			last = now
			changed = time.Now()
		}
		return time.Since(changed) > settleTime
	})
	return last
}
