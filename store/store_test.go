package store_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
)

func TestRecordsKeepAnyName(t *testing.T) {
	r := newRig(t, store.Options{})
	long := strings.Repeat("x", 40_000)
	want := []store.Record{
		{Table: "a", Key: "", Value: []byte{}},
		{Table: "a", Key: "\x00\xff/\"", Value: []byte("odd")},
		{Table: "a", Key: long, Value: bytes.Repeat([]byte("large"), 5000)},
	}
	subject, evidence := store.Subject{Kind: store.Site, ID: long}, estimator.Evidence{Failures: 2}
	r.commit(store.Change{Records: want, Evidence: map[store.Subject]estimator.Evidence{subject: evidence}})
	r.commit(store.Change{Records: []store.Record{{Table: "ab", Key: "other", Value: []byte("x")}, {Table: "a", Key: "gone", Value: []byte("x")}}})
	r.commit(store.Change{Records: []store.Record{{Table: "a", Key: "gone"}}})
	r.restart(0)
	same(t, "records", r.Records("a"), want)
	same(t, "evidence", r.Evidence()[subject], evidence)
	same(t, "damage", r.Health().Damage, nil)
}

func TestAnAlertIsOnDiskWithItsCause(t *testing.T) {
	r := newRig(t, store.Options{})
	var e estimator.Evidence
	for n := range uint64(100) { // well past the write budget
		e.Fail()
		r.commit(store.Change{Evidence: map[store.Subject]estimator.Evidence{link(0): e}, Alerts: [][]byte{[]byte("down")}})
		if n%33 == 0 {
			survivor := rigFrom(t, r.image())
			same(t, "failures", survivor.Evidence()[link(0)].Failures, n+1)
			same(t, "last alert", survivor.LastSeq(), n+1)
		}
	}
}

func TestWhatACrashCanLose(t *testing.T) {
	r := newRig(t, store.Options{})
	tick := func(d time.Duration) {
		for range d / (10 * time.Second) {
			r.pass(10 * time.Second)
			r.commit(store.Change{})
		}
	}
	r.hold(link(0), store.Up, 0)
	tick(3 * time.Hour)

	for range 100 {
		r.hold(link(0), store.Down, time.Second)
		r.hold(link(0), store.Up, time.Second)
	}
	tick(2 * time.Minute)
	same(t, "outages on disk two minutes after a storm", rigFrom(t, r.image()).history().Totals[link(0)].Outages, 100)

	progress := store.Record{Table: "links", Key: "k", Value: []byte("v")}
	r.commit(store.Change{Progress: []store.Record{progress}})
	tick(time.Hour)
	same(t, "progress on disk after an hour", rigFrom(t, r.image()).Records("links"), []store.Record{progress})

	r.hold(link(1), store.Down, 0)
	tick(20 * time.Minute)
	r.crash()
	if down := r.history().Totals[link(1)].Down; down < 10*time.Minute {
		t.Errorf("a crash left %v of an outage of 20m, want at least half", down)
	}
}

func TestARecordOverridesWaitingProgress(t *testing.T) {
	r := newRig(t, store.Options{})
	r.commit(store.Change{Progress: []store.Record{{Table: "links", Key: "k", Value: []byte("stale")}}})
	r.commit(store.Change{Records: []store.Record{{Table: "links", Key: "k"}}})
	r.restart(0)
	same(t, "records", r.Records("links"), nil)
}

func TestASecondOpenIsRefused(t *testing.T) {
	r := newRig(t, store.Options{})
	r.fill(3, 1)
	before := r.image()
	if _, err := store.Open(r.path, store.Options{}); !errors.Is(err, store.ErrLocked) {
		t.Fatalf("got %v, want ErrLocked", err)
	}
	same(t, "file is untouched", bytes.Equal(r.image(), before), true)
	r.commit(store.Change{Sync: true})
}

func TestOpenRefusesWhatCannotWork(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "file"), nil, 0o600))
	must(t, os.Mkdir(filepath.Join(dir, "dir"), 0o700))
	for _, test := range []struct {
		path, want string
		opts       store.Options
	}{
		{path: "file/reliad.db", want: "not a directory"},
		{path: "dir", want: "not a regular file"},
		{path: "reliad.db", want: "at least 1048576 bytes", opts: store.Options{MaxSize: 4096}},
	} {
		if _, err := store.Open(filepath.Join(dir, test.path), test.opts); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", test.path, err, test.want)
		}
	}
}

