// Package analysis turns views into reports: how likely each site is to be cut off, in
// the long run and with the links as they are now, with a credible interval for each figure.
//
// An analysis can take seconds, so it runs beside the core and never delays an alert.
package analysis

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
)

// While a network of more than smallNetwork links is being discovered, the draws for the
// intervals would be thrown away at each new link. They wait until there has been none for topologyLull.
const (
	smallNetwork = 200
	topologyLull = 2 * time.Second
)

// A Job is a view to analyse.
type Job struct {
	View   *model.View
	Budget Budget
}

// A Budget limits an analysis. Zero stands for the engine's default.
type Budget struct {
	// Time is for each of the two reports.
	Time time.Duration
	// Memory is in bytes, and the two reports share it.
	Memory int64
}

func (b Budget) newAnalyzer() *connectivity.Analyzer {
	memory := cmp.Or(b.Memory, connectivity.DefaultMemoryBudget)
	return connectivity.NewAnalyzer(connectivity.Options{TimeBudget: b.Time, MemoryBudget: (memory + 1) / 2})
}

// Run does each job until ctx ends, and between jobs draws samples for the intervals.
// It calls publish after each job, and after each short spell of drawing.
func Run(ctx context.Context, jobs <-chan Job, publish func(model.Reports)) {
	var w worker
	for {
		var resume <-chan time.Time
		if w.sampling() && len(jobs) == 0 {
			resume = time.After(w.pause)
		}

		var reports model.Reports
		select {
		case job := <-jobs:
			reports = w.step(ctx, &job)
		case <-resume:
			reports = w.step(ctx, nil)
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			return
		}
		publish(reports)
	}
}

// A worker keeps the two reports up to date.
type worker struct {
	// of identifies the latest job's view.
	of     *model.Stamp
	budget Budget
	// longRun and now are nil before the first job.
	longRun, now *figures
	// allLinksIn says that no link is down or in maintenance, so that longRun serves for now too.
	allLinksIn bool
	// pause is how long the next draws wait.
	pause time.Duration
}

// current returns the figures for the links as they are now.
func (w *worker) current() *figures {
	if w.allLinksIn {
		return w.longRun
	}
	return w.now
}

// sampling reports whether some intervals have yet to be drawn.
func (w *worker) sampling() bool {
	if w.longRun == nil {
		return false
	}
	return w.longRun.sampler != nil || w.current().sampler != nil
}

// step does a job, if there is one, and a little of the sampling. A panic in the engine
// is reported as a failure, because the alerts matter more than the reports do.
func (w *worker) step(ctx context.Context, job *Job) (reports model.Reports) {
	defer func() {
		if cause := recover(); cause != nil {
			*w = worker{of: w.of}
			reports = model.Reports{Of: w.of, Failure: fmt.Sprint("a bug stopped the analysis: ", cause)}
		}
	}()

	w.pause = 0
	if job != nil {
		w.load(ctx, job)
	}
	now := w.current()
	if w.pause == 0 {
		now.sample(ctx)
		w.longRun.sample(ctx)
	}

	reports = model.Reports{Of: w.of, LongRun: w.longRun.report, Now: now.report}
	if err := cmp.Or(now.err, w.longRun.err); err != nil {
		reports.Failure = err.Error()
	}
	return reports
}

// load works out a job's figures, without their intervals.
func (w *worker) load(ctx context.Context, job *Job) {
	v := job.View
	w.of = v.Stamp()
	if w.longRun == nil || job.Budget != w.budget {
		w.budget = job.Budget
		w.longRun = &figures{analyzer: job.Budget.newAnalyzer()}
		w.now = &figures{analyzer: job.Budget.newAnalyzer()}
	}

	all := newProblem(v)
	inService := linksInService(v)
	w.allLinksIn = len(inService) == len(v.Links)
	if !w.allLinksIn {
		w.now.load(ctx, all.with(inService))
	}
	w.longRun.load(ctx, all)

	if len(v.Links) > smallNetwork {
		w.pause = max(v.Shaped+topologyLull-v.At.Mono, 0)
	}
}

// linksInService returns the links that are neither down nor in maintenance.
func linksInService(v *model.View) []int {
	links := make([]int, 0, len(v.Links))
	for i := range v.Links {
		state := v.Links[i].State()
		if state != model.LinkDown && state != model.LinkMaintenance {
			links = append(links, i)
		}
	}
	return links
}
