package store

import (
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/store/internal/disk"
)

// An account is all that is known of one subject, but for its past spans.
type account struct {
	subject Subject
	// number stands for the subject in the log, and survives a rename.
	number uint64
	// evidence is nil for a subject that has none, such as a site or another daemon's link.
	evidence *estimator.Evidence
	// past is nil unless something has been imported. The other fields leave it out.
	past storedPast
	// totals leave out the open span, which is state since the position since.
	totals Totals
	since  position
	// onset is nil unless the state is Down.
	onset *onset
	state State
	// inOutage says that the subject has been down, and not up since.
	inOutage bool
}

// valueOrZero returns what p points to, or the zero value if it is nil.
func valueOrZero[T onset | estimator.Evidence](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

// openSpan returns the span that the account would log if its state ended now.
func (a *account) openSpan(now position) span {
	return span{account: a.number, state: a.state, start: a.since, length: now - a.since, onset: valueOrZero(a.onset)}
}

// totalsAt returns the totals with the open span.
func (a *account) totalsAt(now position) Totals {
	totals, length := a.totals, now-a.since
	switch a.state {
	case Up:
		totals.Up += length
		totals.Uptime.Length += length
	case Down:
		totals.Down += length
	case Maintenance:
		totals.Maintenance += length
	case Silent:
		totals.Silent += length
	case Unknown:
	}
	return totals
}

func (a *account) observed(now position) time.Duration {
	totals := a.totalsAt(now)
	imported := time.Duration(a.past.head().Evidence.Observed * float64(time.Second))
	return totals.Up + totals.Down + imported
}

type ledger struct {
	disk     *disk.DB
	timeline *timeline
	// accounts has those that are touched, or have evidence or a past. The disk keeps
	// every value in memory, so the rest are decoded from there when they are needed.
	accounts map[Subject]*account
	touched  map[Subject]bool // to go into the next write
	next     uint64           // the next account's number
	count    int              // how many there are, here or on the disk
	down     int              // how many are Down
	revision uint64           // rises when a subject is renamed or forgotten, or its past changes
	// droppedUntil is the date up to which imported spans have given way in this run, if any have.
	droppedUntil time.Time
}

// load reads the accounts, and ends the spans that the last run left open.
func (l *ledger) load(db *disk.DB, t *timeline, next uint64) {
	*l = ledger{disk: db, timeline: t, accounts: map[Subject]*account{}, touched: map[Subject]bool{}, next: next}
	var accounts []*account
	for _, key := range db.Keys(accountPrefix) {
		a := decodeAccount(key, db.Get(key))
		accounts = append(accounts, a)
		l.accounts[a.subject] = a
		l.next = max(l.next, a.number+1)
		t.reach(a.since)
		if a.state == Down {
			l.down++
		}
	}
	l.count = len(accounts)
	l.loadPasts()
	if db.Damage() != nil {
		l.reconcile()
	}
	for _, a := range accounts {
		l.enter(a, Unknown, t.run.to, nil)
	}
}

// reconcile replays the log onto accounts that were salvaged from older copies,
// and keeps the numbers of those that were lost from being given to others.
func (l *ledger) reconcile() {
	byNumber := map[uint64]*account{}
	for _, a := range l.accounts {
		byNumber[a.number] = a
	}
	for _, entry := range l.disk.Entries(0, math.MaxInt) {
		for _, s := range decodeChunk(entry.Value).spans {
			l.next = max(l.next, s.account+1)
			if a := byNumber[s.account]; a != nil && s.length > 0 && s.start >= a.since {
				l.move(a, s.state, s.start, s.cause)
				l.move(a, Unknown, s.start+s.length, nil)
			}
		}
	}
}

// apply reports whether the change holds more than the passing of time.
func (l *ledger) apply(c Change) (changed bool) {
	l.revision += uint64(len(c.Renames) + len(c.Forget))
	for _, r := range c.Renames {
		changed = l.rename(r) || changed
	}
	for _, subject := range c.Forget {
		changed = l.forget(subject) || changed
	}
	for _, t := range c.Transitions {
		a := l.find(t.Subject)
		if t.Corrects && a != nil && a.state == Down {
			a.onset.cause = boundedCause(t.Cause)
			l.touched[a.subject] = true
		}
		if t.State != Unknown || a != nil {
			changed = l.enter(l.account(t.Subject), t.State, l.timeline.position(t.At), t.Cause) || changed
		}
	}
	for subject, evidence := range c.Evidence {
		a := l.account(subject)
		if a.evidence == nil {
			a.evidence = &estimator.Evidence{}
		}
		event := evidence.Failures != a.evidence.Failures || evidence.Failed != a.evidence.Failed
		if event || a.state == Down {
			l.touched[subject] = true
		}
		*a.evidence = evidence
		changed = changed || event
	}
	return changed
}

// find returns a subject's account, ready to be changed, or nil if it has none.
func (l *ledger) find(subject Subject) *account {
	a := l.accounts[subject]
	if a != nil || l.touched[subject] { // one that was forgotten is on the disk until the next write
		return a
	}
	key := accountKey(subject)
	value := l.disk.Get(key)
	if value == nil {
		return nil
	}
	a = decodeAccount(key, value)
	l.accounts[subject] = a
	return a
}

// each visits every account, to read it.
func (l *ledger) each(visit func(*account)) {
	for _, a := range l.accounts {
		visit(a)
	}
	for _, key := range l.disk.Keys(accountPrefix) {
		a := decodeAccount(key, l.disk.Get(key))
		if l.accounts[a.subject] == nil && !l.touched[a.subject] {
			visit(a)
		}
	}
}

// account is find that opens an account if there is none.
func (l *ledger) account(subject Subject) *account {
	a := l.find(subject)
	if a == nil {
		a = &account{subject: subject, number: l.next, since: l.timeline.run.from}
		l.accounts[subject] = a
		l.next++
		l.count++
	}
	return a
}

// enter logs the open span and begins another, unless the state is the same.
func (l *ledger) enter(a *account, state State, at position, cause []string) bool {
	if state == a.state {
		return false
	}
	at = max(at, a.since)
	if a.state != Unknown {
		l.timeline.log(a.openSpan(at))
	}
	l.move(a, state, at, cause)
	return true
}

func (l *ledger) move(a *account, state State, at position, cause []string) {
	if a.state == Down {
		l.down--
	}
	if state == Down {
		l.down++
	}
	a.move(state, at, cause)
	l.touched[a.subject] = true
}

func (a *account) move(state State, at position, cause []string) {
	a.totals = a.totalsAt(at)
	a.state = state
	a.since = at
	a.onset = nil
	switch state {
	case Down:
		a.onset = &onset{continued: a.inOutage, cause: boundedCause(cause)}
		if !a.inOutage {
			a.onset.uptime = a.totals.Uptime
			a.totals.Outages++
		}
		a.totals.Uptime, a.inOutage = Uptime{FromRepair: true}, true
	case Up:
		a.inOutage = false
	case Unknown, Maintenance, Silent:
	}
}

// maxCauses bounds the size of a span.
const maxCauses = 8

func boundedCause(cause []string) []string { return slices.Clone(cause[:min(len(cause), maxCauses)]) }

func (l *ledger) rename(r Rename) bool {
	a, now := l.find(r.From), l.timeline.run.to
	if a == nil || r.From == r.To {
		return false
	}
	if other := l.find(r.To); other != nil && other.observed(now) > a.observed(now) {
		return l.forget(r.From)
	}
	l.forget(r.To)
	delete(l.accounts, r.From)
	a.subject, l.accounts[r.To] = r.To, a
	l.touched[r.From], l.touched[r.To] = true, true
	return true
}

func (l *ledger) forget(subject Subject) bool {
	a := l.find(subject)
	if a == nil {
		return false
	}
	l.move(a, Unknown, a.since, nil)
	l.putPast(a, nil)
	delete(l.accounts, subject)
	l.count--
	return true
}

// touchEvidence has the accounts with evidence written. Nothing else changes without being touched.
func (l *ledger) touchEvidence() {
	for subject, a := range l.accounts {
		if a.evidence != nil {
			l.touched[subject] = true
		}
	}
}

// stage hands the touched accounts to the disk, and lets go of those that it can give back.
func (l *ledger) stage() {
	for subject := range l.touched {
		var value []byte
		if a := l.accounts[subject]; a != nil {
			value = a.encode()
		}
		l.disk.Put(accountKey(subject), value)
	}
	// Maps that were only cleared would keep the room of the largest write.
	l.touched = map[Subject]bool{}
	kept := map[Subject]*account{}
	for subject, a := range l.accounts {
		if a.evidence != nil || a.past != nil {
			kept[subject] = a
		}
	}
	l.accounts = kept
}

// Evidence returns the evidence last committed for each subject that has any.
func (s *Store) Evidence() map[Subject]estimator.Evidence {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := map[Subject]estimator.Evidence{}
	for subject, a := range s.ledger.accounts {
		evidence := valueOrZero(a.evidence)
		if evidence != (estimator.Evidence{}) {
			all[subject] = evidence
		}
	}
	return all
}
