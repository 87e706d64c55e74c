package region_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

func TestAFollowersHistoryHasReasonsAndSilence(t *testing.T) {
	w := world.NewFleet(t, 1, "a-b").Add("centre", nil, region.Everyone).Start()
	r := regiontest.Operator(3)[0]
	r.Heartbeat = time.Minute // the test sends none
	r.Nodes = r.Nodes[:2]
	r.Links = r.Links[:1]
	link, site := r.Links[0], r.Nodes[1]
	expect := func(what string, kind store.Kind, want ...string) {
		t.Helper()
		payload, err := r.Encode("north")
		if err != nil {
			t.Fatal(err)
		}
		w.Core.Hear(region.ReadReport("north", payload))
		var got []string
		for _, change := range w.Core.Settle().Change.Transitions {
			if change.Subject.Kind == kind {
				got = append(got, fmt.Sprint(change.State, change.Cause))
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", what, got, want)
		}
	}
	entered := func(state store.State, cause ...string) string { return fmt.Sprint(state, cause) }
	expect("the first report", store.Link, entered(store.Up))

	link.Condition = model.Condition{Verdict: observe.Down, Faulty: true, Reason: "ospf"}
	link.Evidence.Failures++
	expect("a fade", store.Link, entered(store.Down, "ospf"))
	link.Condition = model.Condition{Verdict: observe.Up}
	expect("its end", store.Link, entered(store.Up))

	w.Run(w.State().View.RegionLag + world.Interval)
	link.Evidence.Failures++
	link.FailedBy = "radio"
	expect("a fade between two reports", store.Link, entered(store.Down, "radio"), entered(store.Up))

	site.State = model.DeviceSilent
	expect("silence", store.Site, entered(store.Silent))
}
