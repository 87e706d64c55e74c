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

// Run does the latest job until ctx ends, and between jobs draws samples for the intervals.
// It calls publish after each job, and after each short spell of drawing. Under sustained
// change it lets jobs go by, so as to keep to its pace.
func Run(ctx context.Context, jobs <-chan Job, publish func(model.Reports)) {
	var w worker
	var waiting *Job
	var gathered time.Time
	reporting := pace{rest: reportRest}
	drawing := pace{rest: drawingRest}
	// turn does a job, or only draws if that is nil.
	turn := func(job *Job) (began, ended time.Time) {
		began = time.Now()
		reports := w.step(ctx, job)
		if ctx.Err() == nil {
			publish(reports)
		}
		return began, time.Now()
	}

	for ctx.Err() == nil {
		var jobDue, drawsDue <-chan time.Time
		jobAt := later(reporting.due(), gathered)
		drawsAt := later(time.Now(), later(drawing.due(), w.drawsFrom))
		drawsFirst := w.sampling() && (waiting == nil || drawsAt.Before(jobAt))
		switch {
		case len(jobs) > 0: // a later view takes the place of one that waits
		case drawsFirst:
			drawsDue = time.After(time.Until(drawsAt))
		case waiting != nil:
			jobDue = time.After(time.Until(jobAt))
		}

		select {
		case job := <-jobs:
			waiting = &job
			gathered = whenGathered(job.View)
			reporting.see(job.View.Version, time.Now())
			drawing.see(job.View.Version, time.Now())
		case <-jobDue:
			began, ended := turn(waiting)
			waiting = nil
			reporting.worked(began, ended, true)
			drawing.behind = drawing.behind && w.sampling()
			sleep(ctx, burstRest(ended.Sub(began)))
		case <-drawsDue:
			began, ended := turn(nil)
			drawing.worked(began, ended, waiting == nil && !w.sampling())
		case <-ctx.Done():
		}
	}
}

// whenGathered returns when no more regions are expected, unless the network is
// small. Each that came meanwhile would have it compiled and forecast again.
func whenGathered(v *model.View) time.Time {
	if len(v.Links) <= smallNetwork {
		return time.Time{}
	}
	return time.Now().Add(v.Gathered - v.At.Mono)
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// A worker does the jobs.
type worker struct {
	// of identifies the latest job's view.
	of *model.Stamp
	// Reporter is nil before the first job.
	*Reporter
	// drawsFrom is when the topology will have been still for long enough to draw.
	drawsFrom time.Time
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

	w.drawsFrom = time.Time{}
	slice := drawingSlice
	if job != nil {
		if len(job.View.Links) > smallNetwork {
			w.drawsFrom = time.Now().Add(job.View.Shaped + topologyLull - job.View.At.Mono)
			slice = firstSlice
		}
		w.load(ctx, job)
	}
	now := w.current()
	if !time.Now().Before(w.drawsFrom) {
		now.draw(ctx, slice)
		w.longRun.draw(ctx, slice)
	}

	reports = model.Reports{Of: w.of, LongRun: w.longRun.publish(), Now: now.publish()}
	if err := cmp.Or(now.err, w.longRun.err); err != nil {
		reports.Failure = err.Error()
	}
	return reports
}

// load works out a job's figures, without new intervals. It takes the view
// out of the job, so that it can be freed while they are being worked out.
func (w *worker) load(ctx context.Context, job *Job) {
	v := job.View
	job.View = nil
	w.of = v.Stamp()
	if w.Reporter == nil || job.Budget != w.budget {
		w.Reporter = NewReporter(job.Budget)
	}
	// The errors stay with the reports, and step tells of them.
	_, _ = w.Now(ctx, v)
	w.longRun.update(ctx, w.estimates, nil)
}
