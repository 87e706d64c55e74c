package analysis

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

// recorded starts a world whose daemon also commits to a real store.
func recorded(t *testing.T, w *world.World) func() (*store.History, error) {
	s, err := store.Open(filepath.Join(t.TempDir(), "reliad.db"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	w.OnStep = func(out *core.Outcome) {
		if len(out.Change.Transitions) == 0 {
			return
		}
		if err := s.Commit(store.Change{At: out.Change.At, Transitions: out.Change.Transitions}); err != nil {
			t.Error(err)
		}
	}
	w.Start()
	return func() (*store.History, error) { return s.History(w.Now()) }
}

func TestASiteThatLosesPowerIsLearntFromItsLinksAlone(t *testing.T) {
	for _, polled := range []bool{true, false} {
		w := world.New(t, 1, "a-b", "b-c", "c-d", "d-a")
		w.Router("c").Unpolled = !polled
		history := recorded(t, w)
		for range 4 {
			w.Run(5 * time.Hour)
			w.Router("c").Off = true
			w.Run(time.Hour)
			w.PowerOn(w.Router("c"))
		}
		w.Run(time.Minute)

		outcome := forecastFor(t.Context(), &Job{View: w.View()}, history)
		if outcome.Failure != "" {
			t.Fatal(outcome.Failure)
		}
		f := outcome.Forecast
		const b, c = 1, 2
		if down := f.Record.Sites[c].Down; down < 3.9*3600 || down > 4.1*3600 || f.Record.Sites[b].Down > 0 {
			t.Errorf("polled %v: the sites have %+v", polled, f.Record.Sites)
		}
		for _, link := range f.Record.Links {
			if link.Outages > 0 {
				t.Errorf("polled %v: a link has %+v", polled, link)
			}
		}
		if f.Sites[c].Own < 0.9*f.Sites[c].CutOff || f.Sites[c].Own < 2*f.Sites[b].Own {
			t.Errorf("polled %v: the forecast is %+v", polled, f.Sites)
		}
	}
}

func TestWhenAForecastIsDue(t *testing.T) {
	w := world.New(t, 1, "a-b", "b-c", "c-a").Start()
	var last basis
	check := func(what string, want time.Duration) {
		t.Helper()
		job := &Job{View: w.View()}
		if got := last.next(job).Sub(last.made); got != want {
			t.Errorf("%s: due after %v, want %v", what, got, want)
		}
		last = newBasis(job)
		last.made = time.Now()
		last.took = time.Second
	}
	check("at first", 0)
	w.Run(time.Hour)
	check("a quiet hour", whileQuiet)
	w.Cut("a-b")
	w.Run(time.Minute)
	check("a failure", afterOutage*time.Second)
	w.Run(time.Minute)
	check("an outage that goes on", afterOutage*time.Second)
	w.Run(time.Hour)
	check("a long outage", afterMaterialChange*time.Second)
	w.Settings.Priors = map[estimator.Kind]estimator.Prior{estimator.Router: {MTTR: time.Minute}}
	w.Core.Configure(w.Settings)
	w.Run(time.Minute)
	check("a new prior", afterMaterialChange*time.Second)
}

func TestAFailedForecastSaysWhy(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	jobs := make(chan Job, 1)
	jobs <- Job{View: world.New(t, 1, "a-b").Start().View()}
	var got ForecastOutcome
	unreadable := func() (*store.History, error) { return nil, errors.New("the disk is gone") }
	RunForecasts(ctx, jobs, unreadable, func(outcome ForecastOutcome) {
		got = outcome
		cancel()
	})
	if got.Forecast != nil || got.Of == nil || !strings.Contains(got.Failure, "the disk is gone") {
		t.Errorf("%+v", got)
	}
}
