package journal_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// stored writes views that are 10 s apart, and returns the history of a subject 10 s after the last.
func stored(t *testing.T, subject store.Subject, views ...*model.View) (spans string, totals store.Totals) {
	t.Helper()
	s, err := store.Open(filepath.Join(t.TempDir(), "db"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	at := func(step int) store.Instant { return store.Instant{Mono: time.Duration(step) * 10 * time.Second} }
	var j journal.Journal
	for step, view := range views {
		v := *view
		v.At = at(step)
		j.WriteHistory(&v)
		change, _ := j.Take(v.At)
		if err := s.Commit(change); err != nil {
			t.Fatal(err)
		}
	}
	h, err := s.History(at(len(views)))
	if err != nil {
		t.Fatal(err)
	}
	names := map[store.State]string{store.Up: "up", store.Down: "down", store.Maintenance: "maintenance", store.Silent: "silent"}
	var parts []string
	for span := range h.Spans() {
		if span.Subject == subject && (span.Length > 0 || span.State == store.Down) {
			words := append([]string{names[span.State], fmt.Sprint(span.Length.Seconds())}, span.Cause...)
			parts = append(parts, strings.Join(words, " "))
		}
	}
	return strings.Join(parts, ", "), h.Totals[subject]
}

func TestEachOutageOfALinkKeepsItsReason(t *testing.T) {
	view := func(verdict observe.State, outages uint32, reason, failedBy string) *model.View {
		v := viewOf("x", verdict, outages)
		v.Links[0].Reason = reason
		v.Links[0].FailedBy = failedBy
		return v
	}
	got, _ := stored(t, store.Subject{Kind: store.Link, ID: "x"},
		view(observe.Down, 0, "bgp", ""), // down from the start
		view(observe.Up, 0, "", ""),
		view(observe.Down, 1, "ospf", "ospf"),
		view(observe.Down, 1, "port", "ospf"),
		view(observe.Up, 1, "", "ospf"),
		view(observe.Up, 2, "", "radio"), // over between two views
	)
	if want := "down 10 bgp, up 10, down 20 ospf, up 10, down 0 radio, up 10"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestASitesSilentTime(t *testing.T) {
	view := func(verdict observe.State, state model.DeviceState, region string) *model.View {
		v := viewOf("x", verdict, 0)
		v.Nodes[1].State = state
		v.Nodes[1].Region = region
		v.Nodes[1].Polls.FirstMissed = 4 * time.Second
		return v
	}
	var (
		answers    = view(observe.Up, model.DeviceUp, "")
		silent     = view(observe.Up, model.DeviceSilent, "")
		unseen     = view(observe.Unknown, model.DeviceSilent, "")
		cut        = view(observe.Down, model.DeviceSilent, "")
		shut       = view(observe.Shut, model.DeviceSilent, "")
		notPolled  = view(observe.Up, model.DeviceUnknown, "")
		saidUp     = view(observe.Up, model.DeviceUp, "south")
		saidSilent = view(observe.Up, model.DeviceSilent, "south")
	)
	for name, test := range map[string]struct {
		views   []*model.View
		spans   string
		outages uint64
	}{
		"from the first missed poll":        {[]*model.View{answers, answers, silent, answers}, "up 4, silent 26, up 10", 0},
		"behind a link that is not seen":    {[]*model.View{answers, unseen}, "up 4, silent 16", 0},
		"until the cut is found":            {[]*model.View{answers, silent, cut}, "up 4, silent 16, down 10 x", 1},
		"nothing is taken from maintenance": {[]*model.View{shut, unseen}, "maintenance 10, silent 10", 0},
		"an outage goes on while unseen":    {[]*model.View{cut, unseen, cut}, "down 10 x, silent 10, down 10 x", 1},
		"a mended path ends an outage":      {[]*model.View{cut, silent, cut}, "down 10 x, silent 10, down 10 x", 2},
		"a site that is not polled":         {[]*model.View{notPolled}, "up 10", 0},
		"by another daemon's word":          {[]*model.View{saidUp, saidUp, saidSilent}, "up 20, silent 10", 0},
		"while another daemon heard it":     {[]*model.View{saidUp, saidUp, saidUp, silent}, "up 20, silent 20", 0},
	} {
		spans, totals := stored(t, store.Subject{Kind: store.Site, ID: "b"}, test.views...)
		if spans != test.spans || totals.Outages != test.outages {
			t.Errorf("%s: got %s with %d outages, want %s with %d", name, spans, totals.Outages, test.spans, test.outages)
		}
	}
}
