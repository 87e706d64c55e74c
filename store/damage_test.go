package store_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/store"
)

const page = 4096

// sample returns a file of a few dozen pages, and what it holds.
func sample(t *testing.T) ([]byte, contents) {
	t.Helper()
	r := newRig(t, store.Options{})
	r.fill(100, 3)
	r.Ack(150)
	r.restart(0)
	r.commit(store.Change{Sync: true})
	image := r.image()
	return image, rigFrom(t, image).contents()
}

// survive opens a damaged file. Either nothing is lost, or the damage is reported and
// the file kept; nothing is invented; and the store works. It returns the share kept.
func survive(t *testing.T, image []byte, want contents) (kept float64, noticed bool) {
	t.Helper()
	r := rigFrom(t, image)
	defer os.RemoveAll(filepath.Dir(r.path))
	got, damage := r.contents(), r.Health().Damage
	if damage == nil {
		if !reflect.DeepEqual(got, want) {
			same(t, "contents, with no damage reported", got, want)
		}
	} else {
		aside, err := os.ReadFile(damage.SetAside)
		must(t, err)
		same(t, "the file set aside is the damaged one", bytes.Equal(aside, image), true)
	}
	checkNothingInvented(t, got, want)

	r.commit(store.Change{Alerts: [][]byte{[]byte("next")}})
	if last := want.Alerts[len(want.Alerts)-1].Seq; r.LastSeq() <= last {
		t.Fatalf("alert number %d is used again", r.LastSeq())
	}
	r.restart(0)
	same(t, "damage after a restart", r.Health().Damage, nil)
	same(t, "evidence after a restart", len(r.Evidence()), len(got.Evidence))
	must(t, r.Close())
	size := func(c contents) float64 { return float64(len(c.Records) + len(c.Evidence) + len(c.Spans)) }
	return size(got) / size(want), damage != nil
}

func checkNothingInvented(t *testing.T, got, want contents) {
	t.Helper()
	for _, record := range got.Records {
		if !slices.ContainsFunc(want.Records, func(r store.Record) bool { return r.Key == record.Key && bytes.Equal(r.Value, record.Value) }) {
			t.Fatalf("invented %q", record)
		}
	}
	for subject, totals := range got.Totals {
		if w := want.Totals[subject]; totals.Outages > w.Outages || totals.Down > w.Down || totals.Up > w.Up ||
			got.Evidence[subject].Failures > want.Evidence[subject].Failures {
			t.Fatalf("%v has %+v, more than %+v", subject, totals, w)
		}
	}
	if len(got.Spans) > len(want.Spans) {
		t.Fatalf("%d spans, more than %d", len(got.Spans), len(want.Spans))
	}
}

func TestEachPageZeroed(t *testing.T) {
	t.Parallel()
	image, want := sample(t)
	least, found := 1.0, 0
	for at := 0; at < len(image); at += page {
		if !slices.ContainsFunc(image[at:at+page], func(b byte) bool { return b != 0 }) {
			continue
		}
		damaged := bytes.Clone(image)
		clear(damaged[at : at+page])
		kept, noticed := survive(t, damaged, want)
		least = min(least, kept)
		if noticed {
			found++
		}
	}
	if least < 0.6 || found < 10 {
		t.Errorf("kept as little as %.2f, and found damage in %d pages", least, found)
	}
}

func TestALostMetaPageLosesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, store.Options{})
	r.fill(100, 2)
	r.commit(store.Change{Alerts: [][]byte{[]byte("the last write")}})
	want := rigFrom(t, r.image()).contents()
	for _, lost := range [][2]int{{0, page}, {page, 2 * page}, {0, 2 * page}} {
		damaged := r.image()
		clear(damaged[lost[0]:lost[1]])
		survivor := rigFrom(t, damaged)
		same(t, "contents", survivor.contents(), want)
		same(t, "noticed", survivor.Health().Damage != nil, true)
	}
}

func TestTruncation(t *testing.T) {
	t.Parallel()
	image, want := sample(t)
	for _, size := range []int{0, 1, 100, page, 2 * page, 2*page + 17} {
		if _, noticed := survive(t, image[:size], want); !noticed {
			t.Errorf("a file cut to %d bytes passed as sound", size)
		}
	}
	for size := 3 * page; size < len(image); size += 3*page + 500 {
		kept, _ := survive(t, image[:size], want)
		if size > len(image)*2/3 && kept < 0.5 {
			t.Errorf("kept %.2f from %d of %d bytes", kept, size, len(image))
		}
	}
}

