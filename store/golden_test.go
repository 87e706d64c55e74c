package store_test

import (
	"bytes"
	"compress/gzip"
	"flag"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/reliad/reliad/store"
)

var golden = flag.String("golden", "", "write a database in the present format to this `file`, such as testdata/format2.db.gz")

// goldenStore uses every field of the format.
func goldenStore(t *testing.T) *rig {
	t.Helper()
	r := newRig(t, store.Options{MaxQueue: 4})
	r.fill(3, 2)
	r.restart(day)
	site := store.Subject{Kind: store.Site, ID: "hill"}
	r.hold(store.Subject{Kind: store.Device, ID: "hill"}, store.Maintenance, time.Hour)
	r.hold(site, store.Up, time.Hour)
	r.commit(store.Change{Transitions: []store.Transition{{Subject: site, State: store.Down, At: r.now.Mono, Cause: []string{link(0).ID}}}})
	r.hold(site, store.Unknown, time.Minute)
	r.hold(site, store.Down, time.Minute)
	must(t, r.Close())
	return r
}

func TestFilesOfEveryFormatAreRead(t *testing.T) {
	fresh := goldenStore(t)
	if *golden != "" {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write(fresh.image())
		must(t, err)
		must(t, w.Close())
		must(t, os.WriteFile(*golden, packed.Bytes(), 0o600))
	}
	read := func(image []byte) contents {
		r := rigFrom(t, image)
		r.pass(7 * day)
		same(t, "damage", r.Health().Damage, nil)
		return r.contents()
	}
	want := read(fresh.image())
	same(t, "failures", want.Evidence[link(2)].Failures, 2)

	paths, err := filepath.Glob("testdata/format*.db.gz")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no databases in testdata: %v", err)
	}
	for _, path := range paths {
		packed, err := os.ReadFile(path)
		must(t, err)
		unpacker, err := gzip.NewReader(bytes.NewReader(packed))
		must(t, err)
		image, err := io.ReadAll(unpacker)
		must(t, err)
		same(t, path, read(image), want)
	}
}
