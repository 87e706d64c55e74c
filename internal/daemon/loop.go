package daemon

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/poller"
	"github.com/reliad/reliad/store"
)

// A loop drives the core in real time, and hands what comes of each step to the
// other parts. Only its goroutine touches the core.
type loop struct {
	d      *daemon
	config *config.Config
	core   *core.Core
	// orders carries work from other goroutines.
	orders chan order

	// view is the latest that was posted.
	view    *model.View
	trouble trouble
	// reports and forecast are the latest that the analysis has given.
	reports  model.Reports
	forecast analysis.ForecastOutcome
	// unforecast is the latest job, until the forecast has been offered it.
	unforecast analysis.Job
	// lastReading is when the last poll ended.
	lastReading time.Duration
}

// An order is work for the loop. If do succeeds, done hears of it once the
// outcome is on disk and in the status.
type order struct {
	do   func(*loop) error
	done chan error
}

func newLoop(d *daemon, c *config.Config) *loop {
	restored, err := core.New(coreSettings(c, d.options.Sources), d.store, d.clock.now())
	if err != nil {
		d.log.Warn("stored records skipped", "error", err)
	}
	return &loop{d: d, config: c, core: restored, orders: make(chan order), trouble: trouble{log: d.log}}
}

// begin waits for the first survey, which says which stored devices are still
// polled, and posts the first view. It reports false if ctx ended first.
func (l *loop) begin(ctx context.Context, events <-chan poller.Event) bool {
	select {
	case e := <-events:
		l.takeEvent(e)
		l.settle(nil)
		return true
	case <-ctx.Done():
		return false
	}
}

// run takes one step for each piece of news, until ctx ends. News that has queued up
// goes into the same step, so that one view serves for all of it.
func (l *loop) run(ctx context.Context, events <-chan poller.Event) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	watchdog, stopWatchdog := l.d.notify.watchdog()
	defer stopWatchdog()

	for {
		var waiting chan error
		select {
		case e := <-events:
			l.takeEvent(e)
			for range len(events) {
				l.takeEvent(<-events)
			}
		case r := <-l.d.feeds.readings:
			l.advance()
			l.core.ReadFeed(r)
		case m := <-l.d.broker.news:
			l.advance()
			l.core.Hear(m)
			for range len(l.d.broker.news) {
				l.core.Hear(<-l.d.broker.news)
			}
		case o := <-l.orders:
			waiting = l.takeOrder(o)
		case l.reports = <-l.d.reports:
			l.takeReports()
			l.offerForecast()
		case l.forecast = <-l.d.forecasts:
			l.takeReports()
		case <-l.d.disk.written:
			l.advance()
		case <-timer.C:
			l.advance()
		case <-watchdog:
			if l.progressing() {
				l.d.notify.alive()
			}
			continue
		case <-ctx.Done():
			l.advance()
			l.core.Checkpoint()
			l.settle(nil)
			return
		}
		l.settle(waiting)
		timer.Reset(l.core.Deadline() - l.d.clock.now().Mono)
	}
}

func (l *loop) advance() { l.core.Advance(l.d.clock.now()) }

func (l *loop) takeEvent(e poller.Event) {
	if e.Addresses != nil {
		l.d.disk.submit(store.Change{At: l.d.clock.now(), Records: e.Addresses}, nil)
	}
	l.advance()
	if e.Reading != nil {
		l.lastReading = e.Reading.Ended
		l.core.Read(e.Reading)
	}
	if e.Survey != nil {
		l.core.Survey(e.Survey, e.Records...)
	}
}

func (l *loop) takeReports() {
	l.advance()
	reports := l.reports
	reports.Forecast = l.forecast.Forecast
	reports.ForecastOf = l.forecast.Of
	reports.Failure = cmp.Or(reports.Failure, l.forecast.Failure)
	l.trouble.noteAnalysis(reports.Failure)
	l.core.SetReports(reports)
}

// takeOrder carries out an order. It returns the channel that is to hear when the
// outcome is stored, or nil if the order failed and has had its answer.
func (l *loop) takeOrder(o order) chan error {
	l.advance()
	if err := o.do(l); err != nil {
		o.done <- err
		return nil
	}
	l.core.Refresh()
	return o.done
}

// submit has the loop run do, and waits for the outcome.
func (l *loop) submit(ctx context.Context, do func(*loop) error) error {
	o := order{do: do, done: make(chan error, 1)}
	select {
	case l.orders <- o:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case err := <-o.done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// configure applies a configuration. The problem, if there is one, is for the status.
func (l *loop) configure(c *config.Config, problem string) {
	l.config = c
	l.trouble.config = problem
	l.core.Configure(coreSettings(c, l.d.options.Sources))
	l.d.feeds.configs.put(c)
}

// progressing reports whether polls are still being made, answered or not.
func (l *loop) progressing() bool {
	polledHere := func(n *model.Node) bool { return n.Polled && n.Region == "" }
	if !slices.ContainsFunc(l.view.Nodes, polledHere) {
		return true
	}
	const slack = 10 * time.Second
	longestPoll := l.config.PollInterval + longestTimeout(l.config)
	return l.d.clock.now().Mono-l.lastReading < 2*longestPoll+slack
}

// settle ends a step, and passes on what it has brought about. If waiting is not nil,
// it hears when that is stored.
func (l *loop) settle(waiting chan error) {
	l.trouble.noteStore(l.d.store.Health(), l.core)
	out := l.core.Settle()
	l.instructPoller(&out)
	logOutcome(l.d.log, &out)

	if out.State != nil {
		l.view = out.State.View
		l.trouble.noteUnmatched(l.view)
		l.d.board.post(&notice{name: l.config.Name, state: out.State, problems: l.trouble.problems(out.State)})
	}
	l.d.disk.submit(out.Change, waiting)
	if out.Analyze {
		l.analyze()
	}
}

// analyze hands the view to the analysis.
func (l *loop) analyze() {
	budget, total := analysisBudget(l.config).Beside(l.view)
	if l.d.options.LimitMemory != nil {
		l.d.options.LimitMemory(total, len(l.view.Links))
	}
	l.unforecast = analysis.Job{View: l.view, Budget: budget}
	l.d.jobs.put(l.unforecast)
}

// offerForecast hands the latest job on once reports have come, so that a new
// topology is not compiled for both at the same time.
func (l *loop) offerForecast() {
	if l.unforecast.View != nil {
		l.d.forecastJobs.put(l.unforecast)
		l.unforecast = analysis.Job{}
	}
}

func (l *loop) instructPoller(out *core.Outcome) {
	for _, id := range out.Forget {
		l.d.poller.Forget(id)
	}
	if out.Watch != nil {
		l.d.poller.Remember(l.core.Known())
		l.d.poller.Watch(out.Watch)
	}
	for _, id := range out.Poll {
		l.d.poller.PollNow(id)
	}
}
