package store

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/store/internal/disk"
)

// migrations[i] turns format i+1 into format i+2. Any change to this file that an
// older reliad would misread needs one more, and a new database in testdata.
var migrations []disk.Migration

// The keys. Those that most writes touch sort next to the log, to share its pages.
const (
	accountPrefix = "account/"
	headKey       = "meta"
	alertPrefix   = "outbox/"
	recordPrefix  = "record/"
)

// maxName is where a name is cut short in a key, since bbolt bounds keys and
// devices choose names. The whole name is then in the value.
const maxName = 512

func shorten(name string) string {
	if len(name) <= maxName {
		return name
	}
	return fmt.Sprintf("%s%x", name[:maxName], sha256.Sum256([]byte(name)))
}

func (e encoder) name(name string) encoder {
	if len(name) <= maxName {
		return e
	}
	return e.string(name)
}

func (d *decoder) name(short string) string {
	if len(short) <= maxName {
		return short
	}
	return d.string()
}

func alertKey(seq uint64) string { return fmt.Sprintf("%s%016x", alertPrefix, seq) }

func alertSeq(key string) uint64 {
	seq, _ := strconv.ParseUint(strings.TrimPrefix(key, alertPrefix), 16, 64) // 0 is never queued
	return seq
}

func recordKey(table, key string) string { return recordPrefix + strconv.Quote(table) + shorten(key) }

func encodeRecord(r Record) []byte {
	if r.Value == nil {
		return nil
	}
	return append(encoder{}.name(r.Key), r.Value...)
}

func decodeRecord(table, key string, d decoder) Record {
	name := d.name(strings.TrimPrefix(key, recordKey(table, "")))
	return Record{Table: table, Key: name, Value: bytes.Clone(d)}
}

// The head goes into every write.
type head struct {
	run      run
	accounts uint64
	outbox   outboxCounters
}

func (h head) encode() []byte {
	o := h.outbox
	return encoder{}.run(h.run).uint(h.accounts).uint(o.last).uint(o.acked).uint(o.dropped).uint(o.droppedTo)
}

func decodeHead(d decoder) head {
	return head{d.run(), d.uint(), outboxCounters{d.uint(), d.uint(), d.uint(), d.uint()}}
}

func (e encoder) run(r run) encoder { return e.duration(r.from).duration(r.to).int(r.wall) }
func (d *decoder) run() run         { return run{d.duration(), d.duration(), d.int()} }

func (e encoder) uptime(u Uptime) encoder { return e.duration(u.Length).bool(u.FromRepair) }
func (d *decoder) uptime() Uptime         { return Uptime{d.duration(), d.bool()} }

func (e encoder) onset(o onset) encoder { return e.bool(o.continued).uptime(o.uptime).cause(o.cause) }
func (d *decoder) onset() onset         { return onset{d.bool(), d.uptime(), d.cause()} }

func (e encoder) cause(names []string) encoder {
	e = e.uint(uint64(len(names)))
	for _, name := range names {
		e = e.string(name)
	}
	return e
}

func (d *decoder) cause() (names []string) {
	for range min(d.uint(), maxCauses) {
		names = append(names, d.string())
	}
	return names
}

// totals leaves out the silent time.
func (e encoder) totals(t Totals) encoder {
	return e.duration(t.Up).duration(t.Down).duration(t.Maintenance).uint(t.Outages).uptime(t.Uptime)
}

func (d *decoder) totals() Totals {
	return Totals{Up: d.duration(), Down: d.duration(), Maintenance: d.duration(), Outages: d.uint(), Uptime: d.uptime()}
}

func (e encoder) evidence(v estimator.Evidence) encoder {
	return e.uint(v.Failures).float(v.Observed).float(v.Faults).float(v.Repairs).
		float(v.UpSeconds).float(v.DownSeconds).float(v.DownSquares).float(v.LastFault).
		float(v.Faded).bool(v.Failed).float(v.Settling)
}

func (d *decoder) evidence() estimator.Evidence {
	return estimator.Evidence{
		Failures: d.uint(), Observed: d.float(), Faults: d.float(), Repairs: d.float(),
		UpSeconds: d.float(), DownSeconds: d.float(), DownSquares: d.float(), LastFault: d.float(),
		Faded: d.float(), Failed: d.bool(), Settling: d.float(),
	}
}

func accountKey(s Subject) string {
	return accountPrefix + string([]byte{'0' + byte(s.Kind)}) + shorten(s.ID)
}

// encode leaves off the zeros at the end, which every release's decoder supplies. They are
// three quarters of an account that has no evidence, and the disk keeps each value in memory.
func (a *account) encode() []byte {
	head := encoder{}.name(a.subject.ID).uint(a.number).
		uint(uint64(a.state)).duration(a.since).onset(valueOrZero(a.onset)).bool(a.inOutage).totals(a.totals)
	tail := encoder{}.evidence(valueOrZero(a.evidence)).duration(a.totals.Silent)
	return slices.Concat(head, bytes.TrimRight(tail, "\x00"))
}

func decodeAccount(key string, d decoder) *account {
	a := &account{}
	if name := strings.TrimPrefix(key, accountPrefix); name != "" {
		a.subject = Subject{Kind(name[0] - '0'), d.name(name[1:])}
	}
	a.number = d.uint()
	a.state = State(d.uint())
	a.since = d.duration()
	began := d.onset()
	if a.state == Down {
		a.onset = &began
	}
	a.inOutage = d.bool()
	a.totals = d.totals()
	v := d.evidence()
	a.totals.Silent = d.duration() // last, since the first release neither wrote nor reads it
	if v != (estimator.Evidence{}) {
		a.evidence = new(v)
	}
	return a
}

// A chunk is an entry of the log: the position at which it was opened, then
// spans and runs in the order that they ended. Each begins with its state.
type chunk struct {
	opened position
	spans  []span
	runs   []run
}

// runTag begins a run. No span is Unknown.
const runTag = Unknown

func newChunk(opened position) []byte { return encoder{}.duration(opened) }

func appendRun(e encoder, r run) []byte { return e.uint(uint64(runTag)).run(r) }

func appendSpan(e encoder, opened position, s span) []byte {
	e = e.uint(uint64(s.state)).uint(s.account).duration(s.start - opened).duration(s.length)
	if s.state == Down {
		e = e.onset(s.onset)
	}
	return e
}

func decodeChunk(d decoder) chunk {
	c := chunk{opened: d.duration()}
	for len(d) > 0 {
		state := State(d.uint())
		if state == runTag {
			c.runs = append(c.runs, d.run())
			continue
		}
		s := span{state: state, account: d.uint(), start: c.opened + d.duration(), length: d.duration()}
		if state == Down {
			s.onset = d.onset()
		}
		c.spans = append(c.spans, s)
	}
	return c
}
