package monitor_test

import (
	"testing"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// The second source may be seeing another link on the port, while the first is merely down.
func TestASourceErasesNoLinkThatAnotherHasAgedOut(t *testing.T) {
	other := &observe.Kind{Name: "other", Layer: observe.NeighborLayer}
	sighting := observe.Observation{
		Near:  observe.Endpoint{Device: "a", Port: "1"},
		Far:   observe.Endpoint{Device: "c", Port: "1"},
		State: observe.Up,
	}
	batch := observe.Batch{Kind: other, Complete: true, Seen: []observe.Observation{sighting}}

	for _, where := range []string{"in a survey", "in a table"} {
		t.Run(where, func(t *testing.T) {
			c := newCore(t, monitor.Settings{Sources: []*observe.Kind{other}}, nil)
			c.Survey(survey("a:1 b:1"))
			watch(c)
			before := view(c).Links[0].Evidence

			agedOut := survey()
			if where == "in a survey" {
				agedOut.Batches = append(agedOut.Batches, batch)
			}
			c.Advance(store.Instant{Mono: 30 * time.Second})
			c.Survey(agedOut)
			if where == "in a table" {
				c.Read(&observe.Reading{Device: "a", Began: 30 * time.Second, Ended: 30 * time.Second, Batches: []observe.Batch{batch}})
			}

			out := c.Settle()
			if len(out.Change.Forget) > 0 {
				t.Errorf("the store is told to forget %v", out.Change.Forget)
			}
			links := out.State.View.Links
			if len(links) != 2 || links[0].ID != "a:1--b:1" || links[1].ID != "a:1--c:1" {
				t.Fatalf("the links are %v", linkIDs(links))
			}
			if before.Observed == 0 || links[0].Evidence.Observed < before.Observed {
				t.Errorf("the evidence went from %+v to %+v", before, links[0].Evidence)
			}
		})
	}
}

func linkIDs(links []*model.Link) []string {
	ids := make([]string, len(links))
	for i := range links {
		ids[i] = links[i].ID
	}
	return ids
}
