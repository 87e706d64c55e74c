package daemon

import (
	"context"
	"sync"
	"time"

	"github.com/reliad/reliad/store"
)

// heartbeat is how often the store hears the time even if there is nothing to
// store. It has no clock of its own with which to retry a write.
const heartbeat = 10 * time.Second

// A disk commits changes in order, on a goroutine of its own, since flash can
// take seconds over a write.
type disk struct {
	store *store.Store
	// written is signalled after commits, which may have changed the store's health.
	written mailbox[struct{}]
	queued  mailbox[struct{}]
	// lastQueued belongs to the loop.
	lastQueued time.Duration

	mu    sync.Mutex
	queue []write
}

type write struct {
	change store.Change
	done   chan error
	// optional marks running totals, which later ones replace, so that they do not pile up behind a stuck disk.
	optional bool
}

func newDisk(s *store.Store) *disk {
	return &disk{store: s, written: newMailbox[struct{}](), queued: newMailbox[struct{}]()}
}

// submit queues a step's change, if there is anything in it. done, if not nil, gets nil once the
// write has been tried: a change that the disk refuses still holds, in memory.
func (d *disk) submit(c store.Change, done chan error) {
	c.Sync = done != nil
	hasTotals := c.Evidence != nil || c.Progress != nil
	switch {
	case c.Sync || hasEvents(&c):
		d.enqueue(write{change: c, done: done})
	case hasTotals || c.At.Mono >= d.lastQueued+heartbeat:
		d.enqueue(write{change: c, optional: true})
	}
}

// hasEvents reports whether a change holds more than running totals.
func hasEvents(c *store.Change) bool {
	return len(c.Renames)+len(c.Forget)+len(c.Transitions)+len(c.Records)+len(c.Alerts) > 0
}

func (d *disk) enqueue(w write) {
	d.lastQueued = w.change.At.Mono
	d.mu.Lock()
	last := len(d.queue) - 1
	if last >= 0 && d.queue[last].optional && w.optional {
		d.queue = d.queue[:last]
	}
	d.queue = append(d.queue, w)
	d.mu.Unlock()
	d.queued.put(struct{}{})
}

// run commits until ctx ends and the queue is empty.
func (d *disk) run(ctx context.Context) {
	for {
		select {
		case <-d.queued:
			d.flush()
		case <-ctx.Done():
			d.flush()
			return
		}
	}
}

func (d *disk) flush() {
	d.mu.Lock()
	queue := d.queue
	d.queue = nil
	d.mu.Unlock()
	for _, w := range queue {
		_ = d.store.Commit(w.change) // the store keeps the change, retries, and tells through its health
		if w.done != nil {
			w.done <- nil
		}
	}
	d.written.put(struct{}{})
}
