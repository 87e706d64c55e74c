// Package store keeps a network's history, evidence and unsent alerts in one
// bbolt file, on cheap flash that may fill up, go bad or lose power at any time.
//
// The caller reports each [Change] as it happens, and the store decides when to
// write. It has no timer, so Commit must be called every few
// seconds even when nothing has changed. Trouble with the disk does not stop it:
// it works from memory, says so in [Health], and writes again when it can.
package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"

	"github.com/reliad/reliad/store/internal/disk"
)

// Limits, in bytes and in alerts.
const (
	DefaultMaxSize  = 16 << 20
	MinSize         = 1 << 20
	DefaultMaxQueue = 5000

	// maxSize is what the smallest 32-bit platform can map.
	maxSize = 1 << 30
)

// Errors for which Open refuses a file, and leaves it untouched.
var (
	ErrLocked = disk.ErrLocked
	ErrNewer  = disk.ErrNewer
)

// Options are a store's limits. Zero stands for the default.
type Options struct {
	// MaxSize bounds the file. The oldest history gives way, but never the totals.
	MaxSize int64
	// MaxQueue bounds the unsent alerts, which are also held to a quarter of MaxSize.
	MaxQueue int
}

// A Store is safe for concurrent use.
type Store struct {
	health atomic.Pointer[Health] // apart from mu, which is held while the disk syncs

	mu       sync.Mutex
	disk     *disk.DB // nil once closed
	timeline timeline
	ledger   ledger
	outbox   outbox
	progress map[string][]byte // records that wait for a checkpoint
	policy   policy
	writeErr error
}

// Open opens or creates the file at path. It locks the file's directory, which
// can therefore hold only one open store.
func Open(path string, opts Options) (*Store, error) {
	size, queue := min(cmp.Or(opts.MaxSize, DefaultMaxSize), maxSize), cmp.Or(opts.MaxQueue, DefaultMaxQueue)
	if size < MinSize || queue < 1 {
		return nil, fmt.Errorf("a store needs room for at least %d bytes and one alert, not %d and %d", MinSize, size, queue)
	}
	db, err := disk.Open(path, size, migrations)
	if err != nil {
		return nil, err
	}
	s := &Store{disk: db, progress: map[string][]byte{}}
	head := decodeHead(db.Get(headKey))
	s.outbox.load(db, head.outbox, queue, size/4)
	s.timeline.load(db, head.run)
	s.ledger.load(db, &s.timeline, head.accounts)
	s.timeline.beginRun()
	if err := s.write(); errors.Is(err, fs.ErrPermission) && db.Size() == 0 {
		return nil, errors.Join(err, db.Close())
	}
	s.publishHealth()
	return s, nil
}

// Close writes whatever is waiting, and releases the file.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil {
		return nil
	}
	s.checkpoint()
	err := errors.Join(s.write(), s.disk.Close())
	s.disk = nil
	return err
}

// Commit applies a change, and writes if a write is due. An error means only that
// the disk is behind: the change is kept, and must not be repeated.
func (s *Store) Commit(c Change) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil {
		return fs.ErrClosed
	}
	defer s.publishHealth()

	s.timeline.advance(c.At)
	now := s.timeline.age()
	changed := s.ledger.apply(c)
	changed = s.putRecords(c) || changed
	for _, alert := range c.Alerts {
		s.outbox.push(alert)
	}
	if changed {
		s.policy.changed(now)
	}

	due := c.Sync || len(c.Alerts) > 0
	if s.policy.checkpointDue(now) {
		if !due { // an alert does not wait for this
			s.disk.Scrub()
		}
		s.checkpoint()
		due = true
	}
	if s.writeErr != nil || s.disk.Unsettled() {
		due = due || s.policy.retryDue(now)
	}
	if due || s.policy.writeDue(now, s.ledger.down > 0) {
		return s.write()
	}
	return s.writeErr
}

// checkpoint adds what changes all the time to the next write.
func (s *Store) checkpoint() {
	s.ledger.touchEvidence()
	for key, value := range s.progress {
		s.disk.Put(key, value)
	}
	clear(s.progress)
	s.policy.checkpointed(s.timeline.age())
}

func (s *Store) write() error {
	s.makeRoom()
	return s.flush()
}

// makeRoom has imported spans give way before the log does, since they are older.
func (s *Store) makeRoom() {
	for s.disk.Unsettled() {
		if !s.dropImported() {
			break
		}
	}
	// The room in a file that is kept shows only after a write, so it is freed once for each.
	if s.writeErr == nil {
		s.dropImported()
	}
}

// dropImported drops a batch of imported spans if room is short, and reports whether it did.
func (s *Store) dropImported() bool {
	room := s.disk.Room()
	return room < 0 && s.ledger.dropImported(s.disk.Batch()-room)
}

func (s *Store) flush() error {
	s.ledger.stage()
	s.disk.Put(headKey, head{s.timeline.run, s.ledger.next, s.outbox.counters}.encode())
	s.writeErr = s.disk.Flush()
	s.policy.wrote(s.timeline.age(), s.writeErr == nil)
	return s.writeErr
}

func (s *Store) putRecords(c Change) (changed bool) {
	for _, r := range c.Records {
		key := recordKey(r.Table, r.Key)
		delete(s.progress, key)
		changed = s.disk.Put(key, encodeRecord(r)) || changed
	}
	for _, r := range c.Progress {
		s.progress[recordKey(r.Table, r.Key)] = encodeRecord(r)
	}
	return changed
}

// Records returns the records of a table in the order of their keys, without
// the Progress that still waits for a checkpoint.
func (s *Store) Records(table string) []Record {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil {
		return nil
	}
	var records []Record
	for _, key := range s.disk.Keys(recordKey(table, "")) {
		records = append(records, decodeRecord(table, key, s.disk.Get(key)))
	}
	return records
}

// Backup writes a consistent copy of the file, with everything committed so far
// unless the disk cannot be written. A slow writer holds nothing up.
func (s *Store) Backup(w io.Writer) error {
	image, err := s.snapshot()
	if err != nil {
		return err
	}
	_, err = io.Copy(w, bytes.NewReader(image))
	return err
}

func (s *Store) snapshot() ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil {
		return nil, fs.ErrClosed
	}
	defer s.publishHealth()
	s.checkpoint()
	_ = s.write() // a failing disk is the best reason to copy what it has
	return s.disk.Snapshot()
}
