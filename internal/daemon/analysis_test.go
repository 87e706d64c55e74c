package daemon

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
)

// analyze does a job to the end of its sampling.
func analyze(t *testing.T, a *analysis, w *world.World, budget config.Analysis) reports {
	r := a.step(t.Context(), &job{w.Monitor.View(), budget})
	for a.sampling() {
		r = a.step(t.Context(), nil)
	}
	return r
}

func TestASitesIntervalIsThatOfItsOnlyLink(t *testing.T) {
	w := world.New(t, 1, "a-b", "a-c", "a-c").Start()
	for range 20 {
		w.Cut("a-b")
		w.Run(20 * time.Minute)
		w.Mend("a-b")
		w.Run(time.Hour)
	}
	report := analyze(t, newAnalysis(), w, config.Analysis{}).longRun
	want, got := w.Link("a-b").Interval, report.Sites[1].CutOffInterval
	for i := range want {
		if math.Abs(got[i]/want[i]-1) > 0.12 {
			t.Errorf("by sampling %v, in closed form %v", *got, want)
		}
	}
	if gateway, twice := *report.Sites[0].CutOffInterval, report.Sites[2].CutOffInterval; gateway != [2]float64{} || twice[1] > 1e-4 {
		t.Errorf("the gateway has %v, and the site with two links %v", gateway, *twice)
	}
	if again := analyze(t, newAnalysis(), w, config.Analysis{}).longRun; *again.DisconnectionInterval != *report.DisconnectionInterval {
		t.Errorf("the same evidence gave %v and %v", *again.DisconnectionInterval, *report.DisconnectionInterval)
	}
}

func TestReportsAreMadeOnlyForAMaterialChange(t *testing.T) {
	w, a := world.New(t, 1, "a-b", "b-c", "c-a").Start(), newAnalysis()
	first := analyze(t, a, w, config.Analysis{})
	w.Run(time.Hour)
	if r := analyze(t, a, w, config.Analysis{}); r.longRun != first.longRun || r.now != r.longRun {
		t.Error("a quiet hour was worth a new report")
	}
	if _, err := w.Monitor.StartMaintenance("a--b", time.Minute); err != nil {
		t.Fatal(err)
	}
	if r := analyze(t, a, w, config.Analysis{}); r.longRun != first.longRun || len(r.now.Links) != 2 || r.now.DisconnectionInterval == nil {
		t.Errorf("in maintenance, now is %+v", r.now)
	}
	w.Run(5 * 24 * time.Hour)
	if r := analyze(t, a, w, config.Analysis{}); r.longRun.Disconnection >= first.longRun.Disconnection || r.now != r.longRun {
		t.Errorf("five good days left the risk at %v", r.longRun.Disconnection)
	}
}

func TestAFailedAnalysisIsShownAndTriedAgain(t *testing.T) {
	w, a := world.New(t, 1, "a-b").Start(), newAnalysis()
	r := analyze(t, a, w, config.Analysis{TimeBudget: -1})
	view := w.Monitor.View()
	r.of = stampOf(view)
	l := &loop{view: view, reports: r}
	s := (&notice{view: view, reports: r, problems: l.problems()}).build()
	if s.LongRun != nil || len(s.Problems) != 1 || s.Problems[0].Part != "analysis" || s.Links[0].State != model.LinkUp {
		t.Errorf("the status is %+v", s.Status)
	}
	if r = analyze(t, a, w, config.Analysis{}); r.failure != "" || r.longRun == nil {
		t.Errorf("with a budget: %+v", r)
	}
}

func TestTheWatchdogStarvesWhenPollsStop(t *testing.T) {
	c := &config.Config{PollInterval: 10 * time.Second}
	l := &loop{
		d:      &daemon{clock: clock{time.Now().Add(-time.Hour)}},
		config: c, view: world.New(t, 1, "a-b").Start().Monitor.View(),
	}
	for ago, want := range map[time.Duration]bool{c.PollInterval: true, 5 * time.Minute: false} {
		if l.heard = time.Hour - ago; l.progressing() != want {
			t.Errorf("with the last poll %v ago, progressing is %v", ago, !want)
		}
	}
}

// BenchmarkIntervals is the whole analysis of a view, draws and all.
func BenchmarkIntervals(b *testing.B) {
	var pairs []string
	for i := range 49 {
		pairs = append(pairs, fmt.Sprint("hub-n", i), fmt.Sprintf("n%d-n%d", i, (i+1)%49))
	}
	view := world.New(b, 1, pairs...).Start().Monitor.View()
	for b.Loop() {
		a := newAnalysis()
		for a.step(b.Context(), &job{view: view}); a.sampling(); {
			a.step(b.Context(), nil)
		}
	}
}
