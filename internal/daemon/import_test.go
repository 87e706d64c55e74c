package daemon_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/cli"
	"github.com/reliad/reliad/internal/importer"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/replay"
	"github.com/reliad/reliad/internal/testkit/lab"
)

// command runs one against the daemon, and returns all that it prints.
func (r *rig) command(input string, args ...string) (output string, ok bool) {
	var printed strings.Builder
	code := cli.Main(r.tb.Context(), cli.Process{
		Args:   append(args, "--socket", r.path("socket")),
		Stdin:  strings.NewReader(input),
		Stdout: &printed,
		Stderr: &printed,
	})
	return printed.String(), code == 0
}

func (r *rig) mustRun(input string, args ...string) string {
	r.tb.Helper()
	output, ok := r.command(input, args...)
	if !ok {
		r.tb.Fatal(output)
	}
	return output
}

func (r *rig) tryImport(rows string, flags ...string) (output string, ok bool) {
	return r.command("link,start,end\n"+rows, append([]string{"import", "-"}, flags...)...)
}

// metric returns the value of one for a link.
func (r *rig) metric(name, link string) (value float64) {
	r.tb.Helper()
	body, err := r.Get(r.tb.Context(), "/metrics", nil)
	if err != nil {
		r.tb.Fatal(err)
	}
	defer body.Close()
	text, _ := io.ReadAll(body)
	_, rest, _ := strings.Cut(string(text), fmt.Sprintf("reliad_%s{link=%q}", name, link))
	if _, err := fmt.Sscan(rest, &value); err != nil {
		r.tb.Fatalf("no %s of %s: %v", name, link, err)
	}
	return value
}

// forecastOf returns a site's, or 0 if there is none yet.
func forecastOf(s *snapshot.Status, id string) float64 {
	for _, site := range s.Sites {
		if site.ID == id && site.Forecast != nil {
			return *site.Forecast
		}
	}
	return 0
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
	r.refusesImport(log, "run this again once `reliad status` shows them")
	r.configure("gateways: [a]")
	r.start()
	r.awaitWell(4)

	r.refusesImport(log+logRow("c--e", day, time.Hour), `line 5: no link is called "c--e"`)
	r.refusesImport(log+logRow("c--d", -day, time.Hour), "line 5: ")
	r.refusesImport(log+fmt.Sprintf("c--d,%d,N/A\n", time.Now().Add(-25*day).Unix()), "line 5: the row has no end, but line 3 shows")
	if output, ok := r.tryImport(log+logRow("c--e", day, time.Hour), "--skip-unknown", "--dry-run"); !ok || !strings.Contains(output, `skipped 1 of 4 rows`) {
		t.Error(output)
	}
	unlearned := forecastOf(r.await("a first forecast", func(s *snapshot.Status) bool { return forecastOf(s, "d") > 0 }), "d")
	planned := r.mustImport(log, "--dry-run")
	if outages := r.history().Outages; len(outages) > 0 {
		t.Fatalf("before the import: %+v", outages)
	}
	account := r.mustImport(log)
	planned.DryRun = false
	planned.Room = account.Room
	if diff := cmp.Diff(planned, account); diff != "" || account.Added.Outages != 3 || len(account.Unnamed) != 2 {
		t.Errorf("%+v, against the dry run:\n%s", account, diff)
	}

	holds := func() {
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
		if r.metric("link_failures_total", id("c", "d")) != 0 || r.metric("link_observed_seconds_total", id("c", "d")) > 3600 {
			t.Error("the counters have jumped")
		}

		var replayed replay.Result
		check(t, json.Unmarshal([]byte(r.mustRun("", "replay", "--json")), &replayed))
		d := replayed.Sites[0]
		if d.ID != "d" || math.Abs(*d.Past-2.0/481) > 1e-4 || d.Forecast < 1.2*unlearned {
			t.Errorf("the replay has %+v, where the priors alone give %v", d, unlearned)
		}
		// The daemon shows its earlier forecast until it has made the next.
		r.await("the replay's forecast", func(s *snapshot.Status) bool { return math.Abs(forecastOf(s, "d")/d.Forecast-1) < 0.01 })
	}
	holds()
	r.stop()
	r.start()
	holds()

	r.mustRun("", "backup", r.path("copy.db"))
	r.stop()
	check(t, os.Rename(r.path("copy.db"), r.path("state/reliad.db")))
	r.start()
	holds()

	r.Cut("c", "d")
	r.await("a third failure", func(s *snapshot.Status) bool { return link(s, id("c", "d")).Failures == 3 })
	if counted := r.metric("link_failures_total", id("c", "d")); counted != 1 {
		t.Errorf("the counter reads %v after one failure", counted)
	}
	r.mustRun("", "forget", id("c", "d"))
	r.stop()
	r.Mend("c", "d")
	r.start()
	if spur := link(r.awaitWell(4), id("c", "d")); spur.Failures != 0 || spur.Watched != nil || len(r.history().Outages) != 1 {
		t.Errorf("the forgotten link is %+v, among %+v", spur, r.history().Outages)
	}
}

