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

// savedImages returns the databases that match a pattern, by path. It first saves a fresh one, if given a path for it.
func savedImages(t *testing.T, pattern, savePath string, fresh []byte) map[string][]byte {
	t.Helper()
	if savePath != "" {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write(fresh)
		must(t, err)
		must(t, w.Close())
		must(t, os.WriteFile(savePath, packed.Bytes(), 0o600))
	}
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no databases match %s: %v", pattern, err)
	}
	images := map[string][]byte{}
	for _, path := range paths {
		packed, err := os.ReadFile(path)
		must(t, err)
		unpacker, err := gzip.NewReader(bytes.NewReader(packed))
		must(t, err)
		images[path], err = io.ReadAll(unpacker)
		must(t, err)
	}
	return images
}

func TestFilesOfEveryFormatAreRead(t *testing.T) {
	fresh := goldenStore(t)
	read := func(image []byte) contents {
		r := rigFrom(t, image)
		r.pass(7 * day)
		same(t, "damage", r.Health().Damage, nil)
		return r.contents()
	}
	want := read(fresh.image())
	same(t, "failures", want.Evidence[link(2)].Failures, 2)
	for path, image := range savedImages(t, "testdata/format*.db.gz", *golden, fresh.image()) {
		same(t, path, read(image), want)
	}
}
