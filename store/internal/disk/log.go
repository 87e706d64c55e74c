package disk

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/reliad/reliad/store/internal/pages"
)

// The log's entries are numbered from first up to but not including next.
type logState struct {
	first, next uint64
	// unwritten lists the entries that are in pending, oldest first, and size adds up their lengths.
	unwritten []uint64
	size      int64
}

// An Entry is one entry of the log.
type Entry struct {
	Number uint64
	Value  []byte
}

func logKey(number uint64) string {
	return string(binary.BigEndian.AppendUint64([]byte(logPrefix), number))
}

func logNumber(key string) (uint64, bool) {
	number, ok := strings.CutPrefix(key, logPrefix)
	if !ok || len(number) != 8 {
		return 0, false
	}
	return binary.BigEndian.Uint64([]byte(number)), true
}

// include widens the log to hold an entry.
func (l *logState) include(number uint64) {
	if l.first == l.next {
		l.first = number
	}
	l.first, l.next = min(l.first, number), max(l.next, number+1)
}

// NextEntry returns the number that follows the log's last entry.
func (db *DB) NextEntry() uint64 { return db.log.next }

// PutEntry takes over a new entry of the log, or a new value for its last.
func (db *DB) PutEntry(number uint64, value []byte) {
	db.log.include(number)
	db.stageEntry(number, value)
	// What could not fit in the file need not wait in memory.
	for db.log.size > db.maxSize/2 && len(db.log.unwritten) > 1 {
		db.dropOldestUnwritten()
	}
}

func (db *DB) stageEntry(number uint64, value []byte) {
	key := logKey(number)
	if i, found := slices.BinarySearch(db.log.unwritten, number); found {
		db.log.size -= footprint(key, db.pending[key])
	} else {
		db.log.unwritten = slices.Insert(db.log.unwritten, i, number)
	}
	db.pending[key] = value
	db.log.size += footprint(key, value)
}

// dropOldestUnwritten drops that entry and all before it, so that the log has no hole.
func (db *DB) dropOldestUnwritten() {
	number := db.log.unwritten[0]
	key := logKey(number)
	db.log.size -= footprint(key, db.pending[key])
	delete(db.pending, key)
	db.log.unwritten = db.log.unwritten[1:]
	db.log.first = number + 1
}

// Entries returns up to limit entries of the log, starting at number from, written or not.
func (db *DB) Entries(from uint64, limit int) []Entry {
	from = max(from, db.log.first)
	entries, damage := db.writtenEntries(from, limit)
	if damage != nil {
		db.salvage(damage.Cause)
		entries = nil
	}
	start, _ := slices.BinarySearch(db.log.unwritten, from)
	for _, number := range db.log.unwritten[start:] {
		if len(entries) == limit {
			break
		}
		entries = append(entries, Entry{number, db.pending[logKey(number)]})
	}
	return entries
}

// writtenEntries reads the entries that come before the first unwritten one.
func (db *DB) writtenEntries(from uint64, limit int) (entries []Entry, damage *pages.Damage) {
	if db.whole {
		return nil, nil
	}
	damage = db.pages().Walk(bucket, []byte(logKey(from)), func(key, sealed []byte) error {
		value, _, err := unseal(key, sealed)
		if err != nil {
			return err
		}
		number, ok := logNumber(string(key))
		if !ok || len(entries) == limit || len(db.log.unwritten) > 0 && number >= db.log.unwritten[0] {
			return pages.ErrStop
		}
		entries = append(entries, Entry{number, bytes.Clone(value)})
		return nil
	})
	return entries, damage
}
