package store_test

import (
	"bytes"
	"errors"
	"flag"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
)

// pastOf returns outages of an hour, each after 23 hours up, of which the last ends at the epoch.
func pastOf(outages int) store.Past {
	p := store.Past{Evidence: estimator.Evidence{Failures: uint64(outages), Observed: float64(outages) * day.Seconds()}}
	for i := outages; i > 0; i-- {
		start := epoch.Add(-time.Duration(i) * day)
		failed := start.Add(23 * time.Hour).UnixMilli()
		p.Spans = append(p.Spans,
			store.PastSpan{Start: start.UnixMilli(), End: failed, State: store.Up},
			store.PastSpan{Start: failed, End: start.Add(day).UnixMilli(), State: store.Down, Cause: []string{link(i % 3).ID}})
	}
	return p
}

func (r *rig) importPasts(links, outages int) error {
	pasts := map[store.Subject]store.Past{}
	for i := range links {
		pasts[link(i)] = pastOf(outages)
	}
	_, err := r.Import(r.history(), pasts, false)
	return err
}

func TestAnImportComesBeforeWhatWasWatched(t *testing.T) {
	r := newRig(t, store.Options{})
	r.hold(link(0), store.Up, time.Hour)
	r.hold(link(0), store.Down, time.Minute)
	must(t, r.importPasts(1, 1))

	same(t, "spans", r.spans(), []store.Span{
		{Subject: link(0), State: store.Up, Start: epoch.Add(-day), Length: 23 * time.Hour},
		{
			Subject: link(0), State: store.Down, Start: epoch.Add(-time.Hour), Length: time.Hour,
			Uptime: store.Uptime{Length: 23 * time.Hour}, Cause: []string{link(1).ID},
		},
		{Subject: link(0), State: store.Up, Start: epoch, Length: time.Hour},
		{
			Subject: link(0), State: store.Down, Start: epoch.Add(time.Hour), Length: time.Minute, Open: true,
			Uptime: store.Uptime{Length: time.Hour, FromRepair: true},
		},
	})
	h := r.history()
	same(t, "since", h.Since, epoch.Add(-day))
	same(t, "until", h.Past(link(0)).Until, epoch.UnixMilli())
	same(t, "totals", h.Totals[link(0)], store.Totals{Up: day, Down: 61 * time.Minute, Outages: 2, Uptime: store.Uptime{FromRepair: true}})
}

func TestAnOutageThatRunsIntoWatchedTimeIsOne(t *testing.T) {
	for gap, want := range map[time.Duration]uint64{time.Second: 1, day: 2} {
		r := newRig(t, store.Options{})
		r.pass(gap)
		r.hold(link(0), store.Down, time.Hour)
		must(t, r.importPasts(1, 1))
		same(t, "outages", r.history().Totals[link(0)].Outages, want)
		same(t, "continued", r.spans()[2].Continued, want == 1)
	}
}

func TestAnImportSurvivesACrashAndIsInBackups(t *testing.T) {
	r := newRig(t, store.Options{})
	r.fill(3, 2)
	must(t, r.importPasts(3, 500))
	want := r.history().Past(link(1)).Spans
	same(t, "spans", want, pastOf(500).Spans)

	var backup bytes.Buffer
	r.crash()
	must(t, r.Backup(&backup))
	restored := rigFrom(t, backup.Bytes())
	restored.now.Wall = time.Unix(0, 0) // its clock is not set
	for _, other := range []*rig{r, restored} {
		same(t, "spans", other.history().Past(link(1)).Spans, want)
		same(t, "since", other.history().Since, epoch.Add(-500*day))
		same(t, "evidence", other.ImportedEvidence()[link(1)], pastOf(500).Evidence)
	}
}

var goldenImport = flag.String("golden-import", "", "write a database with an import to this `file`, such as testdata/imported2.db.gz")

func TestImportsOfEveryFormatAreRead(t *testing.T) {
	fresh := newRig(t, store.Options{})
	fresh.fill(3, 2)
	must(t, fresh.importPasts(2, 20))
	must(t, fresh.Close())
	for path, image := range savedImages(t, "testdata/imported*.db.gz", *goldenImport, fresh.image()) {
		r := rigFrom(t, image)
		r.pass(7 * day)
		same(t, path, r.history().Past(link(1)).Spans, pastOf(20).Spans)
		same(t, path, r.ImportedEvidence()[link(1)], pastOf(20).Evidence)
		same(t, path, r.history().Totals[link(1)].Outages, 21) // one runs into watched time
	}
}

