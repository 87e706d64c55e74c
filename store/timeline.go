package store

import (
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/store/internal/disk"
)

// A position is a moment in watched time: how long the store has been in use,
// over all its runs. It comes from the monotonic clock, in whole milliseconds.
type position = time.Duration

// A run lasts from Open to the last Commit that reached the disk.
type run struct {
	from, to position
	// wall is what the wall clock read at the end, in Unix milliseconds. It dates the
	// whole run, so that a clock that is set late still dates what came before.
	wall int64
}

// A span is a stretch of time that one subject spent in one known state.
type span struct {
	account uint64
	state   State
	start   position
	length  time.Duration
	onset
}

// An onset is how an outage began.
type onset struct {
	// continued says that the subject has not been up since it was last down.
	continued bool
	uptime    Uptime
	cause     []string
}

// chunkSize is where a chunk is closed. Packing spans saves bbolt's overhead for
// each key, and small chunks fill its pages well.
const chunkSize = 200

// A timeline keeps the time, and logs runs and spans as they end.
type timeline struct {
	disk    *disk.DB
	run     run
	started bool
	origin  time.Duration // the monotonic reading at run.from

	chunk  []byte // the log's last entry, while it has room
	opened position
}

func (t *timeline) load(db *disk.DB, last run) {
	*t = timeline{disk: db, run: last}
	if db.Damage() == nil {
		return
	}
	// The head may be lost or old, and time must not run backwards.
	for _, entry := range db.Entries(0, math.MaxInt) {
		c := decodeChunk(entry.Value)
		t.reach(c.opened)
		for _, s := range c.spans {
			t.reach(s.start + s.length)
		}
		for _, r := range c.runs {
			if r.to > t.run.from {
				t.run = run{from: r.to, to: max(r.to, t.run.to), wall: t.run.wall}
			}
		}
	}
}

// reach extends the last run to a position that it is known to have passed.
func (t *timeline) reach(p position) {
	if p > t.run.to {
		t.run.wall += (p - t.run.to).Milliseconds()
		t.run.to = p
	}
}

func (t *timeline) beginRun() {
	if t.run.to > t.run.from {
		t.open()
		t.put(appendRun(t.chunk, t.run))
	}
	t.run.from = t.run.to
}

func (t *timeline) advance(now Instant) {
	if !t.started {
		t.started, t.origin = true, now.Mono
	}
	if p := t.unbounded(now.Mono); p >= t.run.to {
		t.run.to, t.run.wall = p, now.Wall.UnixMilli()
	}
}

func (t *timeline) unbounded(mono time.Duration) position {
	return t.run.from + (mono - t.origin).Truncate(time.Millisecond)
}

// position places a monotonic reading within the present run.
func (t *timeline) position(mono time.Duration) position {
	return min(max(t.unbounded(mono), t.run.from), t.run.to)
}

func (t *timeline) age() time.Duration { return t.run.to - t.run.from }

func (t *timeline) log(s span) {
	t.open()
	t.put(appendSpan(t.chunk, t.opened, s))
}

// open makes sure that there is a chunk with room.
func (t *timeline) open() {
	if t.chunk == nil || len(t.chunk) >= chunkSize {
		t.opened = t.run.to
		t.chunk = newChunk(t.opened)
		t.disk.PutEntry(t.disk.NextEntry(), t.chunk)
	}
}

func (t *timeline) put(chunk []byte) {
	t.chunk = chunk
	t.disk.PutEntry(t.disk.NextEntry()-1, slices.Clip(chunk))
}
