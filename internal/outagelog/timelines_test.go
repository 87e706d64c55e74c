package outagelog

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
)

func periodOf(since, until int64) forecast.Period {
	return forecast.Period{Since: time.UnixMilli(since), Until: time.UnixMilli(until)}
}

// naiveState returns a link's state in one millisecond, straight from the rows.
func naiveState(rows []Row, link string, moment int64) store.State {
	for _, state := range []store.State{store.Maintenance, store.Down, store.Unknown} {
		for _, row := range rows {
			if row.Link == link && row.State == state && row.Start <= moment && (row.Open || moment < row.End) {
				return state
			}
		}
	}
	return store.Up
}

func stateAt(timeline forecast.Timeline, moment int64) store.State {
	for _, span := range timeline {
		if span.Start <= moment && moment < span.End {
			return span.State
		}
	}
	return store.Unknown
}

func TestTimelinesEqualLookingAtEveryRow(t *testing.T) {
	links := []model.Names{{ID: "0"}, {ID: "1"}, {ID: "2"}}
	states := []store.State{store.Down, store.Down, store.Maintenance, store.Unknown}
	for seed := range 2000 {
		random := nettest.Seeded(seed)
		var log Log
		for range random.IntN(12) {
			start := random.Int64N(40)
			log.Rows = append(log.Rows, Row{
				Link:  fmt.Sprint(random.IntN(len(links))),
				Start: start,
				End:   start + random.Int64N(10),
				Open:  random.IntN(10) == 0,
				State: states[random.IntN(len(states))],
			})
		}
		since := 1 + random.Int64N(10)
		until := 30 + random.Int64N(20)
		timelines, err := log.Timelines(links, periodOf(since, until))
		if err != nil {
			t.Fatal(err)
		}
		for i, timeline := range timelines {
			known := since
			for _, span := range timeline {
				if span.Start < known || span.End < span.Start || span.End > until {
					t.Fatalf("seed %d: %v is out of order from %d to %d", seed, timeline, since, until)
				}
				known = span.End
			}
			for moment := since; moment < until; moment++ {
				if got, want := stateAt(timeline, moment), naiveState(log.Rows, links[i].ID, moment); got != want {
					t.Fatalf("seed %d: link %d is %v at %d, want %v", seed, i, got, moment, want)
				}
			}
		}
	}
}

func TestRowsThatTouchAreOneOutageAndATripIsItsOwn(t *testing.T) {
	log := Log{Rows: []Row{
		{Link: "x", Start: 40, End: 40, State: store.Down},
		{Link: "x", Start: 20, End: 30, State: store.Down},
		{Link: "x", Start: 15, End: 15, State: store.Down},
		{Link: "x", Start: 10, End: 20, State: store.Down},
	}}
	timelines, err := log.Timelines([]model.Names{{ID: "x"}}, periodOf(1, 50))
	want := forecast.Timeline{
		{Start: 1, End: 10, State: store.Up},
		{Start: 10, End: 30, State: store.Down},
		{Start: 30, End: 40, State: store.Up},
		{Start: 40, End: 40, State: store.Down},
		{Start: 40, End: 50, State: store.Up},
	}
	if err != nil || !slices.Equal(timelines[0], want) {
		t.Errorf("got %v, %v", timelines, err)
	}
}

func TestANameMustMeanOneLink(t *testing.T) {
	links := []model.Names{
		{ID: "first", Aliases: []string{"core:e1", "core--hill"}},
		{ID: "second", Aliases: []string{"core:e2", "core--hill"}},
	}
	for names, want := range map[string]string{
		"core:e2 frist":      `line 3: no link is called "frist"; did you mean "first"?`,
		"core--hill":         `line 2: "core--hill" could be any of 2 links`,
		"lake first sea sea": `also to be corrected: "sea" (line 4)`,
	} {
		var log Log
		for i, name := range strings.Fields(names) {
			log.Rows = append(log.Rows, Row{Line: 2 + i, Link: name})
		}
		if _, err := log.Timelines(links, periodOf(1, 2)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", names, err, want)
		}
	}
}

func TestSkippingUnknownRowsKeepsTheRestAndSaysSo(t *testing.T) {
	links := []model.Names{{ID: "first", Aliases: []string{"both"}}, {ID: "second", Aliases: []string{"both"}}}
	log := Log{Rows: []Row{{Link: "lake"}, {Link: "first"}, {Link: "lake"}, {Link: "both"}}}
	note, err := log.SkipUnknown(links)
	if err != nil || note != `skipped 2 of 4 rows, which name no link: "lake"` || !slices.Equal(log.Rows, []Row{{Link: "first"}, {Link: "both"}}) {
		t.Errorf("got %q, %v and %v", note, err, log.Rows)
	}
	log = Log{Rows: []Row{{Line: 2, Link: "frist"}}}
	if _, err := log.SkipUnknown(links); err == nil || !strings.Contains(err.Error(), `did you mean "first"`) {
		t.Errorf("a log of nothing but unknown names gives %v", err)
	}
}
