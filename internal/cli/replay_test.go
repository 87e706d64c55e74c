package cli

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/replay"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

// A triangle with a spur. On the 2nd, both of hill's paths are down for 12 hours, and so the spur's.
// After the split, the spur's link is down for a day, in two rows that overlap.
const (
	spurNetwork = "name,a,b,node,gateway\nup,core,hill\nround,core,mill\nacross,mill,hill\nspur,hill,lake\n,,,core,yes\n"
	spurLog     = `link,start,end,state
spur,2026-01-15T12:00:00Z,2026-01-16T00:00:00Z
up,2026-01-02T00:00:00Z,2026-01-03T00:00:00Z
mill--hill,2026-01-02T12:00:00Z,2026-01-04T00:00:00Z
spur,2026-01-15T00:00:00Z,2026-01-15T18:00:00Z
spur,2026-01-18T00:00:00Z,2026-01-19T00:00:00Z,maintenance
`
)

func replaySpur(t *testing.T, flags string) result {
	t.Helper()
	args := []string{"replay", lab.WriteFile(t, t.TempDir(), "links.csv", spurNetwork), "-", "--since", "2026-01-01", "--until", "2026-01-21"}
	return runWithInput(t, spurLog, append(args, strings.Fields(flags)...)...)
}

func siteOf(t *testing.T, r *replay.Result, id string) replay.Site {
	t.Helper()
	i := slices.IndexFunc(r.Sites, func(s replay.Site) bool { return s.ID == id })
	if i < 0 {
		t.Fatalf("there is no site %s", id)
	}
	return r.Sites[i]
}

func TestReplayGivesEachSitesPastAndWhatFollowed(t *testing.T) {
	r := decode[replay.Result](t, replaySpur(t, "--json --split 2026-01-11"))
	for id, want := range map[string]struct {
		redundant      bool
		past, observed float64
	}{"mill": {true, 0, 0}, "hill": {true, 0.05, 0}, "lake": {false, 0.05, 0.1}} {
		got := siteOf(t, &r, id)
		if got.Redundant != want.redundant || *got.Past != want.past || *got.Observed != want.observed {
			t.Errorf("%s: redundant %v, past %v and observed %v, want %+v", id, got.Redundant, *got.Past, *got.Observed, want)
		}
	}
	if g := r.Score.OnePath; g.Sites != 1 || g.Outages != 1 || *g.Past.Ratio != 0.5 || r.Score.Redundant.Forecast.Ratio != nil {
		t.Errorf("the scores are %+v and %+v", g, r.Score.Redundant)
	}

	var quiet estimator.Evidence
	quiet.Up(10*24*time.Hour, estimator.DefaultHalfLife)
	spur := estimator.Other.Prior().Update(quiet).Unavailability()
	want := 1 - (1-siteOf(t, &r, "hill").LinksOnly)*(1-spur)
	if got := siteOf(t, &r, "lake").LinksOnly; math.Abs(got-want) > 1e-12 {
		t.Errorf("from links alone, lake has %v, want %v", got, want)
	}
}

func TestReplayLearnsNothingFromAfterTheSplit(t *testing.T) {
	split := decode[replay.Result](t, replaySpur(t, "--json --split 2026-01-11"))
	short := decode[replay.Result](t, replaySpur(t, "--json --until 2026-01-11"))
	if short.Split != nil || short.Score != nil {
		t.Errorf("with no split: %+v", short)
	}
	for i := range split.Sites {
		split.Sites[i].Observed = nil
	}
	if diff := cmp.Diff(short.Sites, split.Sites, cmp.AllowUnexported(replay.Site{}, forecast.Delivery{})); diff != "" {
		t.Error(diff)
	}
}

func TestReplayDoesNotClaimToLearnFromUnwatchedYears(t *testing.T) {
	network := lab.WriteFile(t, t.TempDir(), "links.csv", "name,a,b\nx,core,hill\n")
	got := runWithInput(t, "link,start,end,state\nx,2001-01-10,2026-01-01,unknown\n", "replay", network, "-", "--since", "2001-01", "--until", "2026-01-31")
	if !strings.Contains(got.stdout, "Learned from all 39 d") || !strings.Contains(got.stdout, "--split 2026-01-11") {
		t.Errorf("got %+v", got)
	}
	for _, until := range []string{"2001-01-10T12:00:00Z", "2002-01"} {
		got = runWithInput(t, "link,start,end,state\nx,2001-01-01,,unknown\n", "replay", network, "-", "--since", "2001-01-10T00:00:00Z", "--until", until)
		if !strings.Contains(got.stdout, "No link was watched") || strings.Contains(got.stdout, "Learned") {
			t.Errorf("until %s: got %+v", until, got)
		}
	}
}

func TestReplayWarnsOfRowsThatItCannotTakeAsTheyStand(t *testing.T) {
	args := []string{"replay", lab.WriteFile(t, t.TempDir(), "links.csv", spurNetwork), "-", "--since", "2025-01", "--until", "2026-01"}
	for row, want := range map[string]string{
		"spur,2024-03-17,2024-03-18": "skipped 1 of 1 row outside the period",
		"spur,2025-03-17,2152-03-18": "is in the future",
		"spur,2025-03-17,N/A":        "No end yet in 1 row",
	} {
		if got := runWithInput(t, "link,start,end\n"+row, args...); got.code != exitOK || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", row, got, want)
		}
	}
}

