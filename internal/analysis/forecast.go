package analysis

import (
	"context"
	"fmt"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// A ForecastOutcome is a forecast, or why there is none.
type ForecastOutcome struct {
	Of       *model.Stamp
	Forecast *forecast.Forecast
	Failure  string
}

// RunForecasts makes forecasts for the jobs' views from the history, until ctx ends.
func RunForecasts(ctx context.Context, jobs <-chan Job, history func() (*store.History, error), publish func(ForecastOutcome)) {
	var last basis
	var waiting Job
	var due <-chan time.Time
	forecasting := pace{rest: forecastRest}
	for {
		select {
		case waiting = <-jobs:
			began := time.Now()
			forecasting.see(waiting.View.Version, began)
			due = time.After(time.Until(later(last.next(&waiting), forecasting.due())))
			sleep(ctx, burstRest(time.Since(began)))
		case <-due:
			began := time.Now()
			last = newBasis(&waiting)
			// Nothing else keeps the view, so it can be freed while the forecast is being made.
			job := waiting
			waiting = Job{}
			outcome := forecastFor(ctx, &job, history)
			if ctx.Err() != nil {
				return
			}
			publish(outcome)
			last.made = time.Now()
			last.took = last.made.Sub(began)
			forecasting.worked(began, last.made, true)
		case <-ctx.Done():
			return
		}
	}
}

func forecastFor(ctx context.Context, job *Job, history func() (*store.History, error)) (outcome ForecastOutcome) {
	outcome.Of = job.View.Stamp()
	if len(job.View.Gateways) == 0 {
		return outcome // the status says which gateways are missing
	}
	defer func() {
		if cause := recover(); cause != nil {
			outcome.Failure = fmt.Sprint("a bug stopped the forecast: ", cause)
		}
	}()
	h, err := history()
	if err == nil {
		outcome.Forecast, err = Forecast(ctx, job, h)
	}
	if err != nil {
		outcome.Failure = "no forecast could be made: " + err.Error()
	}
	return outcome
}

// Forecast returns the one for a job's view, which must have a gateway.
func Forecast(ctx context.Context, job *Job, h *store.History) (*forecast.Forecast, error) {
	v := job.View
	ids := make([]string, len(v.Links))
	for i, l := range v.Links {
		ids[i] = l.ID
	}
	period := forecast.Period{Since: h.Since, Until: h.Now}
	timelines := forecast.Timelines(h, ids)

	// The history is large, and is done with before the rest is built.
	in := &forecast.Input{Network: v.Network(), Gateways: v.Gateways}
	in.Record = forecast.Study(in.Network, v.Gateways, timelines, period, v.HalfLife)
	in.Links, in.Sites = Subjects(v)
	return forecast.Make(ctx, in, job.Budget.options(forecastShare))
}

// Subjects returns what a view knows of its links and sites, beside their history.
func Subjects(v *model.View) (links, sites []forecast.Subject) {
	links = make([]forecast.Subject, len(v.Links))
	for i, l := range v.Links {
		links[i] = forecast.Subject{Kind: l.Kind, Prior: l.Prior}
		switch {
		case l.Experience != nil:
			links[i].Elsewhere = *l.Experience
		case l.Region != "": // a daemon of the first release
			links[i].Elsewhere = forecast.ExperienceOf(l.Evidence)
		}
	}
	sites = make([]forecast.Subject, len(v.Nodes))
	for i, n := range v.Nodes {
		sites[i] = forecast.Subject{Kind: estimator.Router, Prior: n.Prior, Restarts: forecast.ExperienceOf(n.Evidence)}
		if n.Experience != nil {
			sites[i].Elsewhere = *n.Experience
		}
	}
	return links, sites
}
