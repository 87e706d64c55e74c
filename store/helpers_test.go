package store_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/store"
)

const day = 24 * time.Hour

var epoch = time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)

// A rig is a store with a virtual clock.
type rig struct {
	*store.Store
	tb   testing.TB
	path string
	opts store.Options
	now  store.Instant
}

func newRig(tb testing.TB, opts store.Options) *rig {
	tb.Helper()
	return rigAt(tb, filepath.Join(tb.TempDir(), "reliad.db"), opts)
}

func rigAt(tb testing.TB, path string, opts store.Options) *rig {
	tb.Helper()
	r := &rig{tb: tb, path: path, opts: opts, now: store.Instant{Wall: epoch}}
	r.open()
	tb.Cleanup(func() { _ = r.Close() })
	return r
}

// rigFrom opens a store on a copy of a file.
func rigFrom(tb testing.TB, image []byte) *rig {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "reliad.db")
	must(tb, os.WriteFile(path, image, 0o600))
	return rigAt(tb, path, store.Options{})
}

func (r *rig) open() {
	r.tb.Helper()
	var err error
	r.Store, err = store.Open(r.path, r.opts)
	must(r.tb, err)
	r.now.Mono = 0
}

// restart closes the store, and opens it after a pause.
func (r *rig) restart(pause time.Duration) {
	r.tb.Helper()
	must(r.tb, r.Close())
	r.pass(pause)
	r.open()
}

// crash goes on from the file as it is, without what waits in memory.
func (r *rig) crash() {
	r.tb.Helper()
	image := r.image()
	must(r.tb, r.Close())
	must(r.tb, os.WriteFile(r.path, image, 0o600))
	r.open()
}

func (r *rig) image() []byte {
	r.tb.Helper()
	image, err := os.ReadFile(r.path)
	must(r.tb, err)
	return image
}

func (r *rig) pass(d time.Duration) {
	r.now = store.Instant{Wall: r.now.Wall.Add(d), Mono: r.now.Mono + d}
}

func (r *rig) commit(c store.Change) {
	r.tb.Helper()
	c.At = r.now
	must(r.tb, r.Commit(c))
}

// hold puts a subject in a state for a while.
func (r *rig) hold(subject store.Subject, state store.State, d time.Duration) {
	r.tb.Helper()
	r.commit(store.Change{Transitions: []store.Transition{{Subject: subject, State: state, At: r.now.Mono}}})
	r.pass(d)
	r.commit(store.Change{})
}

func (r *rig) history() *store.History {
	r.tb.Helper()
	h, err := r.History(r.now)
	must(r.tb, err)
	return h
}

func (r *rig) spans() []store.Span { return slices.Collect(r.history().Spans()) }

// fill gives each of n links a record, evidence and some outages, with an alert for each outage.
func (r *rig) fill(n, outages int) {
	r.tb.Helper()
	evidence := map[store.Subject]estimator.Evidence{}
	for round := range outages {
		for _, state := range []store.State{store.Down, store.Up} {
			c := store.Change{Evidence: evidence}
			for i := range n {
				e := evidence[link(i)]
				if state == store.Down {
					e.Fail()
					e.Down(time.Hour, estimator.DefaultHalfLife)
					c.Alerts = append(c.Alerts, fmt.Appendf(nil, `{"link":%d,"round":%d}`, i, round))
				} else {
					e.Repair()
					e.Up(time.Hour, estimator.DefaultHalfLife)
				}
				evidence[link(i)] = e
				c.Transitions = append(c.Transitions, store.Transition{Subject: link(i), State: state, At: r.now.Mono})
				c.Records = append(c.Records, store.Record{Table: "links", Key: link(i).ID, Value: fmt.Appendf(nil, `{"index":%d}`, i)})
			}
			r.commit(c)
			r.pass(time.Hour)
		}
	}
	r.commit(store.Change{Sync: true})
}

// contents is all that can be read from a store.
type contents struct {
	Records  []store.Record
	Evidence map[store.Subject]estimator.Evidence
	Alerts   []store.Message
	Totals   map[store.Subject]store.Totals
	Spans    []store.Span
}

func (r *rig) contents() contents {
	return contents{r.Records("links"), r.Evidence(), r.Peek(1 << 20), r.history().Totals, r.spans()}
}

func link(i int) store.Subject {
	return store.Subject{Kind: store.Link, ID: fmt.Sprintf("tower-%03d:ether1--tower-%03d:ether2", i, i+1)}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func same[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		tb.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}
