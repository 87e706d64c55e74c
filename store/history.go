package store

import (
	"cmp"
	"io/fs"
	"iter"
	"maps"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/store/internal/disk"
)

// An Uptime is the time that a subject was seen up between two outages.
type Uptime struct {
	Length time.Duration
	// FromRepair is false for a subject's first, which began before it was watched.
	FromRepair bool
}

// Totals cover the whole life of a subject, however many of its spans have been dropped.
type Totals struct {
	Up, Down, Maintenance time.Duration
	Outages               uint64
	// Uptime is the one that has not ended yet.
	Uptime Uptime
	Silent time.Duration
}

// A Span is a stretch of time that a subject spent in one state other than Unknown.
type Span struct {
	Subject Subject
	State   State
	Start   time.Time
	Length  time.Duration
	// Open says that the subject is still in this state.
	Open bool

	// Continued marks a Down span that goes on with the subject's last outage,
	// after unknown time, silence or maintenance.
	Continued bool
	// Uptime came before a Down span that is not Continued.
	Uptime Uptime
	Cause  []string
}

// A History is the past of every subject, as of one moment.
type History struct {
	// Now is that moment. If the wall clock is not set, it follows on from the last date known.
	Now time.Time
	// Since is the date from which no span has been dropped.
	Since time.Time
	// Pruned says that spans have been dropped, so that the Totals go back further than Since.
	Pruned bool
	Totals map[Subject]Totals

	store    *Store
	calendar calendar
	// accounts are in the order of their numbers, and end is where their open spans have come to.
	accounts []frozen
	end      position
	// logPruned is Pruned for what was watched alone.
	logPruned bool
	// The log ended with entry last, which has perhaps grown since.
	last disk.Entry

	// began is worked out only if it is needed, which is for imports.
	began     func() map[Subject]beginning
	pasts     map[Subject]storedPast
	handovers map[Subject]handover
	revision  uint64
}

// History returns the past up to now.
func (s *Store) History(now Instant) (*History, error) {
	h, present, err := s.freeze(now)
	if err != nil {
		return nil, err
	}
	var runs []run
	since, first := present.from, true
	for number, c := range h.chunks() {
		if first {
			first, since, h.Pruned = false, 0, number > 0
			if h.Pruned {
				since = c.opened
			}
		}
		runs = append(runs, c.runs...)
		for _, s := range c.spans {
			h.noteKept(s)
		}
	}
	for s := range h.openSpans {
		h.noteKept(s)
	}
	h.calendar = newCalendar(append(runs, present))
	h.Now, h.Since = h.calendar.date(present.to, 0), h.calendar.date(since, 0)
	h.logPruned = h.Pruned
	h.began = sync.OnceValue(h.findBeginnings)
	h.addPasts()
	return h, nil
}

// A frozen is what a history needs of an account. A large network has tens of thousands, so it is small.
type frozen struct {
	number  uint64
	subject Subject
	// since, onset and state are those of its open span.
	since position
	onset *onset
	state State
	// firstState and first are those of its first span that is kept.
	firstState State
	first      position
	// dropped is the length of the spans that are not.
	dropped time.Duration
}

// find returns the account with a number, or nil if it has been forgotten.
func (h *History) find(number uint64) *frozen {
	i, found := sort.Find(len(h.accounts), func(i int) int { return cmp.Compare(number, h.accounts[i].number) })
	if !found {
		return nil
	}
	return &h.accounts[i]
}

// openSpans yields the span that each account is in, unless its state is Unknown.
func (h *History) openSpans(yield func(span) bool) {
	for i := range h.accounts {
		a := &h.accounts[i]
		open := span{account: a.number, state: a.state, start: a.since, length: h.end - a.since, onset: valueOrZero(a.onset)}
		if a.state != Unknown && !yield(open) {
			return
		}
	}
}

// noteKept takes in a span that has not been dropped. They come in order.
func (h *History) noteKept(s span) {
	a := h.find(s.account)
	if a == nil {
		return
	}
	if a.firstState == Unknown {
		a.firstState = s.state
		a.first = s.start
	}
	a.dropped -= s.length
}

