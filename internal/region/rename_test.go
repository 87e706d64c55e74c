package region_test

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/internal/testkit/world"
)

func TestHistoryFollowsWhatARegionRenames(t *testing.T) {
	w := world.NewFleet(t, 1, "a-b").Add("centre", nil, region.Everyone).Start()
	hear := func(name string, r *region.Report) (renamed []string) {
		payload, err := r.Encode(name)
		if err != nil {
			t.Fatal(err)
		}
		w.Core.Hear(region.ReadReport(name, payload))
		for _, rename := range w.Core.Settle().Change.Renames {
			renamed = append(renamed, rename.From.ID+" "+rename.To.ID)
		}
		return slices.Compact(renamed)
	}
	r := regiontest.Operator(3)[0]
	r.Nodes, r.Links = r.Nodes[:2], r.Links[:1]
	r.Links[0].Ends[0].Port, r.Links[0].Ends[1].Port = "1", "2"
	r.Nodes[0].ID, r.Nodes[0].Name, r.Nodes[1].ID, r.Links[0].ID = "10.0.0.1", "", "hill", "before"
	hear("north", r)

	r.Nodes[0].ID, r.Links[0].ID = "ubnt", "after"
	if got, want := hear("north", r), []string{"10.0.0.1 ubnt", "10.0.0.1:1--hill:2 hill:2--ubnt:1"}; !slices.Equal(got, want) {
		t.Errorf("a device's first answer renames %q, want %q", got, want)
	}
	r.Nodes, r.Links, r.Nodes[0].Hardware = r.Nodes[:1], nil, []string{"another"}
	if got, want := hear("south", r), []string{"ubnt ubnt@north", "hill:2--ubnt:1 hill:2--ubnt@north:1"}; !slices.Equal(got, want) {
		t.Errorf("a namesake renames %q, want %q", got, want)
	}
	r.Nodes[0].Polled = false
	hear("south", r)
	r.Nodes[0].ID, r.Nodes[0].Polled = "dale", true
	if got, want := hear("west", r), []string{"ubnt@north ubnt", "ubnt@south dale"}; len(got) < 2 || !slices.Equal(got[:2], want) {
		t.Errorf("the region that polls a neighbour renames %q, want %q", got, want)
	}
}
