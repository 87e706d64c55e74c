package analysis

import (
	"fmt"
	"math"
	"runtime"
	"testing"
	"time"
	"weak"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
)

// analyze does a job to the end of its sampling.
func analyze(t *testing.T, a *worker, w *world.World, budget Budget) model.Reports {
	r := a.step(t.Context(), &Job{View: w.View(), Budget: budget})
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
	report := analyze(t, &worker{}, w, Budget{}).LongRun
	want, got := w.Link("a-b").Interval, report.Sites[1].CutOffInterval
	for i := range want {
		if math.Abs(got[i]/want[i]-1) > 0.12 {
			t.Errorf("by sampling %v, in closed form %v", *got, want)
		}
	}
	if gateway, twice := *report.Sites[0].CutOffInterval, report.Sites[2].CutOffInterval; gateway != [2]float64{} || twice[1] > 1e-4 {
		t.Errorf("the gateway has %v, and the site with two links %v", gateway, *twice)
	}
	if again := analyze(t, &worker{}, w, Budget{}).LongRun; *again.DisconnectionInterval != *report.DisconnectionInterval {
		t.Errorf("the same evidence gave %v and %v", *again.DisconnectionInterval, *report.DisconnectionInterval)
	}
}

func TestReportsAreMadeOnlyForAMaterialChange(t *testing.T) {
	w, a := world.New(t, 1, "a-b", "b-c", "c-a").Start(), &worker{}
	first := analyze(t, a, w, Budget{})
	w.Run(time.Hour)
	if r := analyze(t, a, w, Budget{}); r.LongRun != first.LongRun || r.Now != r.LongRun {
		t.Error("a quiet hour was worth a new report")
	}
	if _, err := w.Core.StartMaintenance("a--b", time.Minute); err != nil {
		t.Fatal(err)
	}
	if r := analyze(t, a, w, Budget{}); r.LongRun != first.LongRun || len(r.Now.Links) != 2 || r.Now.DisconnectionInterval == nil {
		t.Errorf("in maintenance, now is %+v", r.Now)
	}
	w.Run(5 * 24 * time.Hour)
	if r := analyze(t, a, w, Budget{}); r.LongRun.Disconnection >= first.LongRun.Disconnection || r.Now != r.LongRun {
		t.Errorf("five good days left the risk at %v", r.LongRun.Disconnection)
	}
}

func TestAFailedAnalysisIsTriedAgain(t *testing.T) {
	w, a := world.New(t, 1, "a-b").Start(), &worker{}
	if r := analyze(t, a, w, Budget{Time: -1}); r.Failure == "" || r.LongRun != nil {
		t.Errorf("without a budget: %+v", r)
	}
	if r := analyze(t, a, w, Budget{}); r.Failure != "" || r.LongRun == nil {
		t.Errorf("with a budget: %+v", r)
	}
}

// BenchmarkIntervals is the whole analysis of a view, draws and all.
func BenchmarkIntervals(b *testing.B) {
	var pairs []string
	for i := range 49 {
		pairs = append(pairs, fmt.Sprint("hub-n", i), fmt.Sprintf("n%d-n%d", i, (i+1)%49))
	}
	view := world.New(b, 1, pairs...).Start().View()
	for b.Loop() {
		a := &worker{}
		for a.step(b.Context(), &Job{View: view}); a.sampling(); {
			a.step(b.Context(), nil)
		}
	}
}

func TestNoViewIsKept(t *testing.T) {
	w := world.New(t, 1, "a-b", "b-c", "c-a").Start()
	w.Cut("a-b")
	w.Run(time.Minute)
	job := &Job{View: new(*w.View())}
	view := weak.Make(job.View)
	a := &worker{}
	if r := a.step(t.Context(), job); r.Now == r.LongRun {
		t.Fatalf("the reports are %+v", r)
	}
	runtime.GC()
	if view.Value() != nil {
		t.Error("the view is still in memory")
	}
	runtime.KeepAlive(a)
	runtime.KeepAlive(job)
}
