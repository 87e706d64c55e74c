package daemon_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/internal/cli"
	"github.com/reliad/reliad/internal/importer"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
)

// tryImport runs reliad import on some rows, and returns all that it prints.
func (r *rig) tryImport(rows string, flags ...string) (output string, ok bool) {
	var printed strings.Builder
	code := cli.Main(r.tb.Context(), cli.Process{
		Args:   append([]string{"import", "-", "--socket", r.path("socket")}, flags...),
		Stdin:  strings.NewReader("link,start,end\n" + rows),
		Stdout: &printed,
		Stderr: &printed,
	})
	return printed.String(), code == 0
}

func (r *rig) mustImport(rows string, flags ...string) (account importer.Account) {
	r.tb.Helper()
	output, ok := r.tryImport(rows, append(flags, "--json")...)
	if !ok || json.Unmarshal([]byte(output), &account) != nil {
		r.tb.Fatal(output)
	}
	return account
}

func (r *rig) refusesImport(rows, why string) {
	r.tb.Helper()
	if output, ok := r.tryImport(rows); ok || !strings.Contains(output, why) {
		r.tb.Errorf("got %q, want a refusal with %q", output, why)
	}
}

// logRow returns one for an outage that began some time ago.
func logRow(link string, ago, length time.Duration) string {
	start := time.Now().Add(-ago).Truncate(time.Second)
	return fmt.Sprintf("%s,%d,%d\n", link, start.Unix(), start.Add(length).Unix())
}

const day = 24 * time.Hour

func TestAnImportedLogCountsOnceAndSurvivesARestart(t *testing.T) {
	t.Parallel()
	r := newOpenRig(t, "a-b", "b-c", "c-a", "c-d")
	log := logRow("d--c", 30*day, time.Hour) + logRow("c:to-d", 20*day, time.Hour) + logRow(id("a", "b"), 10*day, time.Hour)
	r.refusesImport(log, "no daemon is running")
	r.configure("gateways: [a]")
	r.start()
	r.awaitWell(4)

	r.refusesImport(log+logRow("c--e", day, time.Hour), `line 5: no link is called "c--e"`)
	r.refusesImport(log+logRow("c--d", -day, time.Hour), "line 5: ")
	planned := r.mustImport(log, "--dry-run")
	if outages := r.history().Outages; len(outages) > 0 {
		t.Fatalf("before the import: %+v", outages)
	}
	account := r.mustImport(log)
	planned.DryRun = false
	if diff := cmp.Diff(planned, account); diff != "" || account.Added.Outages != 3 || len(account.Unnamed) != 2 {
		t.Errorf("%+v, against the dry run:\n%s", account, diff)
	}

	check := func() {
		t.Helper()
		again := r.mustImport(log)
		if len(again.Links) > 0 || again.Skipped.Imported.Outages != 3 {
			t.Errorf("the second import: %+v", again)
		}
		s := r.awaitWell(4)
		if spur := link(s, id("c", "d")); spur.Failures != 2 || math.Round(spur.ObservedSeconds/day.Seconds()) != 20 {
			t.Errorf("the spur: %+v", spur)
		}
		h := r.history()
		isTheSpurs := func(o history.Outage) bool { return o.Site == "d" && slices.Equal(o.Cause, []string{id("c", "d")}) }
		if len(h.Outages) != 3 || len(h.SiteOutages) != 2 || !isTheSpurs(h.SiteOutages[1]) || h.Sites[0].DownSeconds != 7200 {
			t.Errorf("the history: %+v", h)
		}
	}
	check()
	r.stop()
	r.start()
	check()
}

func TestAnOutageWithNoEndGoesOnIfTheDaemonFoundTheLinkDown(t *testing.T) {
	t.Parallel()
	r := newOpenRig(t, "a-b", "b-c", "c-a")
	r.Cut("b", "c")
	r.configure("links: [{a: b, a_port: to-c, b: c, b_port: to-b}]")
	r.start()
	r.await("the cut", func(s *snapshot.Status) bool { return len(s.Links) == 3 && link(s, id("b", "c")).State == model.LinkDown })

	r.mustImport(logRow("a--b", 2*day, time.Hour) + fmt.Sprintf("b--c,%d,\n", time.Now().Add(-day).Unix()))
	h := r.history()
	if len(h.Outages) != 2 || h.Outages[1].End != nil || h.Outages[1].Seconds < day.Seconds()-60 || h.Links[0].Outages != 1 {
		t.Errorf("%+v", h)
	}
}

func TestAFollowerForecastsFromWhatARegionImported(t *testing.T) {
	t.Parallel()
	broker := lab.Mosquitto(t)
	r := newOpenRig(t, wideRing...)
	ring := r.startRegion("ring", r.Names(), broker, "")
	ring.awaitWell(6)
	var log string
	for month := 1; month <= 12; month++ {
		ago := time.Duration(month) * 30 * day
		log += logRow("c--d", ago, day) + logRow("d--e", ago, day)
	}
	ring.mustImport(log)
	forecastOf := func(s *snapshot.Status) float64 {
		if s.Forecast != nil {
			for _, site := range s.Forecast.Sites {
				if site.ID == "d" {
					return site.CutOff
				}
			}
		}
		return 0
	}
	want := forecastOf(ring.await("its forecast", func(s *snapshot.Status) bool { return forecastOf(s) > 0.01 }))

	centre := r.startRegion("centre", nil, broker, "follow: [ring]")
	centre.await("about the same forecast", func(s *snapshot.Status) bool { return math.Abs(forecastOf(s)/want-1) < 0.1 })
	centre.refusesImport(log, "line 2: "+id("c", "d")+" is known through region ring")
}
