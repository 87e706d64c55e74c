package source

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

const (
	// maxRest is the most polls for which a table that keeps failing is left alone.
	maxRest = 8
	// A table that has gone is asked for again after a quarter of the time for which it
	// has been away, and at least this often.
	maxAbsence = time.Minute
	// minSettling is the least time that a routing daemon is given to find its neighbours again.
	minSettling = 30 * time.Second
)

// Two outcomes of a source's Read that are no failures.
var (
	// errUnfinished makes a batch that is not complete.
	errUnfinished = errors.New("the table has yet to be read whole")
	// errLeftToAnother makes no batch, since another device gives the same.
	errLeftToAnother = errors.New("the table is read from another device")
)

// A table is one source's standing with one device.
type table struct {
	*Source
	watched watchList
	// routing and database are what the sources of those names remember.
	routing  routingMemory
	database *database

	// everRead says that the device has had the table at some time.
	everRead bool
	// idle says that it never has, and is not to be asked until something changes.
	idle bool
	// lostAt is when the table went, if it is away, and retryAt when to ask again.
	lostAt, retryAt time.Time
	failing         backoff

	// working counts the rows that were up at the last reading.
	working int
	// restarted says that the table's daemon has restarted since then. It is then given
	// until settleBy to have as many rows up as awaited.
	restarted bool
	awaited   int
	settleBy  time.Time
}

// rediscovered has all read afresh, and what was lacking asked for again.
func (t *table) rediscovered() {
	t.watched.details = nil
	t.watched.missing = nil
	t.idle = false
	t.retryAt = time.Time{}
}

// noteRestart records that the daemon behind the table has lost what it knew.
func (t *table) noteRestart() {
	t.restarted = t.everRead
	t.watched.details = nil
}

// read returns the table's batch. It reports false if there is none to give.
func (t *table) read(ctx context.Context, d *Device) (observe.Batch, bool) {
	// A table that is not read says nothing of the rows that it had.
	batch := observe.Batch{Kind: t.Kind}
	if !t.due(d) {
		return batch, t.everRead
	}
	d.table = t
	d.deadline = time.Time{}
	questions := t.watched.questions
	t.watched.questions = nil
	wasSilent := d.silent

	err := d.askNext(ctx, unanswered(d, questions))
	if err == nil {
		batch.Seen, err = t.Read(ctx, d)
	}
	switch {
	case errors.Is(err, ErrNoTable):
		t.lose(d)
		return observe.Batch{Kind: t.Kind}, t.everRead
	case errors.Is(err, errLeftToAnother):
		*t = table{Source: t.Source, watched: t.watched, database: t.database}
		return batch, false
	case err == nil:
		t.failing = backoff{}
	case errors.Is(err, errUnfinished):
	case d.silent:
		t.watched.questions = questions
		if !wasSilent && !d.hurried {
			t.failing.fail(maxRest)
		}
	default:
		t.failing.fail(maxRest)
	}
	t.everRead = t.everRead || err == nil || len(batch.Seen) > 0
	if err == nil && !t.lostAt.IsZero() {
		t.lostAt = time.Time{}
		d.rowsChanged = true
	}
	batch.Complete = err == nil
	if batch.Complete && t.Kind.Layer == observe.RoutingLayer && t.settling(d.now, batch.Seen) {
		batch.Complete = false
		batch.Seen = slices.DeleteFunc(batch.Seen, func(row observe.Observation) bool { return row.State == observe.Down })
	}
	return batch, t.everRead || !d.silent
}

// due reports whether the source is to be called at this poll.
func (t *table) due(d *Device) bool {
	if len(t.Presence) > 0 && d.Inventory == nil {
		return false
	}
	return !t.idle && !d.now.Before(t.retryAt) && !t.failing.skip()
}

// unanswered returns the questions that were not asked together with the other sources'.
func unanswered(d *Device, questions []string) []string {
	var left []string
	for _, oid := range questions {
		if _, ok := d.next[oid]; !ok {
			left = append(left, oid)
		}
	}
	return left
}

// lose notes that the device lacks the table. None of its OIDs stay in the steady
// request, where they would lead the agent into whatever subtree comes next.
func (t *table) lose(d *Device) {
	t.watched = watchList{}
	t.failing = backoff{}
	if !t.everRead {
		t.idle = true
		return
	}
	t.noteRestart()
	if t.lostAt.IsZero() {
		t.lostAt = d.now
	}
	t.retryAt = d.now.Add(min(d.now.Sub(t.lostAt)/4, maxAbsence))
}

// settling reports whether a routing daemon that has restarted may still be finding its
// neighbours. That ends when it has as many as before, or loses one, or has had its time.
func (t *table) settling(now time.Time, rows []observe.Observation) bool {
	working := 0
	for i := range rows {
		if rows[i].State == observe.Up {
			working++
		}
	}
	if t.restarted {
		t.restarted = false
		t.awaited = max(t.awaited, t.working)
		t.settleBy = now.Add(max(t.Kind.Lag*3/2, minSettling))
		t.working = 0
	}
	if working >= t.awaited || working < t.working || now.After(t.settleBy) {
		t.awaited = 0
	}
	t.working = working
	return t.awaited > 0
}

// A backoff leaves out ever more polls while something keeps failing. One failure
// costs none, since a packet may simply have been lost.
type backoff struct {
	count, rest int
}

func (b *backoff) fail(most int) {
	b.count = min(b.count+1, 16)
	if b.count > 1 {
		b.rest = min(1<<(b.count-1), most)
	}
}

// skip reports whether this poll is to be left out.
func (b *backoff) skip() bool {
	if b.rest == 0 {
		return false
	}
	b.rest--
	return true
}