func TestReplaySaysInJSONHowFarItsFiguresCanBeTrusted(t *testing.T) {
	exact := decode[replay.Result](t, replaySpur(t, "--json --until 2026-01-01T01:00:00Z --since 2025-12-31"))
	if exact.Method != connectivity.Exact || exact.Error == nil || !siteOf(t, &exact, "lake").MostlyPrior {
		t.Errorf("after a quiet day: %+v", exact)
	}
	if rough := decode[replay.Result](t, replaySpur(t, "--json --method asymptotic")); rough.Method != connectivity.Asymptotic || rough.Error != nil {
		t.Errorf("by the asymptotic method: %+v", rough)
	}
}

func TestReplayRefusesWhatMakesNoSense(t *testing.T) {
	for flags, want := range map[string]string{
		"--split 2027-01-01": "its middle is --split 2026-01-11",
		"--until 2025-12-01": "is empty",
		"--kind router":      "fibre",
		"--gateway nowhere":  "nowhere",
		"third.csv":          "give two files",
	} {
		if got := replaySpur(t, flags); got.code == exitOK || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", flags, got, want)
		}
	}
}

func TestReplaySkipsUnknownLinksOnlyWhenAsked(t *testing.T) {
	args := []string{"replay", lab.WriteFile(t, t.TempDir(), "links.csv", spurNetwork), "-"}
	log := spurLog + "printer,2026-01-05T00:00:00Z,\n"
	if got := runWithInput(t, log, args...); got.code == exitOK || got.stdout != "" || !strings.Contains(got.stderr, "line 7") {
		t.Errorf("got %+v", got)
	}
	if got := runWithInput(t, log, append(args, "--skip-unknown")...); got.code != exitOK || !strings.Contains(got.stderr, "skipped 1 of 6 rows") {
		t.Errorf("got %+v", got)
	}
}

func TestReplayOfTheDaemonsHistoryIsThatOfItsInput(t *testing.T) {
	since := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	day := func(n int) time.Time { return since.AddDate(0, 0, n) }
	span := func(from, to int, state store.State) forecast.Span {
		return forecast.Span{Start: day(from).UnixMilli(), End: day(to).UnixMilli(), State: state}
	}
	in := replay.FromFile(nettest.Ring(3, 0.01), estimator.Radio)
	in.Gateways = []int{0}
	in.Period = forecast.Period{Since: since, Until: day(20)}
	for i := range in.Links {
		in.Timelines = append(in.Timelines, forecast.Timeline{span(0, 5+i, store.Up), span(5+i, 12, store.Down), span(13, 20, store.Up)})
	}
	want, err := replay.Run(t.Context(), in, replay.Options{Split: day(10), Engine: connectivity.Options{}})
	if err != nil {
		t.Fatal(err)
	}

	past := func(context.Context) (*replay.Input, error) { return in, nil }
	socket := serve(t, &snapshot.Snapshot{}, route{replay.Path, replay.Handler(past)})
	got := decode[replay.Result](t, run(t, "replay", "--json", "--socket", socket, "--split", "2026-01-11", "--since", "2020-01"))
	if diff := cmp.Diff(want.Score, got.Score); diff != "" || !got.Since.Equal(since) {
		t.Errorf("since %v: %s", got.Since, diff)
	}
}

// gridSums add up shares of the time cut off over some sites.
type gridSums struct{ sites, followed, forecast, linksOnly, past float64 }

func (g *gridSums) add(s *replay.Site, followed float64) {
	g.sites++
	g.followed += followed
	g.forecast += s.Forecast
	g.linksOnly += s.LinksOnly
	g.past += *s.Past
}

func (g *gridSums) String() string {
	hours := topology.Year.Hours() / g.sites
	return fmt.Sprintf("%.2f h a year followed; forecast %.2f, links alone %.3f, own past %.2f",
		hours*g.followed, hours*g.forecast, hours*g.linksOnly, hours*g.past)
}

func TestTheForecastHoldsOnARealGridsOutages(t *testing.T) {
	const grid = "../../../shared/outages/bpa-1999/"
	if _, err := os.Stat(grid); err != nil {
		t.Skip("the grid's outages are not beside the checkout")
	}
	const begin, middle, end = "1999-01-01T08:00:00Z", "1999-07-02T20:00:00Z", "2000-01-01T08:00:00Z"
	replayed := func(since, until string) replay.Result {
		return decode[replay.Result](t, run(t, "replay", grid+"links.csv", grid+"log.csv", "--json", "--gateway", "n043", "--since", since, "--until", until))
	}
	halves := [2]replay.Result{replayed(begin, middle), replayed(middle, end)}
	for taught, learnt := range halves {
		// What a site delivered in the other half is its past in that one's replay.
		var forecasts, linksOnly, pasts, outcomes []float64
		sums := map[bool]*gridSums{false: {}, true: {}}
		for _, s := range learnt.Sites {
			outcome := siteOf(t, &halves[1-taught], s.ID).Past
			if s.ID == "n043" || s.Past == nil || outcome == nil {
				continue
			}
			forecasts = append(forecasts, s.Forecast)
			linksOnly = append(linksOnly, s.LinksOnly)
			pasts = append(pasts, *s.Past)
			outcomes = append(outcomes, *outcome)
			sums[s.Redundant].add(&s, *outcome)
		}
		for redundant, sum := range sums {
			t.Logf("half %d, redundant %v: %v", taught+1, redundant, sum)
			if sum.forecast > 2*sum.followed || sum.forecast < sum.followed/2 {
				t.Error("the forecast is not within 2 times of what followed")
			}
		}
		ours, _ := forecast.Concordance(forecasts, outcomes)
		ofLinks, _ := forecast.Concordance(linksOnly, outcomes)
		ofPast, _ := forecast.Concordance(pasts, outcomes)
		t.Logf("half %d: concordance %.3f; links alone %.3f, own past %.3f", taught+1, ours, ofLinks, ofPast)
		if ours < ofPast {
			t.Error("each site's own past ranks them better")
		}
	}
}
