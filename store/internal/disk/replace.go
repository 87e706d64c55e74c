package disk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"

	"github.com/reliad/reliad/store/internal/pages"
)

// replace makes a new file from memory and renames it into place, so that a loss
// of power leaves either the old file or the new.
func (db *DB) replace() error {
	contents, err := db.fit()
	if err != nil {
		return err
	}
	_ = db.closeBolt() // that file is given up
	path := db.path
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := db.create(path+".new", contents)
	if err == nil {
		if err = db.setAside(path); err == nil {
			err = os.Rename(file.Name(), path)
		}
		if err != nil {
			_ = file.Close() // only read
		}
	}
	if err != nil {
		_ = os.Remove(path + ".new") // give the room back; the next try removes it too
		return err
	}
	_ = db.closeFile() // only read
	db.file, db.whole = file, false
	db.used = db.Size()
	db.written()
	return syncDirectory(filepath.Dir(path))
}

// fit returns what goes into a new file: every value, and as much of the log as there is room for.
func (db *DB) fit() (map[string][]byte, error) {
	db.values[formatKey] = binary.AppendUvarint(nil, db.version())
	room := db.roomForLog()
	if room < 0 {
		return nil, fmt.Errorf("%s cannot hold this network in %d bytes: raise the size limit", db.path, db.maxSize)
	}
	for db.log.size > room && len(db.log.unwritten) > 1 {
		db.dropOldestUnwritten()
	}
	contents := maps.Clone(db.values)
	for _, number := range db.log.unwritten {
		contents[logKey(number)] = db.pending[logKey(number)]
	}
	return contents, nil
}

// newFileLimit bounds what goes into a new file, and leaves the rest to bbolt.
func (db *DB) newFileLimit() int64 { return db.maxSize / 5 * 3 }

// roomForLog returns what the values would leave of a new file.
func (db *DB) roomForLog() int64 {
	room := db.newFileLimit()
	for key, value := range db.values {
		room -= footprint(key, value)
	}
	return room
}

// create writes a new file, and opens it for reading.
func (db *DB) create(path string, contents map[string][]byte) (*os.File, error) {
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	bolt, err := db.openBolt(path)
	if err != nil {
		return nil, err
	}
	err = bolt.Update(func(tx *bbolt.Tx) error {
		b, err := tx.CreateBucket([]byte(bucket))
		if err != nil {
			return err
		}
		return db.putAll(b, contents)
	})
	if err := errors.Join(err, bolt.Close()); err != nil {
		return nil, err
	}
	return os.Open(path)
}

// setAside gives the old file a second name that is not yet taken, if it is to be kept.
func (db *DB) setAside(path string) error {
	for n := 1; db.aside != ""; n++ {
		name := fmt.Sprintf("%s.%s-%d", path, db.aside, n)
		if _, err := os.Lstat(name); err == nil && !isAt(db.file, name) {
			continue
		}
		err := os.Link(path, name)
		if err != nil && !errors.Is(err, fs.ErrExist) {
			err = os.Rename(path, name) // FAT has no links
		}
		if errors.Is(err, fs.ErrNotExist) {
			name = ""
		} else if err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
		if db.damage != nil {
			db.damage = &Damage{Cause: db.damage.Cause, Kept: db.damage.Kept, SetAside: name}
		}
		db.aside = ""
	}
	return nil
}

func syncDirectory(name string) error {
	dir, err := os.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// Snapshot returns the bytes of the file as it was last written, after checking them.
func (db *DB) Snapshot() ([]byte, error) {
	if db.Scrub(); db.whole {
		if err := db.Flush(); err != nil {
			return nil, err
		}
	}
	file := db.pages()
	image := make([]byte, file.Size/pages.Size*pages.Size)
	_, err := io.ReadFull(io.NewSectionReader(file, 0, file.Size), image)
	return image, err
}
