// Package disk keeps checksummed values and a log in one bbolt file of bounded
// size, through damage and through a disk that is full or read-only.
//
// Values are held in memory as well. The log is only on disk, and its oldest
// entries give way when the file is full. Changes wait in memory until a Flush
// succeeds, and reach the disk all together or not at all.
package disk

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"go.etcd.io/bbolt"
)

const (
	bucket    = "reliad"
	formatKey = "format"
	logPrefix = "log/"
)

// Errors that Open may return.
var (
	ErrLocked = errors.New("in use by another reliad")
	ErrNewer  = errors.New("written by a newer reliad")
)

// A Migration rewrites every key and value, the log's included, from one format
// version to the next.
type Migration func(contents map[string][]byte) error

// Damage describes a file that was found damaged.
type Damage struct {
	Cause error
	// SetAside is where the damaged file is, once it has been replaced.
	SetAside string
	// Kept counts the values and log entries that were saved.
	Kept int
}

// A DB is an open file. It is not safe for concurrent use.
type DB struct {
	path       string
	maxSize    int64
	migrations []Migration

	lock *os.File  // the directory; nil while it cannot be made
	file *os.File  // for reading; nil while there is none
	bolt *bbolt.DB // for writing; opened when first needed

	values  map[string][]byte
	pending map[string][]byte // values and log entries to write; nil deletes
	added   map[string]bool   // the pending values that the file has never had
	log     logState

	used       int64 // the bytes of the file's pages that were in use after the last write
	generation uint32
	whole      bool   // memory holds everything, and the next Flush must make a new file
	suspect    bool   // the file must be checked before it is written
	aside      string // if not empty, the suffix under which to keep the old file
	damage     *Damage
}

// Open locks the file's directory and reads the file, which it does not change.
// The format version is one more than the number of migrations.
func Open(path string, maxSize int64, migrations []Migration) (*DB, error) {
	db := &DB{
		path: path, maxSize: maxSize, migrations: migrations,
		values: map[string][]byte{}, pending: map[string][]byte{}, added: map[string]bool{}, whole: true,
	}
	err := db.lockDirectory()
	if unwritable(err) {
		return db, nil
	}
	if err == nil {
		err = db.load()
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// unwritable reports whether err comes from a full or read-only disk.
func unwritable(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EROFS)
}

// lockDirectory locks the directory, since the file itself may be missing or replaced.
func (db *DB) lockDirectory() error {
	name := filepath.Dir(db.path)
	if err := os.MkdirAll(name, 0o750); err != nil {
		return err
	}
	dir, err := os.Open(name)
	if err != nil {
		return err
	}
	if err := syscall.Flock(int(dir.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		_ = dir.Close() // only read
		if errors.Is(err, syscall.EWOULDBLOCK) {
			return fmt.Errorf("%s is %w", name, ErrLocked)
		}
		return &fs.PathError{Op: "lock", Path: name, Err: err}
	}
	db.lock = dir
	return nil
}

// Close releases the file. It does not flush.
func (db *DB) Close() error {
	err := db.closeFile()
	if db.lock != nil {
		err = errors.Join(err, db.lock.Close())
		db.lock = nil
	}
	return err
}

func (db *DB) closeFile() error {
	err := db.closeBolt()
	if db.file != nil {
		err = errors.Join(err, db.file.Close())
		db.file = nil
	}
	return err
}

func (db *DB) closeBolt() error {
	bolt := db.bolt
	if bolt == nil {
		return nil
	}
	db.bolt = nil
	return bolt.Close()
}

// Get returns a value, or nil. The caller must not change it.
func (db *DB) Get(key string) []byte { return db.values[key] }

// Keys returns the keys of the values that begin with prefix, in order.
func (db *DB) Keys(prefix string) []string {
	keys := slices.DeleteFunc(slices.Collect(maps.Keys(db.values)), func(key string) bool {
		return !strings.HasPrefix(key, prefix)
	})
	slices.Sort(keys)
	return keys
}

// Put takes over a value, or deletes the key if value is nil, and reports whether that is a change.
func (db *DB) Put(key string, value []byte) bool {
	old, known := db.values[key]
	if known == (value != nil) && bytes.Equal(old, value) {
		return false
	}
	if _, awaitsDeletion := db.pending[key]; !known && !awaitsDeletion {
		db.added[key] = true
	}
	db.pending[key] = value
	if value != nil {
		db.values[key] = value
		return true
	}
	delete(db.values, key)
	if db.added[key] {
		delete(db.added, key)
		delete(db.pending, key) // or deletions would pile up for as long as the disk is away
	}
	return true
}

// Damage returns the last damage found, or nil.
func (db *DB) Damage() *Damage { return db.damage }

// Size returns the size of the file.
func (db *DB) Size() int64 { return db.pages().Size }

// Unsettled reports whether the file waits to be replaced.
func (db *DB) Unsettled() bool { return db.whole }

// Room returns how many more bytes of values there can be, while a new file could still hold the whole log.
func (db *DB) Room() int64 {
	if db.whole {
		return db.roomForLog() - db.log.size
	}
	return db.newFileLimit() - db.used - db.log.size
}

// Batch returns how much more than is needed should be freed at a time, so that few writes pay for it.
func (db *DB) Batch() int64 { return db.maxSize / 64 }
