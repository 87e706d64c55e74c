package store

import (
	"fmt"
	"time"
)

// Health is what an operator should know about the store.
type Health struct {
	// WriteError is why the disk is behind, or nil.
	WriteError error
	// Damage is the last damage found since Open, or nil.
	Damage *Damage
	// Size is the file's, in bytes.
	Size int64
	// Unsent counts the alerts in the outbox.
	Unsent int
	// ImportDropped is the date up to which the size limit has dropped imported spans since Open, or zero.
	ImportDropped time.Time
}

// Damage describes a damaged file, and what became of it.
type Damage struct {
	Cause string
	// SetAside is the damaged file's new path. It is empty until the disk can be written.
	SetAside string
	// Kept counts the values that were saved.
	Kept int
}

// String returns a sentence for the operator.
func (d Damage) String() string {
	text := fmt.Sprintf("The database was damaged (%s); %d values were saved from it, and some history may be missing", d.Cause, d.Kept)
	if d.SetAside != "" {
		text += "; the damaged file is kept as " + d.SetAside
	}
	return text + "."
}

// Health returns the state of the store. It never waits for the disk.
func (s *Store) Health() Health { return *s.health.Load() }

func (s *Store) publishHealth() {
	h := &Health{WriteError: s.writeErr, Size: s.disk.Size(), Unsent: len(s.outbox.seqs), ImportDropped: s.ledger.droppedUntil}
	if d := s.disk.Damage(); d != nil {
		h.Damage = &Damage{Cause: d.Cause.Error(), SetAside: d.SetAside, Kept: d.Kept}
	}
	s.health.Store(h)
}
