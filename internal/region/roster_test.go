package region

import (
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

func TestWhenARegionIsOnline(t *testing.T) {
	report := ReadReport("north", encode(t, pair(up, 1)))
	retained := report
	retained.Retained = true
	const patience = 3*longestHeartbeat + 2*time.Second
	events := map[string]Message{
		"report": report, "retained": retained, "garbage": ReadReport("north", []byte("{")), "cleared": ReadReport("north", nil),
		"beat": {Region: "north", Signal: Beat, Revision: report.Revision}, "other-beat": ReadHeartbeat("north", []byte(`{"revision":"1"}`)),
		"online": {Region: "north", Signal: Online}, "offline": {Region: "north", Signal: Offline},
		"connect": {Signal: Connected}, "disconnect": {Signal: Disconnected},
	}
	// Each dot is just over half of the time for which a region may be silent.
	for story, want := range map[string]model.RegionState{
		"":                                   model.RegionUnknown,
		". .":                                model.RegionOffline,
		"retained .":                         model.RegionOnline,
		"retained . .":                       model.RegionOffline,
		"offline retained .":                 model.RegionOffline,
		"report . beat . beat .":             model.RegionOnline,
		"report . other-beat .":              model.RegionOffline,
		"report . garbage cleared beat .":    model.RegionOnline,
		"report . . online report":           model.RegionOffline,
		"report . . beat":                    model.RegionOnline,
		"report offline online":              model.RegionOnline,
		"report disconnect . . . .":          model.RegionUnknown,
		"report disconnect . . connect .":    model.RegionUnknown,
		"report disconnect . . connect . . ": model.RegionOffline,
		"report offline":                     model.RegionUnknown,
		"report offline second":              model.RegionOffline,
		"report offline disconnect . . connect offline second": model.RegionUnknown,
		"report offline disconnect connect offline .":          model.RegionOffline,
		"report stall": model.RegionUnknown,
	} {
		var now time.Duration
		r, _ := NewRoster([]string{"north"}, func(string) []store.Record { return nil }, now)
		for event := range strings.FieldsSeq("connect " + story) {
			switch event {
			case ".":
				now += patience/2 + time.Second
			case "second":
				now += time.Second
			case "stall":
				now += time.Hour
				r.Excuse(now)
			default:
				r.Take(events[event], now)
			}
			r.Advance(now)
		}
		if got := r.Status()[0]; got.State != want {
			t.Errorf("after %q: %+v, want %s", story, got, want)
		}
	}
}

func TestOnlyNewsIsSentAtOnceAndStored(t *testing.T) {
	reporter, start := Reporter{Name: "north"}, time.Now()
	roster, _ := NewRoster([]string{Everyone}, func(string) []store.Record { return nil }, 0)
	for _, step := range []struct {
		at           time.Duration
		condition    model.Condition
		sent, stored bool
	}{
		{0, unknown, true, true},
		{time.Second, up, false, false},
		{longestHeartbeat, up, true, true},
		{longestHeartbeat + 1, down, true, true},
		{refreshPeriod, down, false, false},
		{2 * refreshPeriod, down, true, false},
		{2 * savePeriod, down, true, true},
	} {
		d, err := reporter.Next(pair(step.condition, step.at.Seconds()), start.Add(step.at))
		if d.Report != nil {
			roster.Take(ReadReport("north", d.Report), step.at)
		}
		if stored := len(roster.Drain().Records) > 0; err != nil || (d.Report != nil) != step.sent || stored != step.stored || d.Wait <= 0 {
			t.Errorf("%+v: sent %d bytes, stored %t, waits %v: %v", step, len(d.Report), stored, d.Wait, err)
		}
	}
}

func TestASignalIsSentSeldomAndNeverStored(t *testing.T) {
	reporter, start := Reporter{Name: "north"}, time.Now()
	roster, _ := NewRoster([]string{Everyone}, func(string) []store.Record { return nil }, 0)
	for i, step := range []struct {
		at     time.Duration
		signal *float64
		sent   bool
	}{
		{0, nil, true},
		{longestHeartbeat, new(-60.0), true},
		{2 * signalPeriod, new(-62.0), false},
		{3 * signalPeriod, new(-58.0), false},
		{4 * signalPeriod, new(-66.0), true},
		{4*signalPeriod + time.Minute, new(-75.0), false},
		{5 * signalPeriod, new(-75.0), true},
	} {
		r := pair(up, 1)
		r.Links[0].Signal = step.signal
		d, err := reporter.Next(r, start.Add(step.at))
		if d.Report != nil {
			roster.Take(ReadReport("north", d.Report), step.at)
		}
		stored := len(roster.Drain().Records) > 0
		if err != nil || (d.Report != nil) != step.sent || stored != (i == 0) {
			t.Errorf("step %d: sent %d bytes, stored %t: %v", i, len(d.Report), stored, err)
		}
	}
}
