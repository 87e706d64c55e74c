// Package journal gathers what one step of the core wants stored and logged.
//
// The monitor, the follower of regions and the alerts all write to one [Journal],
// so that a step reaches the disk as one transaction. It is also the only writer
// of history, and the one place where a change of id takes effect in the store.
package journal

import (
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/store"
)

// A Journal is ready to use. It is not safe for concurrent use.
type Journal struct {
	change  store.Change
	renames []store.Rename
	events  []Event
	history history
}

// An Event is something that an operator would want to find in the log.
type Event struct {
	What    string
	Subject string
	Detail  string
}

// Log adds an event. The detail may be empty.
func (j *Journal) Log(what, subject, detail string) {
	j.events = append(j.events, Event{What: what, Subject: subject, Detail: detail})
}

// Put stores or deletes records.
func (j *Journal) Put(records ...store.Record) {
	for _, r := range records {
		// The store applies Progress last, so an older checkpoint would undo the record.
		j.change.Progress = slices.DeleteFunc(j.change.Progress, func(old store.Record) bool {
			return old.Table == r.Table && old.Key == r.Key
		})
	}
	j.change.Records = append(j.change.Records, records...)
}

// PutLater stores a record that may wait for the store's next checkpoint.
func (j *Journal) PutLater(r store.Record) { j.change.Progress = append(j.change.Progress, r) }

// PutEvidence stores what has been seen of a link or a router.
func (j *Journal) PutEvidence(subject store.Subject, evidence estimator.Evidence) {
	if j.change.Evidence == nil {
		j.change.Evidence = map[store.Subject]estimator.Evidence{}
	}
	j.change.Evidence[subject] = evidence
}

// RenameLink makes a link's evidence, history and alerts follow a change of id.
func (j *Journal) RenameLink(from, to string) { j.rename(store.Link, from, to) }

// RenameNode does the same for a device and its site.
func (j *Journal) RenameNode(from, to string) {
	j.rename(store.Device, from, to)
	j.rename(store.Site, from, to)
}

func (j *Journal) rename(kind store.Kind, from, to string) {
	r := store.Rename{From: store.Subject{Kind: kind, ID: from}, To: store.Subject{Kind: kind, ID: to}}
	j.setAsideForgotten(r.From)
	j.setAsideForgotten(r.To)
	j.change.Renames = append(j.change.Renames, r)
	j.renames = append(j.renames, r)
	delete(j.change.Evidence, r.From)
	j.history.invalidate(r.From)
	j.history.invalidate(r.To)
}

// setAsideForgotten frees an id that was forgotten in this step, for a rename to use.
// The store applies renames before it forgets, and would forget the wrong history.
func (j *Journal) setAsideForgotten(subject store.Subject) {
	for i, forgotten := range j.change.Forget {
		if forgotten == subject {
			aside := store.Subject{Kind: subject.Kind, ID: subject.ID + "\x00forgotten"}
			j.change.Renames = append(j.change.Renames, store.Rename{From: subject, To: aside})
			j.change.Forget[i] = aside
		}
	}
}

// Renames returns the changes of id since the last Take, in order.
func (j *Journal) Renames() []store.Rename { return j.renames }

// ForgetLink drops a link's evidence and history.
func (j *Journal) ForgetLink(id string) { j.forget(store.Subject{Kind: store.Link, ID: id}) }

// ForgetNode does the same for a device and its site.
func (j *Journal) ForgetNode(id string) {
	j.forget(store.Subject{Kind: store.Device, ID: id})
	j.forget(store.Subject{Kind: store.Site, ID: id})
}

func (j *Journal) forget(subject store.Subject) {
	j.change.Forget = append(j.change.Forget, subject)
	delete(j.change.Evidence, subject)
	j.history.invalidate(subject)
}

// Take returns all that has been written since it was last called.
func (j *Journal) Take(now store.Instant) (store.Change, []Event) {
	change := j.change
	change.At = now
	events := j.events
	*j = Journal{history: j.history}
	return change, events
}
