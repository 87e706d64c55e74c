package store

import (
	"bytes"
	"math"
	"time"

	"github.com/reliad/reliad/store/internal/disk"
)

// A Message is an alert that waits to be sent, or a notice that some never will be.
type Message struct {
	Seq     uint64
	Payload []byte
	// Dropped, if not 0, says that the outbox overflowed and lost that many alerts,
	// up to and including Seq. Such a message has no Payload, and is acknowledged
	// like any other.
	Dropped int
}

// seqGap is how far the numbering skips after damage, which may have taken the
// last numbers used. A subscriber would drop their reuse as a repeat.
const seqGap = 1000

type outbox struct {
	disk     *disk.DB
	counters outboxCounters
	seqs     []uint64
	size     int64
	maxCount int
	maxSize  int64
	queued   chan struct{}
}

type outboxCounters struct {
	last, acked uint64
	// The overflow that has yet to be announced lost dropped alerts, the last of them droppedTo.
	dropped, droppedTo uint64
}

func (o *outbox) load(db *disk.DB, counters outboxCounters, maxCount int, maxSize int64) {
	*o = outbox{disk: db, counters: counters, maxCount: maxCount, maxSize: maxSize, queued: make(chan struct{}, 1)}
	for _, key := range db.Keys(alertPrefix) {
		seq := alertSeq(key)
		if seq <= max(counters.acked, counters.droppedTo) {
			db.Put(key, nil) // an old copy, salvaged
			continue
		}
		o.seqs = append(o.seqs, seq)
		o.size += int64(len(db.Get(key)))
		o.counters.last = max(o.counters.last, seq)
	}
	if db.Damage() != nil {
		o.counters.last += seqGap
		if db.Get(headKey) == nil {
			// No count can have reached the time in seconds.
			o.counters.last = max(o.counters.last, uint64(max(time.Now().Unix(), earliestDate.Unix())))
		}
	}
	o.trim()
}

func (o *outbox) push(payload []byte) {
	o.counters.last++
	o.disk.Put(alertKey(o.counters.last), append([]byte{}, payload...))
	o.seqs = append(o.seqs, o.counters.last)
	o.size += int64(len(payload))
	o.trim()
	select {
	case o.queued <- struct{}{}:
	default:
	}
}

// trim drops the oldest alerts, since the newest say how things stand.
func (o *outbox) trim() {
	for len(o.seqs) > o.maxCount || o.size > o.maxSize {
		o.counters.dropped++
		o.counters.droppedTo = o.pop()
	}
}

func (o *outbox) pop() uint64 {
	seq := o.seqs[0]
	o.seqs = o.seqs[1:]
	o.size -= int64(len(o.disk.Get(alertKey(seq))))
	o.disk.Put(alertKey(seq), nil)
	return seq
}

func (o *outbox) ack(seq uint64) bool {
	c := &o.counters
	if seq = min(seq, c.last); seq <= c.acked {
		return false
	}
	c.acked = seq
	// Alerts may have been dropped while they were on their way.
	c.dropped = min(c.dropped, c.droppedTo-min(c.droppedTo, seq))
	for len(o.seqs) > 0 && o.seqs[0] <= seq {
		o.pop()
	}
	return true
}

// LastSeq returns the number of the last alert committed.
func (s *Store) LastSeq() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.outbox.counters.last
}

// Peek returns up to limit of the oldest unsent messages, in order. An alert
// appears only once it is on disk, or the attempt to write it has failed.
func (s *Store) Peek(limit int) []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	o := &s.outbox
	var messages []Message
	if o.counters.dropped > 0 && limit > 0 {
		messages = append(messages, Message{Seq: o.counters.droppedTo, Dropped: int(min(o.counters.dropped, math.MaxInt32))})
	}
	for _, seq := range o.seqs {
		if len(messages) >= limit {
			break
		}
		messages = append(messages, Message{Seq: seq, Payload: bytes.Clone(o.disk.Get(alertKey(seq)))})
	}
	return messages
}

// Queued returns a channel that receives after alerts have been added.
func (s *Store) Queued() <-chan struct{} { return s.outbox.queued }

// Ack removes the messages up to and including seq. It may reach the disk
// later, so after a crash they may be sent again under the same numbers.
func (s *Store) Ack(seq uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil || !s.outbox.ack(seq) {
		return
	}
	s.policy.waiting = true
	if len(s.outbox.seqs) == 0 && s.writeErr == nil && s.policy.writeDue(s.timeline.age(), false) {
		_ = s.write() // Health tells, and Commit tries again
	}
	s.publishHealth()
}
