package journal_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// viewOf returns a view in which one link joins gateway a to site b.
func viewOf(id string, verdict observe.State, outages uint32) *model.View {
	link := model.Link{ID: id, Ends: [2]model.End{{Node: 0}, {Node: 1}}}
	link.Verdict = verdict
	link.Outages = outages
	v := &model.View{Nodes: []*model.Node{{ID: "a"}, {ID: "b"}}, Links: []*model.Link{&link}, Gateways: []int{0}}
	v.Graph = model.NewGraph(len(v.Nodes), v.Links)
	v.JudgeSites()
	return v
}

func TestHistoryHearsOfEachChangeOnce(t *testing.T) {
	var j journal.Journal
	expect := func(what string, v *model.View, want ...store.Transition) {
		t.Helper()
		j.WriteHistory(v)
		change, _ := j.Take(store.Instant{})
		got := slices.DeleteFunc(change.Transitions, func(tr store.Transition) bool { return tr.Subject.ID == "a" })
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: got %v, want %v", what, got, want)
		}
	}
	link := func(id string, state store.State) store.Transition {
		return store.Transition{Subject: store.Subject{Kind: store.Link, ID: id}, State: state}
	}
	site := func(state store.State, cause ...string) store.Transition {
		return store.Transition{Subject: store.Subject{Kind: store.Site, ID: "b"}, State: state, Cause: cause}
	}

	expect("the first view", viewOf("x", observe.Up, 0), link("x", store.Up), site(store.Up))
	expect("no change", viewOf("x", observe.Up, 0))
	expect("a cut", viewOf("x", observe.Down, 1), link("x", store.Down), site(store.Down, "x"))
	expect("a repair", viewOf("x", observe.Up, 1), link("x", store.Up), site(store.Up))
	expect("an outage between two views", viewOf("x", observe.Up, 2), link("x", store.Down), link("x", store.Up))
	j.RenameLink("x", "y")
	expect("a rename", viewOf("y", observe.Up, 2), link("y", store.Up))
	expect("a link that leaves the view", viewOf("z", observe.Up, 0), link("y", store.Unknown), link("z", store.Up))
}

func TestAnOutagesReasonCanBeCorrected(t *testing.T) {
	s, err := store.Open(filepath.Join(t.TempDir(), "db"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	var j journal.Journal
	now := store.Instant{Wall: time.Now()}
	for _, step := range []struct {
		verdict observe.State
		reason  string
	}{{observe.Down, "bgp"}, {observe.Down, "port"}, {observe.Up, "port"}} {
		now.Mono += time.Second
		now.Wall = now.Wall.Add(time.Second)
		v := viewOf("x", step.verdict, 1)
		v.At = now
		v.Links[0].FailedBy = step.reason
		j.WriteHistory(v)
		change, _ := j.Take(now)
		if err := s.Commit(change); err != nil {
			t.Fatal(err)
		}
	}
	history, err := s.History(now)
	if err != nil {
		t.Fatal(err)
	}
	var reasons []string
	for span := range history.Spans() {
		if span.Subject.Kind != store.Link {
			continue
		}
		reasons = append(reasons, span.Cause...)
	}
	if !slices.Equal(reasons, []string{"port"}) {
		t.Errorf("the outages' reasons are %q", reasons)
	}
}

func TestARenameMayTakeAnIDThatWasJustForgotten(t *testing.T) {
	s, err := store.Open(filepath.Join(t.TempDir(), "db"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	var j journal.Journal
	commit := func() {
		change, _ := j.Take(store.Instant{Wall: time.Now()})
		if err := s.Commit(change); err != nil {
			t.Fatal(err)
		}
	}
	subject := func(id string) store.Subject { return store.Subject{Kind: store.Link, ID: id} }

	j.PutEvidence(subject("old"), estimator.Evidence{Failures: 1})
	j.PutEvidence(subject("new"), estimator.Evidence{Failures: 2})
	commit()
	j.ForgetLink("old")
	j.RenameLink("new", "old")
	commit()
	if got := s.Evidence(); len(got) != 1 || got[subject("old")].Failures != 2 {
		t.Errorf("the store has %+v", got)
	}
}
