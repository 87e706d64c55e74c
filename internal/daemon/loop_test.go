package daemon

import (
	"context"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
)

func TestAFailedAnalysisIsShown(t *testing.T) {
	state := *world.New(t, 1, "a-b").Start().State()
	jobs := newMailbox[analysis.Job]()
	reports := newMailbox[model.Reports]()
	stop := start(t.Context(), func(ctx context.Context) { analysis.Run(ctx, jobs, reports.put) })
	defer stop()
	jobs.put(analysis.Job{View: state.View, Budget: analysis.Budget{Time: -1}})
	state.Reports = <-reports

	s := (&notice{state: &state, problems: new(trouble).problems(&state)}).build()
	if s.LongRun != nil || len(s.Problems) != 1 || s.Problems[0].Part != "analysis" || s.Links[0].State != model.LinkUp {
		t.Errorf("the status is %+v", s.Status)
	}
}

func TestTheWatchdogStarvesWhenPollsStop(t *testing.T) {
	c := &config.Config{PollInterval: 10 * time.Second}
	l := &loop{
		d:      &daemon{clock: clock{time.Now().Add(-time.Hour)}},
		config: c, view: world.New(t, 1, "a-b").Start().View(),
	}
	for ago, want := range map[time.Duration]bool{c.PollInterval: true, 5 * time.Minute: false} {
		l.lastReading = time.Hour - ago
		if l.progressing() != want {
			t.Errorf("with the last poll %v ago, progressing is %v", ago, !want)
		}
	}
}
