package page

import (
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/output/history"
)

func TestASubjectsOwnOutagesAreListedNewestFirst(t *testing.T) {
	now := time.Date(2026, 3, 31, 12, 0, 0, 0, time.UTC)
	ago := func(hours int) time.Time { return now.Add(-time.Duration(hours) * time.Hour) }
	var d detail
	d.recount("a", []history.Availability{{ID: "a", Availability: new(0.9)}}, []history.Outage{
		{Link: "a", Start: ago(74), End: new(ago(47)), Seconds: 27 * 3600},
		{Link: "b", Start: ago(5)},
		{Link: "a", Start: ago(3), Seconds: 3 * 3600},
	})
	if want := []outage{{ago(3), "3.0 h so far"}, {ago(74), "27 h"}}; !slices.Equal(d.Outages, want) {
		t.Errorf("got %v, want %v", d.Outages, want)
	}
}