func TestWhatHistoryPrintsGivesAnotherDaemonTheSameFigures(t *testing.T) {
	t.Parallel()
	old := newOpenRig(t, "a-b", "b-c", "c-a", "c-d")
	old.configure("gateways: [a]")
	old.start()
	old.awaitWell(4)
	since := time.Now().Add(-40 * day).Format(time.RFC3339)
	// The spur's second outage goes on through an hour of planned work.
	log := logRow("c--d", 30*day, time.Hour) + logRow("c--d", 20*day, 3*time.Hour) + logRow("a--b", 9*day, day) + logRow("a--c", 9*day, time.Hour)
	log += strings.Replace(logRow("c--d", 20*day-time.Hour, time.Hour), "\n", ",maintenance\n", 1)
	old.mustRun("link,start,end,state\n"+log, "import", "-", "--since", since, "--until", "0s")
	old.Cut("b", "c")
	old.await("the cut", fires(alert.LinkDown))
	old.Mend("b", "c")
	before := old.awaitWell(4)
	want := old.history()
	printed := old.mustRun("", "history", "--csv", "--outages")
	old.stop()

	// An import stops at the whole second before the daemon began.
	lab.Eventually(t, "the next second", func() bool { return time.Since(want.To) > time.Second })
	fresh := old.another("fresh")
	fresh.configure("gateways: [a]")
	fresh.start()
	fresh.awaitWell(4)
	fresh.mustRun(printed, "import", "-", "--since", since, "--until", "0s")

	got := fresh.history()
	closely := cmpopts.EquateApprox(1e-4, 0.002)
	byID := cmpopts.SortSlices(func(a, b history.Availability) bool { return a.ID < b.ID })
	unprinted := cmpopts.IgnoreFields(history.Availability{}, "MaintenanceSeconds")
	if diff := cmp.Diff(want.Links, got.Links, closely, byID, unprinted) + cmp.Diff(want.Sites, got.Sites, closely, byID, unprinted); diff != "" {
		t.Errorf("-old +fresh:\n%s\nfrom:\n%s", diff, printed)
	}
	after := fresh.awaitWell(4)
	for _, l := range before.Links {
		if other := link(after, l.ID); other.Failures != l.Failures || math.Abs(other.Unavailability/l.Unavailability-1) > 0.01 {
			t.Errorf("the old daemon has %+v, and the fresh one %+v", l, other)
		}
	}
}

func TestALogThatCannotBeKeptIsRefusedAndOneThatGivesWayIsAnnounced(t *testing.T) {
	t.Parallel()
	r := newOpenRig(t, "a-b")
	r.configure("store: {max_size: 1MB}")
	r.start()
	r.awaitWell(1)
	var log strings.Builder
	for i := range 40_000 {
		log.WriteString(logRow("a--b", time.Duration(i+1)*time.Hour, time.Minute))
	}
	r.refusesImport(log.String(), "raise store.max_size")
	if outages := r.history().Outages; len(outages) > 0 {
		t.Fatalf("%d outages were kept", len(outages))
	}

	r.stop()
	r.configure("")
	r.start()
	r.awaitWell(1)
	r.mustImport(log.String())
	r.stop()
	r.configure("store: {max_size: 1MB}")
	r.start()
	lab.Eventually(t, "a warning", func() bool { return strings.Contains(r.log.String(), "imported outages were dropped") })
	if h := r.history(); h.DroppedBefore.IsZero() || h.Links[0].Outages != 40_000 {
		t.Errorf("dropped before %v: %+v", h.DroppedBefore, h.Links)
	}
	if again := r.mustImport(log.String()); len(again.Links) > 0 || again.DroppedBefore.IsZero() {
		t.Errorf("the second import: %+v", again)
	}
}

