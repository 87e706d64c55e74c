package store

import (
	"cmp"
	"io/fs"
	"iter"
	"maps"
	"slices"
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
	subjects map[uint64]Subject
	open     []span
	// The log ended with entry last, which has perhaps grown since.
	last disk.Entry

	// began has the Start and State of the first span that was watched of each subject.
	began     map[Subject]Span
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
	kept := keptSpans{}
	for number, c := range h.chunks() {
		if first {
			first, since, h.Pruned = false, 0, number > 0
			if h.Pruned {
				since = c.opened
			}
		}
		runs = append(runs, c.runs...)
		kept.add(c.spans)
	}
	kept.add(h.open)
	h.calendar = newCalendar(append(runs, present))
	h.Now, h.Since = h.calendar.date(present.to, 0), h.calendar.date(since, 0)
	h.findBeginnings(kept)
	h.addPasts()
	return h, nil
}

// keptSpans has, by account, its first span in the log with the length of them all.
type keptSpans map[uint64]span

func (k keptSpans) add(spans []span) {
	for _, s := range spans {
		first, seen := k[s.account]
		if seen {
			first.length += s.length
			s = first
		}
		k[s.account] = s
	}
}

// findBeginnings works out when each subject was first watched. One whose
// first spans have been dropped is taken to be as old as the store.
func (h *History) findBeginnings(kept keptSpans) {
	for number, subject := range h.subjects {
		t := h.Totals[subject]
		first, watched := kept[number]
		switch {
		case h.Pruned && t.Up+t.Down+t.Maintenance+t.Silent > first.length:
			h.began[subject] = Span{Start: h.calendar.date(0, 0)}
		case watched:
			h.began[subject] = Span{Start: h.calendar.date(first.start, 0), State: first.state}
		}
	}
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
		Totals:    map[Subject]Totals{},
		store:     s,
		subjects:  map[uint64]Subject{},
		began:     map[Subject]Span{},
		pasts:     map[Subject]storedPast{},
		handovers: map[Subject]handover{},
		revision:  s.ledger.revision,
	}
	for subject, a := range s.ledger.accounts {
		h.Totals[subject], h.subjects[a.number] = a.totalsAt(t.run.to), subject
		if a.past != nil {
			h.pasts[subject] = a.past
		}
		if a.state != Unknown {
			h.open = append(h.open, a.openSpan(t.run.to))
		}
	}
	sorting.Sort(h.open, func(a, b span) int { return cmp.Compare(a.account, b.account) })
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
		each := func(spans []span, open bool) bool {
			for _, s := range spans {
				subject, ok := h.subjects[s.account]
				if !ok {
					continue
				}
				if s.state == Down && len(handovers) > 0 {
					s.onset = handovers[subject].join(s.onset)
					delete(handovers, subject)
				}
				start := h.calendar.date(s.start, s.length)
				if !yield(s.describe(Span{Subject: subject, State: s.state, Start: start, Length: s.length, Open: open})) {
					return false
				}
			}
			return true
		}
		for _, c := range h.chunks() {
			if !each(c.spans, false) {
				return
			}
		}
		each(h.open, true)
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
