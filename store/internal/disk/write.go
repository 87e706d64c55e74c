package disk

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/reliad/reliad/store/internal/pages"
)

// growthStep replaces bbolt's doubling, so that the file can come close to its limit.
const growthStep = 64 << 10

// footprint is the room that a key and value take in a page.
func footprint(key string, value []byte) int64 {
	const element = 16
	return int64(element + len(key) + len(value) + sealSize)
}

// Flush writes all that has changed. After an error, it may be called again.
func (db *DB) Flush() error {
	if err := db.verify(); err != nil {
		return err
	}
	db.generation++
	if !db.whole {
		if err := db.update(); !db.whole {
			return err
		}
	}
	return db.replace()
}

// verify makes sure that the file is still ours, and sound.
func (db *DB) verify() error {
	if db.lock != nil && !isAt(db.lock, db.lock.Name()) {
		_ = db.lock.Close() // the directory is gone
		db.lock = nil
	}
	if db.lock == nil {
		if err := db.lockDirectory(); err != nil {
			return err
		}
	}
	switch _, err := os.Stat(db.path); {
	case errors.Is(err, fs.ErrNotExist):
		if !db.whole {
			db.salvage(errors.New("it was removed while in use"))
		}
	case err != nil:
		return err
	case !isAt(db.file, db.path):
		return fmt.Errorf("%s was put in place while reliad was running: restart reliad to use it", db.path)
	case db.suspect || db.damageAhead():
		db.Scrub()
	}
	db.suspect = false
	return nil
}

// Scrub checks the whole file. If it is damaged, the next Flush replaces it.
func (db *DB) Scrub() {
	if db.whole {
		return
	}
	if damage := db.check(func(string, []byte) {}); damage != nil {
		db.salvage(damage.Cause)
	}
}

// damageAhead looks at the pages that the next write will change. bbolt would
// copy a bad one unnoticed, or run out of memory on its header.
func (db *DB) damageAhead() bool {
	if db.whole {
		return false
	}
	var keys [][]byte
	for _, key := range slices.Sorted(maps.Keys(db.pending)) {
		keys = append(keys, []byte(key))
	}
	return db.pages().Probe(bucket, keys, func(key, sealed []byte) error {
		_, _, err := unseal(key, sealed)
		return err
	}) != nil
}

func isAt(file *os.File, path string) bool {
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(opened, named)
}

// update writes into the present file. If that file is beyond use, it sets db.whole.
func (db *DB) update() (err error) {
	// bbolt panics on a page that has gone bad since the file was checked, and
	// faults on one that has been cut off.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			if bolt := db.bolt; bolt != nil {
				db.bolt = nil
				go bolt.Close() // it may wait for ever on a lock that the panic left held
			}
			if db.Scrub(); !db.whole {
				db.salvage(fmt.Errorf("%v", cause))
			}
		}
	}()

	if db.bolt == nil {
		if db.bolt, err = db.openBolt(db.path); err != nil {
			db.suspect = !unwritable(err) && !errors.Is(err, fs.ErrPermission)
			return err
		}
	}
	first := db.log.first
	err = db.bolt.Update(func(tx *bbolt.Tx) error {
		b := tx.Bucket([]byte(bucket))
		if first, err = db.prune(b); err != nil {
			return err
		}
		return db.putAll(b, db.pending)
	})
	switch {
	case err == nil:
		db.log.first = first
		db.written()
		_ = db.bolt.View(func(tx *bbolt.Tx) error { // fails only if the file is closed
			db.used = db.inUse(tx)
			return nil
		})
	case errors.Is(err, bolterrors.ErrMaxSizeReached):
		if cause := db.gather(); cause != nil {
			db.salvage(cause)
		}
	case !unwritable(err):
		db.suspect = true
		err = errors.Join(err, db.closeBolt())
	}
	return err
}

func (db *DB) openBolt(path string) (*bbolt.DB, error) {
	// Any timeout makes bbolt try its lock once, rather than for ever.
	bolt, err := bbolt.Open(path, 0o600, &bbolt.Options{Timeout: time.Nanosecond, PageSize: pages.Size, MaxSize: int(db.maxSize)})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("%s is locked by another program", path)
	} else if err != nil {
		return nil, err
	}
	bolt.AllocSize = growthStep
	return bolt, nil
}

// prune deletes the oldest entries of the log once three quarters of the limit are
// in use, and returns the first that is left. bbolt needs the rest to write into.
func (db *DB) prune(b *bbolt.Bucket) (uint64, error) {
	excess := db.inUse(b.Tx()) + db.log.size - db.maxSize/4*3
	if excess > 0 {
		excess += db.Batch()
	}
	first, end := db.log.first, db.log.next
	if len(db.log.unwritten) > 0 {
		end = db.log.unwritten[0]
	}
	var doomed []uint64
	cursor := b.Cursor()
	for key, value := cursor.Seek([]byte(logPrefix)); ; key, value = cursor.Next() {
		number, ok := logNumber(string(key))
		if !ok || number >= db.log.first && (excess <= 0 || number >= end || number+1 == db.log.next) {
			break
		}
		doomed, first = append(doomed, number), max(first, number+1)
		excess -= footprint(string(key), value) - sealSize
	}
	for _, number := range doomed {
		if err := b.Delete([]byte(logKey(number))); err != nil {
			return 0, err
		}
	}
	return first, nil
}

// inUse returns the bytes of the file that are not in free pages.
func (db *DB) inUse(tx *bbolt.Tx) int64 {
	stats := db.bolt.Stats()
	return tx.Size() - int64(stats.FreePageN+stats.PendingPageN)*pages.Size
}

// putAll writes in key order, which bbolt needs to take linear time.
func (db *DB) putAll(b *bbolt.Bucket, contents map[string][]byte) error {
	b.FillPercent = 0.9 // most keys arrive in order, and fuller pages mean fewer to write
	for _, name := range slices.Sorted(maps.Keys(contents)) {
		key, value := []byte(name), contents[name]
		var err error
		if value == nil {
			err = b.Delete(key)
		} else {
			err = b.Put(key, seal(key, value, db.generation))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// written notes that nothing waits any more.
func (db *DB) written() {
	db.added = map[string]bool{}
	db.pending = map[string][]byte{}
	db.log.unwritten, db.log.size = nil, 0
}