func TestAClosedStoreSaysSo(t *testing.T) {
	r := newRig(t, store.Options{})
	must(t, r.Close())
	_, historyErr := r.History(r.now)
	for _, err := range []error{r.Commit(store.Change{}), r.Backup(&bytes.Buffer{}), historyErr} {
		if !errors.Is(err, fs.ErrClosed) {
			t.Errorf("got %v, want ErrClosed", err)
		}
	}
}

func TestBackupsAreConsistentWhileWriting(t *testing.T) {
	r := newRig(t, store.Options{})
	var images [5]bytes.Buffer
	var readers sync.WaitGroup
	for i := range images {
		readers.Go(func() {
			<-r.Queued()
			if err := r.Backup(&images[i]); err != nil {
				t.Error(err)
			}
		})
	}
	done := make(chan struct{})
	go func() { readers.Wait(); close(done) }()
	var e estimator.Evidence
	for running := true; running; {
		e.Fail()
		r.commit(store.Change{Evidence: map[store.Subject]estimator.Evidence{link(0): e}, Alerts: [][]byte{[]byte("down")}})
		select {
		case <-done:
			running = false
		default:
		}
	}
	for i := range images {
		restored := rigFrom(t, images[i].Bytes())
		same(t, "damage", restored.Health().Damage, nil)
		same(t, "failures against alerts", restored.Evidence()[link(0)].Failures, max(1, restored.LastSeq()))
	}
}

// flap adds outages quickly, with few writes.
func (r *rig) flap(subject store.Subject, outages int) {
	r.tb.Helper()
	const batch = 1000
	for range outages / batch {
		var c store.Change
		for range batch {
			for _, state := range []store.State{store.Down, store.Up} {
				c.Transitions = append(c.Transitions, store.Transition{Subject: subject, State: state, At: r.now.Mono})
				r.pass(time.Minute)
			}
		}
		r.commit(c)
		if size := r.Health().Size; size > r.opts.MaxSize {
			r.tb.Fatalf("the file has %d bytes, over its limit of %d", size, r.opts.MaxSize)
		}
	}
}

func checkPruned(t *testing.T, r *rig, outages, atLeast int) {
	t.Helper()
	h := r.history()
	total := time.Duration(outages) * time.Minute
	same(t, "totals", h.Totals[link(0)], store.Totals{
		Up: total, Down: total, Outages: uint64(outages), Uptime: store.Uptime{Length: time.Minute, FromRepair: true},
	})
	kept, next := 0, time.Time{}
	for span := range h.Spans() {
		if kept > 0 && !span.Start.Equal(next) {
			t.Fatalf("a hole from %v to %v", next, span.Start)
		} else if kept == 0 && span.Start.After(h.Since) {
			t.Fatalf("history claims to be whole from %v, but begins at %v", h.Since, span.Start)
		}
		kept, next = kept+1, span.Start.Add(span.Length)
	}
	if !h.Pruned || kept/2 < atLeast || !next.Equal(r.now.Wall) {
		t.Errorf("pruned %v, kept %d outages up to %v; want at least %d up to %v", h.Pruned, kept/2, next, atLeast, r.now.Wall)
	}
	t.Logf("%d bytes keep %d outages", r.Health().Size, kept/2)
}

func TestTheSizeLimitDropsOldSpansButNoTotals(t *testing.T) {
	r := newRig(t, store.Options{MaxSize: store.MinSize})
	r.commit(store.Change{})
	r.flap(link(0), 80_000)
	r.restart(0)
	checkPruned(t, r, 80_000, 15_000)
}

func TestLoweringTheSizeLimitShrinksTheFile(t *testing.T) {
	nettest.Lengthy(t)
	r := newRig(t, store.Options{MaxSize: 4 * store.MinSize})
	r.commit(store.Change{})
	r.flap(link(0), 50_000)
	r.opts.MaxSize = store.MinSize
	r.restart(0)
	if h := r.Health(); h.Size > store.MinSize || h.Damage != nil {
		t.Fatalf("got %+v", h)
	}
	checkPruned(t, r, 50_000, 15_000)
}

func TestRecordsBeyondTheSizeLimit(t *testing.T) {
	r := newRig(t, store.Options{MaxSize: store.MinSize})
	r.fill(3, 1)
	huge := store.Record{Table: "t", Key: "k", Value: make([]byte, store.MinSize)}
	err := r.Commit(store.Change{At: r.now, Records: []store.Record{huge}, Sync: true})
	if err == nil || !strings.Contains(err.Error(), "raise the size limit") {
		t.Fatalf("got %v", err)
	}
	r.commit(store.Change{Records: []store.Record{{Table: "t", Key: "k"}}, Sync: true})
	r.restart(0)
	same(t, "spans", len(r.spans()), 6)
}
