package disk

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"go.etcd.io/bbolt"
)

const testSize = 1 << 20

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	image, err := os.ReadFile(path)
	must(t, err)
	return image
}

func appending(suffix string) Migration {
	return func(contents map[string][]byte) error {
		for _, key := range []string{"key", logKey(0)} {
			contents[key] = append(contents[key], suffix...)
		}
		return nil
	}
}

func written(t *testing.T, migrations ...Migration) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "db")
	db, err := Open(path, testSize, migrations)
	must(t, err)
	db.Put("key", []byte("value"))
	db.PutEntry(0, []byte("entry"))
	must(t, errors.Join(db.Flush(), db.Close()))
	return path
}

func TestMigrationsRunOnceAndKeepTheOldFile(t *testing.T) {
	path := written(t, appending("-2"))
	old := read(t, path)
	for range 2 {
		db, err := Open(path, testSize, []Migration{appending("-2"), appending("-3"), appending("-4")})
		must(t, err)
		must(t, db.Flush())
		value, entry := string(db.Get("key")), string(db.Entries(0, 1)[0].Value)
		if value != "value-3-4" || entry != "entry-3-4" || db.Damage() != nil {
			t.Errorf("got %q and %q, damage %v", value, entry, db.Damage())
		}
		must(t, db.Close())
	}
	if !bytes.Equal(read(t, path+".format2-1"), old) {
		t.Error("the old file was not kept as it was")
	}
}

func TestARefusedFileIsUntouched(t *testing.T) {
	failure := errors.New("cannot")
	for name, test := range map[string]struct {
		alter      func(t *testing.T, path string)
		migrations []Migration
		want       error
	}{
		"newer": {want: ErrNewer},
		"newer, and damaged": {want: ErrNewer, alter: func(t *testing.T, path string) {
			image := read(t, path)
			clear(image[:8192])
			must(t, os.WriteFile(path, image, 0o600))
		}},
		"newer, with more buckets": {want: ErrNewer, alter: func(t *testing.T, path string) {
			bolt, err := bbolt.Open(path, 0o600, nil)
			must(t, err)
			must(t, bolt.Update(func(tx *bbolt.Tx) error {
				_, err := tx.CreateBucket([]byte("more"))
				return err
			}))
			must(t, bolt.Close())
		}},
		"a migration fails": {want: failure, migrations: []Migration{nil, func(map[string][]byte) error { return failure }}},
	} {
		t.Run(name, func(t *testing.T) {
			path := written(t, appending("-2"))
			if test.alter != nil {
				test.alter(t, path)
			}
			before := read(t, path)
			if _, err := Open(path, testSize, test.migrations); !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
			files, err := os.ReadDir(filepath.Dir(path))
			must(t, err)
			if len(files) != 1 || !bytes.Equal(read(t, path), before) {
				t.Errorf("the directory was changed: %v", files)
			}
		})
	}
}

// A loss of power may come between any two steps of replacing a file.
func TestAnInterruptedReplacementIsDoneAgain(t *testing.T) {
	path := written(t)
	must(t, os.WriteFile(path+".new", []byte("half written"), 0o600))
	must(t, os.Link(path, path+".format1-1"))
	db, err := Open(path, testSize, []Migration{appending("-2")})
	must(t, err)
	must(t, errors.Join(db.Flush(), db.Close()))
	files, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if value := string(db.Get("key")); value != "value-2" || len(files) != 2 {
		t.Errorf("got %q in %v", value, files)
	}
}