// A beginning is the start and state of the first span that was watched of a subject.
type beginning struct {
	start time.Time
	state State
}

// findBeginnings works out when each subject was first watched. One whose
// first spans have been dropped is taken to be as old as the store.
func (h *History) findBeginnings() map[Subject]beginning {
	began := map[Subject]beginning{}
	for i := range h.accounts {
		a := &h.accounts[i]
		switch {
		case h.logPruned && a.dropped > 0:
			began[a.subject] = beginning{start: h.calendar.date(0, 0)}
		case a.firstState != Unknown:
			began[a.subject] = beginning{start: h.calendar.date(a.first, 0), state: a.firstState}
		}
	}
	return began
}

// freeze copies the part of a history that is in memory.
func (s *Store) freeze(now Instant) (*History, run, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil {
		return nil, run{}, fs.ErrClosed
	}
	t := s.timeline // a copy: a question must not move the time past changes on their way
	t.advance(now)
	h := &History{
		Totals:    make(map[Subject]Totals, s.ledger.count),
		store:     s,
		accounts:  make([]frozen, 0, s.ledger.count),
		end:       t.run.to,
		pasts:     map[Subject]storedPast{},
		handovers: map[Subject]handover{},
		revision:  s.ledger.revision,
	}
	s.ledger.each(func(a *account) {
		totals := a.totalsAt(h.end)
		h.Totals[a.subject] = totals
		watched := totals.Up + totals.Down + totals.Maintenance + totals.Silent
		f := frozen{number: a.number, subject: a.subject, since: a.since, state: a.state, dropped: watched}
		if a.onset != nil {
			f.onset = new(*a.onset) // its cause can be corrected later
		}
		h.accounts = append(h.accounts, f)
		if a.past != nil {
			h.pasts[a.subject] = a.past
		}
	})
	sorting.Sort(h.accounts, func(a, b frozen) int { return cmp.Compare(a.number, b.number) })
	if next := s.disk.NextEntry(); next > 0 {
		h.last.Number = next - 1
		for _, entry := range s.disk.Entries(next-1, 1) {
			h.last = entry
		}
	}
	return h, t.run, nil
}

// Spans returns every span that is kept, imported or watched, each subject's in order. It reads
// the file a little at a time and holds up no Commit. It ends early if the store is closed.
func (h *History) Spans() iter.Seq[Span] {
	return func(yield func(Span) bool) {
		if !h.importedSpans(yield) {
			return
		}
		handovers := maps.Clone(h.handovers)
		emit := func(s span, open bool) bool {
			a := h.find(s.account)
			if a == nil {
				return true
			}
			if s.state == Down && len(handovers) > 0 {
				s.onset = handovers[a.subject].join(s.onset)
				delete(handovers, a.subject)
			}
			start := h.calendar.date(s.start, s.length)
			return yield(s.describe(Span{Subject: a.subject, State: s.state, Start: start, Length: s.length, Open: open}))
		}
		for _, c := range h.chunks() {
			for _, s := range c.spans {
				if !emit(s, false) {
					return
				}
			}
		}
		h.openSpans(func(s span) bool { return emit(s, true) })
	}
}

// describe returns a span with what is known of how its outage began.
func (o onset) describe(s Span) Span {
	s.Continued = o.continued
	s.Uptime = o.uptime
	s.Cause = slices.Clone(o.cause)
	return s
}

// chunks returns the log's entries with their numbers.
func (h *History) chunks() iter.Seq2[uint64, chunk] {
	return func(yield func(uint64, chunk) bool) {
		for next := uint64(0); next < h.last.Number; {
			entries := h.store.entries(next)
			next = h.last.Number
			for _, entry := range entries {
				if entry.Number < h.last.Number && !yield(entry.Number, decodeChunk(entry.Value)) {
					return
				}
				next = entry.Number + 1
			}
		}
		if h.last.Value != nil {
			yield(h.last.Number, decodeChunk(h.last.Value))
		}
	}
}

func (s *Store) entries(from uint64) []disk.Entry {
	const batch = 512
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.disk == nil {
		return nil
	}
	defer s.publishHealth()
	return s.disk.Entries(from, batch)
}