func TestAnOutageWithNoEndGoesOnIfTheDaemonFoundTheLinkDown(t *testing.T) {
	t.Parallel()
	r := newOpenRig(t, "a-b", "b-c", "c-a")
	r.Cut("b", "c")
	r.configure("links: [{a: b, a_port: to-c, b: c, b_port: to-b}]")
	r.start()
	r.await("the cut", func(s *snapshot.Status) bool {
		return len(s.Links) == 3 && link(s, id("b", "c")).State == model.LinkDown
	})

	account := r.mustImport(logRow("a--b", 2*day, time.Hour) + fmt.Sprintf("b--c,%d,\n", time.Now().Add(-day).Unix()))
	if !strings.Contains(account.Open, `line 3 ("b--c"`) {
		t.Errorf("the open rows are %q", account.Open)
	}
	h := r.history()
	if len(h.Outages) != 2 || h.Outages[1].End != nil || h.Outages[1].Seconds < day.Seconds()-60 || h.Links[0].Outages != 1 {
		t.Errorf("%+v", h)
	}
}

func TestAFollowerForecastsAsTheRegionDoes(t *testing.T) {
	t.Parallel()
	broker := lab.Mosquitto(t)
	r := newOpenRig(t, wideRing...)
	ring := r.startRegion("ring", r.Names(), broker, "")
	ring.awaitWell(6)
	centre := r.startRegion("centre", nil, broker, "follow: [ring]")
	// From then on, a follower takes a rise in a link's failures for an outage that it missed.
	lab.Eventually(t, "the links to be steadily up", func() bool {
		links := centre.history().Links
		return len(links) == 6 && links[0].ObservedSeconds > 3
	})

	// Site f loses power, and storms cut c and d off while the link between them stays up.
	var log string
	for month := 1; month <= 12; month++ {
		ago := time.Duration(month) * 30 * day
		log += logRow("e--f", ago, day) + logRow("f--a", ago, day)
		log += logRow("b--c", ago-9*day, day) + logRow("d--e", ago-9*day, day)
	}
	ring.mustImport(log)
	want := ring.await("its forecast", func(s *snapshot.Status) bool { return min(forecastOf(s, "f"), forecastOf(s, "c")) > 0.02 })

	got := centre.await("the same forecast", func(s *snapshot.Status) bool {
		differs := func(id string) bool { return math.Abs(forecastOf(s, id)/forecastOf(want, id)-1) > 0.01 }
		return !slices.ContainsFunc(r.Names(), differs)
	})
	if l := link(got, id("b", "c")); l.Failures != 12 || l.Watched.Failures != 0 || len(centre.history().Outages) > 0 {
		t.Errorf("the follower has %+v, and the outages %+v", l, centre.history().Outages)
	}
	centre.refusesImport(log, "line 2: "+id("e", "f")+" is known through region ring")

	// The first release sends evidence alone, which cannot tell a site's outages from its links'.
	subscriber := broker.Subscribe("reliad/ring/network")
	payload := subscriber.AwaitTopic("reliad/ring/network").Payload
	bare := regexp.MustCompile(`,"(experience|imported)":\{[^{}]*(\{[^{}]*\})?\}`).ReplaceAllString(payload, "")
	if bare == payload || strings.Contains(bare, "experience") {
		t.Fatalf("the payload is %s", bare)
	}
	subscriber.Retain("reliad/old/network", bare)
	other := r.startRegion("other", nil, broker, "follow: [old]")
	other.await("a forecast from the evidence", func(s *snapshot.Status) bool { return forecastOf(s, "f") > 0.001 })
}
