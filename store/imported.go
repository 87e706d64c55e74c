package store

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
)

// Errors for which Import refuses, and changes nothing.
var (
	// ErrOutdated says that a subject has been renamed or forgotten since the history was taken.
	ErrOutdated = errors.New("the links have changed meanwhile")
	// ErrNoRoom says that the size limit would at once drop some of what is to be imported.
	ErrNoRoom = errors.New("the database has no room for it")
)

// A PastSpan is a stretch of time that a subject spent up, down or in maintenance before it was watched.
type PastSpan struct {
	// Start and End are Unix times in milliseconds.
	Start, End int64
	State      State
	Cause      []string
}

// A Past is all that has been imported of one subject. It is kept apart from what
// has been watched, and has dates of its own, which no change of the clock moves.
type Past struct {
	// Spans are in order, do not overlap, and lie between From and Until.
	Spans []PastSpan
	// Evidence is that of all the spans, the dropped ones included, as it stood at the end of the last.
	Evidence estimator.Evidence
	// From is the date before which the size limit has dropped spans, and Until
	// that at which watching began. Both are as in a PastSpan, and are 0 if there is none.
	From, Until int64

	dropped account
}

// Past returns what has been imported of a subject, which may be nothing.
func (h *History) Past(subject Subject) Past {
	p := decodePast(h.pasts[subject])
	began, watched := h.began()[subject]
	// Logs give whole seconds, so one that was made from this history adds nothing to it.
	until := began.start.Truncate(time.Second).UnixMilli()
	// The stored date stands, so that a second import stops where the first did, unless the clock has been set since.
	clockWasSet := !h.Pruned && !adjoins(p.Until, until)
	if watched && (p.Until == 0 || until < p.Until || clockWasSet) {
		p.Until = until
	}
	return p
}

// Import replaces the pasts of some subjects with ones made from those of h, and writes them at once.
// Unlike Commit, it takes all of that back if the disk refuses. A dry run only checks that there is room.
// It returns about how many bytes can then be stored before imported spans begin to give way.
func (s *Store) Import(h *History, pasts map[Subject]Past, dryRun bool) (room int64, err error) {
	values := make(map[Subject]storedPast, len(pasts))
	var growth int64
	for subject, p := range pasts {
		values[subject] = p.encode()
		growth += int64(len(values[subject]) - len(h.pasts[subject]))
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil {
		return 0, fs.ErrClosed
	}
	defer s.publishHealth()
	// A large value can leave as much of its pages empty as it fills.
	needed := 2 * growth
	room = max(s.disk.Room(), 0)
	switch {
	case s.ledger.revision != h.revision:
		return 0, ErrOutdated
	case needed > room:
		return 0, fmt.Errorf("%w: it needs %d KB, and %d KB are left", ErrNoRoom, needed>>10, room>>10)
	case dryRun:
		return room - needed, nil
	}

	for subject, value := range values {
		s.ledger.putPast(s.ledger.account(subject), value)
	}
	err = s.flush()
	if err != nil {
		for subject := range values {
			s.ledger.putPast(s.ledger.account(subject), h.pasts[subject])
		}
	}
	return room - needed, err
}

// ImportedEvidence returns the evidence of each Past that has any. It came before all that Evidence returns.
func (s *Store) ImportedEvidence() map[Subject]estimator.Evidence {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := map[Subject]estimator.Evidence{}
	for subject, a := range s.ledger.accounts {
		evidence := a.past.head().Evidence
		if evidence.Observed > 0 {
			all[subject] = evidence
		}
	}
	return all
}

// putPast replaces an account's past, or deletes it if value is nil.
func (l *ledger) putPast(a *account, value storedPast) {
	if a.past == nil && value == nil {
		return
	}
	a.past = value
	l.disk.Put(pastKey(a.number), value)
	l.touched[a.subject] = true
	l.revision++
}

// loadPasts gives the accounts their pasts. It deletes those that have lost their
// account, to damage or to a release that knew nothing of them.
func (l *ledger) loadPasts() {
	owned := map[string]bool{}
	for _, a := range l.accounts {
		a.past = l.disk.Get(pastKey(a.number))
		if a.past != nil {
			owned[pastKey(a.number)] = true
		}
	}
	for _, key := range l.disk.Keys(pastPrefix) {
		if !owned[key] {
			l.disk.Put(key, nil)
		}
	}
}

// dropImported drops the oldest imported spans, of about so many bytes, and reports whether there were any.
func (l *ledger) dropImported(bytes int64) bool {
	pasts := map[*account]*Past{}
	var ends []int64
	var size int64
	for _, a := range l.accounts {
		if a.past == nil {
			continue
		}
		p := decodePast(a.past)
		pasts[a] = &p
		size += int64(len(a.past))
		for _, s := range p.Spans {
			ends = append(ends, s.End)
		}
	}
	if len(ends) == 0 {
		return false
	}
	slices.Sort(ends)
	count := int64(len(ends))
	cutoff := ends[min(count*bytes/size, count-1)]
	l.droppedUntil = time.UnixMilli(cutoff).UTC()
	for a, p := range pasts {
		if p.dropUntil(cutoff) {
			l.putPast(a, p.encode())
		}
	}
	return true
}

// dropUntil moves the spans that have ended by a date into the totals, and reports whether there were any.
func (p *Past) dropUntil(cutoff int64) bool {
	before := len(p.Spans)
	for len(p.Spans) > 0 && p.Spans[0].End <= cutoff {
		p.dropped.addPast(p.Spans[0], p.From)
		p.From = p.Spans[0].End
		p.Spans = p.Spans[1:]
	}
	return len(p.Spans) < before
}

// adjoins reports whether a span begins soon enough after another's end to go on with its
// outage. A log ends with its last outage, so a longer gap is no sign that this lasted.
func adjoins(end, start int64) bool { return start-end <= time.Minute.Milliseconds() }

// addPast adds to the totals a span that follows one which ended at a date, and returns its onset.
func (a *account) addPast(s PastSpan, lastEnd int64) onset {
	a.inOutage = a.inOutage && adjoins(lastEnd, s.Start)
	a.move(s.State, 0, s.Cause)
	began := valueOrZero(a.onset)
	a.move(Unknown, s.length(), nil)
	return began
}

func (s PastSpan) length() time.Duration { return time.Duration(s.End-s.Start) * time.Millisecond }
