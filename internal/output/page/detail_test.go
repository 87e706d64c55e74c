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
		{Link: "a", Start: ago(74), End: new(ago(47)), Seconds: 27 * 3600, Reason: new("ospf")},
		{Link: "b", Start: ago(5)},
		{Link: "a", Start: ago(3), Seconds: 3 * 3600},
	})
	if want := []outage{{ago(3), "3.0 h so far", ""}, {ago(74), "27 h", "ospf"}}; !slices.Equal(d.Outages, want) {
		t.Errorf("got %v, want %v", d.Outages, want)
	}
}

func TestASitesSilenceIsPartOfItsHistory(t *testing.T) {
	const silence = " It was silent for 3.0 h: it seemed to have a path, and did not answer."
	for want, record := range map[string]history.Availability{
		"Watched for 5.0 h of the last 30 days: 0 outages." + silence:    {ID: "a", Availability: new(1.0), ObservedSeconds: 2 * 3600, SilentSeconds: 3 * 3600},
		"It has not been seen up or down in the last 30 days." + silence: {ID: "a", SilentSeconds: 3 * 3600},
	} {
		var d detail
		d.recount("a", []history.Availability{record}, nil)
		if d.History != want {
			t.Errorf("got %q, want %q", d.History, want)
		}
	}
}