func TestAnImportIsSalvaged(t *testing.T) {
	r := newRig(t, store.Options{})
	r.fill(3, 2)
	must(t, r.importPasts(3, 500))
	image := r.image()
	clear(image[:4096])
	salvaged := rigFrom(t, image)
	if salvaged.Health().Damage == nil {
		t.Fatal("the damage was not noticed")
	}
	same(t, "spans", salvaged.history().Past(link(2)).Spans, pastOf(500).Spans)
}

func TestAnImportFollowsRenamesAndIsForgotten(t *testing.T) {
	r := newRig(t, store.Options{})
	r.hold(link(5), store.Up, time.Hour)
	must(t, r.importPasts(2, 3))
	stale := r.history()
	r.commit(store.Change{Renames: []store.Rename{{From: link(0), To: link(5)}}, Forget: []store.Subject{link(1)}})
	if _, err := r.Import(stale, map[store.Subject]store.Past{link(0): pastOf(1)}, false); !errors.Is(err, store.ErrOutdated) {
		t.Errorf("an import under an old id: %v", err)
	}
	r.hold(link(1), store.Up, time.Hour)
	r.restart(time.Hour)
	same(t, "evidence", r.ImportedEvidence(), map[store.Subject]estimator.Evidence{link(5): pastOf(3).Evidence})
	same(t, "outages", r.history().Totals[link(5)].Outages, 3)
	same(t, "outages of the forgotten", r.history().Totals[link(1)].Outages, 0)
}

func TestAnImportThatCannotFitIsRefused(t *testing.T) {
	r := newRig(t, store.Options{MaxSize: store.MinSize})
	r.fill(3, 2)
	before := r.contents()
	if err := r.importPasts(100, 500); !errors.Is(err, store.ErrNoRoom) {
		t.Errorf("got %v", err)
	}
	_, err := r.Import(r.history(), map[store.Subject]store.Past{link(0): pastOf(1)}, true)
	must(t, err)
	same(t, "contents", r.contents(), before)
}

func TestImportedSpansGiveWayFirst(t *testing.T) {
	nettest.Lengthy(t)
	r := newRig(t, store.Options{MaxSize: store.MinSize})
	must(t, r.importPasts(30, 500))
	watched := store.Subject{Kind: store.Site, ID: "hill"}
	var flaps store.Change
	for i := range 1000 {
		flaps.Transitions = append(flaps.Transitions, store.Transition{Subject: watched, State: store.Up + store.State(i%2)})
	}
	flaps.Sync = true
	want := r.history().Totals[link(7)]
	rounds := 0
	for ; len(r.history().Past(link(7)).Spans) > 500; rounds++ {
		r.commit(flaps)
	}

	h := r.history()
	same(t, "totals", h.Totals[link(7)], want)
	same(t, "evidence", r.ImportedEvidence()[link(7)], pastOf(500).Evidence)
	kept := h.Past(link(7)).Spans
	same(t, "the spans that are kept", kept, pastOf(500).Spans[1000-len(kept):])
	if !h.Pruned || h.Since.UnixMilli() != kept[0].Start || r.Health().Size > store.MinSize {
		t.Errorf("pruned: %v, since %v, in %d bytes", h.Pruned, h.Since, r.Health().Size)
	}
	same(t, "what the operator is told", r.Health().ImportDropped, h.Since)
	own := slices.DeleteFunc(r.spans(), func(s store.Span) bool { return s.Subject != watched })
	same(t, "watched spans", len(own), rounds*len(flaps.Transitions))
}

func TestImportedSpansGiveWayToALowerLimit(t *testing.T) {
	nettest.Lengthy(t)
	r := newRig(t, store.Options{})
	must(t, r.importPasts(200, 500))
	want := r.history().Totals
	r.opts.MaxSize = store.MinSize
	r.restart(time.Hour)
	must(t, r.Health().WriteError)
	same(t, "totals", r.history().Totals, want)
	if kept := len(r.history().Past(link(0)).Spans); kept == 0 || r.Health().Size > store.MinSize {
		t.Errorf("%d spans of a link are kept, in %d bytes", kept, r.Health().Size)
	}
}
