package store_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
)

// A smallDisk is a real file system of 2 MB.
type smallDisk struct {
	t   *testing.T
	dir string
}

func mountSmallDisk(t *testing.T) smallDisk {
	t.Helper()
	dir := t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=2m"); errors.Is(err, syscall.EPERM) && os.Getenv("CI") == "" {
		t.Skip("mounting a tmpfs needs root")
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { must(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
	return smallDisk{t, dir}
}

func (d smallDisk) path() string { return filepath.Join(d.dir, "state", "reliad.db") }

func (d smallDisk) setFull(full bool) {
	filler := filepath.Join(d.dir, "filler")
	if !full {
		must(d.t, os.Remove(filler))
	} else if err := os.WriteFile(filler, make([]byte, 3<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		d.t.Fatalf("filling the disk: %v", err)
	}
}

func (d smallDisk) setReadOnly(readOnly bool) {
	flags := uintptr(syscall.MS_REMOUNT)
	if readOnly {
		flags |= syscall.MS_RDONLY
	}
	must(d.t, syscall.Mount("", d.dir, "", flags, ""))
}

// outlast commits while the disk refuses writes, mends it, and expects nothing to be lost.
func outlast(t *testing.T, r *rig, cause error, mend func()) {
	t.Helper()
	before := r.contents()
	outages := nettest.Scaled(300)
	var err error
	for range outages {
		err = r.Commit(store.Change{
			At: r.now, Alerts: [][]byte{make([]byte, 500)},
			Transitions: []store.Transition{
				{Subject: link(500), State: store.Down, At: r.now.Mono - time.Second},
				{Subject: link(500), State: store.Up, At: r.now.Mono},
			},
		})
		r.pass(time.Minute)
	}
	if !errors.Is(err, cause) || !errors.Is(r.Health().WriteError, cause) {
		t.Fatalf("got %v and %+v, want %v", err, r.Health(), cause)
	}
	during := r.contents()
	same(t, "alerts from memory", len(during.Alerts), len(before.Alerts)+outages)
	same(t, "spans from memory", len(during.Spans), len(before.Spans)+2*outages)

	mend()
	r.commit(store.Change{})
	same(t, "write error", r.Health().WriteError, nil)
	r.crash()
	during.Spans[len(during.Spans)-1].Open = false
	got := r.contents()
	same(t, "spans on disk", len(got.Spans), len(during.Spans))
	got.Spans, during.Spans = nil, nil
	same(t, "contents on disk", got, during)
	same(t, "damage", r.Health().Damage, nil)
}

func TestTheDiskFillsUp(t *testing.T) {
	disk := mountSmallDisk(t)
	r := rigAt(t, disk.path(), store.Options{})
	r.fill(10, 2)
	disk.setFull(true)
	outlast(t, r, syscall.ENOSPC, func() { disk.setFull(false) })
}

func TestStartingOnADiskThatRefusesWrites(t *testing.T) {
	for name, fault := range map[string]struct {
		set   func(smallDisk, bool)
		cause error
	}{"full": {smallDisk.setFull, syscall.ENOSPC}, "read-only": {smallDisk.setReadOnly, syscall.EROFS}} {
		for _, file := range []string{"missing", "sound", "damaged"} {
			t.Run(name+", file "+file, func(t *testing.T) {
				disk := mountSmallDisk(t)
				if file != "missing" {
					r := rigAt(t, disk.path(), store.Options{})
					r.fill(10, 2)
					must(t, r.Close())
					if image := r.image(); file == "damaged" {
						clear(image[:page])
						must(t, os.WriteFile(r.path, image, 0o600))
					}
				}
				fault.set(disk, true)
				r := rigAt(t, disk.path(), store.Options{})
				same(t, "history is read", len(r.Evidence()) == 10, file != "missing")
				same(t, "damage is told", r.Health().Damage != nil, file == "damaged")
				outlast(t, r, fault.cause, func() { fault.set(disk, false) })
				_, err := os.Stat(r.path + ".damaged-1")
				same(t, "a file is set aside", err == nil, file == "damaged")
			})
		}
	}
}

func TestBackupFromAReadOnlyDisk(t *testing.T) {
	disk := mountSmallDisk(t)
	r := rigAt(t, disk.path(), store.Options{})
	r.fill(10, 2)
	must(t, r.Close())
	disk.setReadOnly(true)
	r.open()
	var image bytes.Buffer
	must(t, r.Backup(&image))
	same(t, "contents", rigFrom(t, image.Bytes()).contents(), r.contents())
}

func TestAnImportThatTheDiskRefusesIsTakenBack(t *testing.T) {
	d := mountSmallDisk(t)
	r := rigAt(t, d.path(), store.Options{})
	r.fill(3, 2)
	before := r.contents()
	d.setFull(true)
	if err := r.importPasts(3, 5000); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("got %v", err)
	}
	same(t, "contents", r.contents(), before)
	d.setFull(false)
	r.restart(0)
	same(t, "imported evidence", len(r.ImportedEvidence()), 0)
	must(t, r.importPasts(3, 5000))
}