func TestFlippedBytes(t *testing.T) {
	t.Parallel()
	image, want := sample(t)
	random := rand.New(rand.NewPCG(3, 3))
	found := 0
	for i := range 80 {
		at := random.IntN(len(image))
		if i%2 == 0 {
			at = at/page*page + random.IntN(64) // headers are where a flip does most harm
		}
		damaged := bytes.Clone(image)
		damaged[at] ^= 1 << random.IntN(8)
		kept, noticed := survive(t, damaged, want)
		if kept < 0.6 {
			t.Errorf("a flip at %d left %.2f", at, kept)
		}
		if noticed {
			found++
		}
	}
	if found < 10 {
		t.Errorf("only %d flips hit anything", found)
	}
}

func TestAFileOfSomethingElse(t *testing.T) {
	_, want := sample(t)
	if _, noticed := survive(t, bytes.Repeat([]byte("a,b\n"), 5000), want); !noticed {
		t.Error("passed as sound")
	}
}

func TestDamagedFilesAreNeverOverwritten(t *testing.T) {
	r := newRig(t, store.Options{})
	for _, content := range []string{"first", "second"} {
		must(t, r.Close())
		must(t, os.WriteFile(r.path, []byte(content), 0o600))
		r.open()
	}
	for name, want := range map[string]string{".damaged-1": "first", ".damaged-2": "second"} {
		got, err := os.ReadFile(r.path + name)
		must(t, err)
		same(t, name, string(got), want)
	}
	if text := r.Health().Damage.String(); !strings.Contains(text, r.path+".damaged-2") {
		t.Errorf("the operator is told %q", text)
	}
}

func TestDamageWhileOpen(t *testing.T) {
	overwrite := func(path string, from int64) error {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		must(t, err)
		info, err := file.Stat()
		must(t, err)
		_, err = file.WriteAt(make([]byte, info.Size()-from), from)
		must(t, err)
		return file.Close()
	}
	for name, harm := range map[string]func(path string) error{
		"truncated":         func(path string) error { return os.Truncate(path, 3*page) },
		"emptied":           func(path string) error { return os.Truncate(path, 0) },
		"data zeroed":       func(path string) error { return overwrite(path, 2*page) },
		"all zeroed":        func(path string) error { return overwrite(path, 0) },
		"removed":           os.Remove,
		"directory removed": func(path string) error { return os.RemoveAll(filepath.Dir(path)) },
	} {
		for _, first := range []string{"write", "read"} {
			t.Run(name+" before a "+first, func(t *testing.T) {
				r := newRig(t, store.Options{})
				r.fill(100, 2)
				r.restart(0)
				r.commit(store.Change{Sync: true})
				want := r.contents()
				must(t, harm(r.path))
				if first == "read" {
					r.spans()
				}
				r.commit(store.Change{Alerts: [][]byte{[]byte("next")}})
				same(t, "noticed", r.Health().Damage != nil, true)

				r.crash()
				got := r.contents()
				same(t, "damage after a restart", r.Health().Damage, nil)
				same(t, "alerts", len(got.Alerts), len(want.Alerts)+1)
				got.Alerts, want.Alerts = nil, nil
				if !strings.Contains(name, "removed") {
					got.Spans, want.Spans = nil, nil // the only part that is not in memory
				}
				same(t, "contents", got, want)
			})
		}
	}
}

// The flip is in a page that no write or read has reason to touch.
func TestQuietDamageIsFoundAtACheckpoint(t *testing.T) {
	r := newRig(t, store.Options{})
	r.fill(100, 2)
	want := r.Records("links")
	must(t, os.WriteFile(r.path, bytes.ReplaceAll(r.image(), []byte(`{"index":99}`), []byte(`{"index":98}`)), 0o600))
	r.pass(day)
	r.commit(store.Change{})
	same(t, "noticed", r.Health().Damage != nil, true)
	r.crash()
	same(t, "records", r.Records("links"), want)
}

func TestAFilePutInPlaceWhileOpenIsLeftAlone(t *testing.T) {
	r := newRig(t, store.Options{})
	must(t, os.WriteFile(r.path+".restored", []byte("a backup"), 0o600))
	must(t, os.Rename(r.path+".restored", r.path))
	if err := r.Commit(store.Change{At: r.now, Sync: true}); err == nil || !strings.Contains(err.Error(), "restart") {
		t.Errorf("got %v", err)
	}
	same(t, "file", string(r.image()), "a backup")
}

func FuzzOpen(f *testing.F) {
	r := newRig(f, store.Options{})
	r.fill(30, 2)
	image := r.image()
	f.Add(uint32(2*page+8), []byte{0xff, 0xff})
	f.Fuzz(func(t *testing.T, at uint32, patch []byte) {
		damaged := bytes.Clone(image)
		copy(damaged[at%uint32(len(image)):], patch)
		r := rigFrom(t, damaged)
		r.fill(30, 1)
		r.restart(0)
		same(t, "damage after a restart", r.Health().Damage, nil)
	})
}
