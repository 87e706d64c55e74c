// Package analysis turns views into reports: how likely each site is to be cut off, in
// the long run and with the links as they are now, with a credible interval for each figure.
// From views and the history, it also makes forecasts.
//
// An analysis can take seconds, so it runs beside the core and never delays an alert.
package analysis

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/model"
)

// While a network of more than smallNetwork links is being discovered, the draws for the
// intervals would be thrown away at each new link. They wait until there has been none for topologyLull.
const (
	smallNetwork = 200
	topologyLull = 2 * time.Second
)

// Drawing yields to a new view after drawingSlice. The reports on a
// network that is not small wait only for firstSlice of it.
const (
	drawingSlice = 100 * time.Millisecond
	firstSlice   = 5 * time.Millisecond
)

// A Job is a view to analyse.
type Job struct {
	View   *model.View
	Budget Budget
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
		var took time.Duration
		select {
		case job := <-jobs:
			began := time.Now()
			reports = w.step(ctx, &job)
			took = time.Since(began)
		case <-resume:
			reports = w.step(ctx, nil)
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			return
		}
		publish(reports)
		rest(ctx, took)
	}
}

// rest waits after work on a view that took so long. Views that come in a burst then share
// one report, and leave most of the CPU to the alerts. A lone view is still taken at once.
func rest(ctx context.Context, took time.Duration) {
	// The longest is less than the status waits for the reports to catch up.
	const timesTheWork, longest = 10, 250 * time.Millisecond
	select {
	case <-time.After(min(timesTheWork*took, longest)):
	case <-ctx.Done():
	}
}

// A worker does the jobs.
type worker struct {
	// of identifies the latest job's view.
	of *model.Stamp
	// Reporter is nil before the first job.
	*Reporter
	// pause is how long the next draws wait.
	pause time.Duration
}

// sampling reports whether some intervals have yet to be drawn.
func (w *worker) sampling() bool {
	return w.Reporter != nil && (w.longRun.drawing || w.current().drawing)
}

// step does a job, if there is one, and a little of the drawing. A panic in the engine
// is reported as a failure, because the alerts matter more than the reports do.
func (w *worker) step(ctx context.Context, job *Job) (reports model.Reports) {
	defer func() {
		if cause := recover(); cause != nil {
			*w = worker{of: w.of}
			reports = model.Reports{Of: w.of, Failure: fmt.Sprint("a bug stopped the analysis: ", cause)}
		}
	}()

	w.pause = 0
	slice := drawingSlice
	if job != nil {
		w.load(ctx, job)
		if len(job.View.Links) > smallNetwork {
			w.pause = max(job.View.Shaped+topologyLull-job.View.At.Mono, 0)
			slice = firstSlice
		}
	}
	now := w.current()
	if w.pause == 0 {
		now.draw(ctx, slice)
		w.longRun.draw(ctx, slice)
	}

	reports = model.Reports{Of: w.of, LongRun: w.longRun.publish(), Now: now.publish()}
	if err := cmp.Or(now.err, w.longRun.err); err != nil {
		reports.Failure = err.Error()
	}
	return reports
}

// load works out a job's figures, without new intervals.
func (w *worker) load(ctx context.Context, job *Job) {
	w.of = job.View.Stamp()
	if w.Reporter == nil || job.Budget != w.budget {
		w.Reporter = NewReporter(job.Budget)
	}
	// The errors stay with the reports, and step tells of them.
	_, _ = w.Now(ctx, job.View)
	w.longRun.update(ctx, w.estimates, nil)
}
