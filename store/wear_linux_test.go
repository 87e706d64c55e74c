package store_test

import (
	"bytes"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
)

// bytesWritten is the kernel's count of what this process has passed to write calls.
func bytesWritten(t *testing.T) (written int64) {
	t.Helper()
	counters, err := os.ReadFile("/proc/self/io")
	if err != nil {
		t.Skip(err)
	}
	var read int64
	_, err = fmt.Sscanf(string(counters), "rchar: %d\nwchar: %d", &read, &written)
	must(t, err)
	return written
}

// A day of 200 links between 100 sites, reported every 10 s, in which one link
// changes state at the given interval. The first day of a run costs the most.
func megabytesInADay(t *testing.T, r *rig, interval time.Duration, alerts bool) float64 {
	t.Helper()
	const poll = 10 * time.Second
	c := store.Change{Evidence: map[store.Subject]estimator.Evidence{}}
	var flapper, steady estimator.Evidence
	before := bytesWritten(t)
	for state := store.Up; r.now.Mono < day; r.pass(poll) {
		c.Transitions, c.Records, c.Alerts = nil, nil, nil
		steady.Up(poll, estimator.DefaultHalfLife)
		if r.now.Mono%time.Minute == 0 {
			for i := range 200 {
				other := store.Subject{Kind: store.Device + store.Kind(i%2), ID: fmt.Sprintf("tower-%03d", i/2)}
				for _, subject := range []store.Subject{link(i + 1), other} {
					c.Evidence[subject] = steady
					c.Transitions = append(c.Transitions, store.Transition{Subject: subject, State: store.Up})
				}
			}
		}
		if r.now.Mono > 0 && r.now.Mono%interval == 0 {
			if state = store.Up + store.Down - state; state == store.Down {
				flapper.Fail()
			} else {
				flapper.Repair()
			}
			c.Evidence[link(0)] = flapper
			c.Transitions = append(c.Transitions, store.Transition{Subject: link(0), State: state, At: r.now.Mono})
			c.Records = []store.Record{{Table: "links", Key: link(0).ID, Value: fmt.Appendf(nil, "%300v", r.now.Mono)}}
			if alerts {
				c.Alerts = [][]byte{bytes.Repeat([]byte("x"), 400), bytes.Repeat([]byte("y"), 400)}
			}
		}
		r.commit(c)
		r.Ack(r.LastSeq())
		clear(c.Evidence)
	}
	return float64(bytesWritten(t)-before) / 1e6
}

func TestWritesInADay(t *testing.T) {
	nettest.Lengthy(t)
	for _, test := range []struct {
		name     string
		interval time.Duration
		alerts   bool
		limit    float64
	}{
		{"quiet", 2 * day, false, 5},
		{"flapping at every poll", 10 * time.Second, false, 50},
		{"failing too slowly for its alerts to be held", 160 * time.Second, true, 50},
	} {
		// A full file has the deepest tree, and pays for pruning too.
		r := newRig(t, store.Options{MaxSize: 2 * store.MinSize})
		r.fill(200, 1)
		r.Ack(r.LastSeq())
		r.flap(link(0), 50_000)
		r.restart(0)
		written := megabytesInADay(t, r, test.interval, test.alerts)
		t.Logf("%s: %.1f MB", test.name, written)
		if written > test.limit || written == 0 {
			t.Errorf("%s: wrote %.1f MB, want under %v", test.name, written, test.limit)
		}
	}
}
