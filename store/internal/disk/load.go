package disk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"

	"github.com/reliad/reliad/store/internal/pages"
)

func (db *DB) version() uint64 { return uint64(len(db.migrations)) + 1 }

func (db *DB) pages() pages.File {
	if db.file == nil {
		return pages.File{}
	}
	info, err := db.file.Stat()
	if err != nil {
		return pages.File{}
	}
	return pages.File{ReaderAt: db.file, Size: info.Size()}
}

// load checks the whole file and reads its values.
func (db *DB) load() error {
	info, err := os.Stat(db.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", db.path)
	}
	if db.file, err = os.Open(db.path); err != nil {
		return err
	}
	damage := db.check(func(key string, value []byte) {
		if number, ok := logNumber(key); ok {
			db.log.include(number)
		} else {
			db.values[key] = bytes.Clone(value)
		}
	})
	if damage == nil && formatOf(db.values) == db.version() && info.Size() <= db.maxSize {
		db.whole = false
		return nil
	}
	return db.loadWhole()
}

func (db *DB) check(visit func(key string, value []byte)) *pages.Damage {
	return db.pages().Check(bucket, func(key, sealed []byte) error {
		value, generation, err := unseal(key, sealed)
		if err == nil {
			db.generation = max(db.generation, generation)
			visit(string(key), value)
		}
		return err
	})
}

// formatOf returns the format version of a file's contents, or 0.
func formatOf(contents map[string][]byte) uint64 {
	version, _ := binary.Uvarint(contents[formatKey])
	return version
}

// loadWhole takes all that it can from a file that is damaged, old or too large.
func (db *DB) loadWhole() error {
	contents, cause := db.readAll()
	version := formatOf(contents)
	switch {
	case version > db.version():
		return fmt.Errorf("%s was %w (format %d; this one reads up to %d): upgrade reliad, or move the file away",
			db.path, ErrNewer, version, db.version())
	case version == 0:
		version = db.version()
		if cause == nil {
			cause = errors.New("it has no format version")
		}
	case version < db.version():
		db.aside = fmt.Sprintf("format%d", version)
	}
	for ; version < db.version(); version++ {
		if err := db.migrations[version-1](contents); err != nil {
			return fmt.Errorf("migrating %s from format %d: %w", db.path, version, err)
		}
	}
	clear(db.values)
	for key, value := range contents {
		if _, ok := logNumber(key); !ok {
			db.values[key] = value
		}
	}
	db.log = logState{}
	db.adoptLog(contents)
	if cause != nil {
		db.aside, db.damage = "damaged", &Damage{Cause: cause, Kept: len(contents)}
	}
	return nil
}

// readAll returns everything that can be read, and the first fault if there is one.
// What a fault has taken is looked for in the free pages, where bbolt leaves older
// copies; so is a last write that only a lost meta page pointed to.
func (db *DB) readAll() (map[string][]byte, error) {
	contents := map[string][]byte{}
	db.generation = 0
	damage := db.check(func(key string, value []byte) { contents[key] = bytes.Clone(value) })
	if damage == nil {
		return contents, nil
	}
	treeGeneration := db.generation
	found := map[string]uint32{}
	inTree := func(key []byte) bool { return contents[string(key)] != nil && found[string(key)] == 0 }
	db.pages().Scan(func(key, sealed []byte) {
		value, generation, err := unseal(key, sealed)
		if err != nil || generation <= found[string(key)] {
			return
		}
		lastWrite := damage.MetaLost && generation > treeGeneration
		if lastWrite || !inTree(key) && damage.Lost(key) {
			contents[string(key)], found[string(key)] = bytes.Clone(value), generation
			db.generation = max(db.generation, generation)
		}
	})
	return contents, damage.Cause
}

// adoptLog takes the log entries among contents into memory, behind those that wait there.
func (db *DB) adoptLog(contents map[string][]byte) {
	floor := db.log.first
	for _, key := range slices.Sorted(maps.Keys(contents)) {
		if number, ok := logNumber(key); ok && number >= floor && db.pending[key] == nil {
			db.log.include(number)
			db.stageEntry(number, contents[key])
		}
	}
	db.whole = true
}

// salvage gives up a file that was damaged while open. The values are safe in
// memory, so only the log is read from it.
func (db *DB) salvage(cause error) {
	_ = db.gather() // the first cause is the one to tell
	db.aside, db.damage = "damaged", &Damage{Cause: cause, Kept: len(db.values) + len(db.log.unwritten)}
}

// gather brings the log into memory, so that a new file can be made.
func (db *DB) gather() (cause error) {
	if db.whole {
		return nil
	}
	generation := db.generation
	contents, cause := db.readAll()
	db.generation = max(db.generation, generation)
	db.adoptLog(contents)
	return cause
}
