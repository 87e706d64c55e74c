package store

import (
	"time"

	"github.com/reliad/reliad/estimator"
)

// An Instant is a moment on both clocks. Every duration comes from Mono; Wall
// only gives history its dates, and may be wrong or jump.
type Instant struct {
	Wall time.Time
	// Mono is a monotonic reading, from any origin that stays fixed while the store is open.
	Mono time.Duration
}

// A Kind says what a Subject is.
type Kind uint8

// The kinds of subject.
const (
	Link Kind = iota
	Device
	Site
)

// A Subject is something that has a history.
type Subject struct {
	Kind Kind
	ID   string
}

// A State is what a subject is doing. A site is Down while it is cut off.
type State uint8

// The states. Every subject is Unknown when the store is opened.
const (
	Unknown State = iota
	Up
	Down
	Maintenance
	// Silent is for a site that seems to have a path, and does not answer. It is neither
	// up nor down, and an outage goes on through it as through Unknown.
	Silent
)

// A Transition says that a subject is in a state. It costs nothing if it already was.
type Transition struct {
	Subject Subject
	State   State
	// At is when the state began, as an Instant's Mono.
	At time.Duration
	// Cause names what took the subject down, if that is known. The daemon gives the
	// links that cut a site off, and the source on whose word a link is down.
	Cause []string
	// Corrects has Cause replace that of the outage which the subject is in already.
	Corrects bool
}

// A Rename moves a subject's evidence and history to a new id. If that id is
// in use, whichever of the two has been observed for longer is kept.
type Rename struct{ From, To Subject }

// A Record is a value of the caller's own, under a key in a table.
type Record struct {
	Table, Key string
	// Value is nil to delete the record.
	Value []byte
}

// A Change is applied in the order of its fields, and reaches the disk whole or not at all.
type Change struct {
	// At is the present moment.
	At      Instant
	Renames []Rename
	// Forget drops the subjects' evidence and history.
	Forget      []Subject
	Transitions []Transition
	// Evidence waits for the next checkpoint, unless its subject has failed or changed state.
	Evidence map[Subject]estimator.Evidence
	Records  []Record
	// Progress holds records that may wait for the next checkpoint.
	Progress []Record
	// Alerts join the outbox, numbered on from LastSeq.
	Alerts [][]byte
	// Sync has the change written before Commit returns, as Alerts do.
	Sync bool
}
