package daemon

import (
	"context"
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/poller"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// A loop owns the monitor and the alerts. Only its goroutine touches them.
type loop struct {
	d      *daemon
	config *config.Config
	// orders carries work from other goroutines.
	orders chan order

	monitor *monitor.Whole
	tracker *alert.Tracker
	// records are the loop's own, for the next commit.
	records []store.Record

	view    *monitor.View
	reports reports
	trouble trouble
	// stale says that the view is due again although no state has changed.
	stale bool
	// alertsDue is when the tracker wants another view.
	alertsDue time.Duration
	// heard is when the last reading came.
	heard time.Duration
}

// An order is run by the loop. If do succeeds, done hears of it once the
// outcome is on disk and in the status.
type order struct {
	do   func(*loop) error
	done chan error
}

func newLoop(d *daemon, c *config.Config) *loop {
	l := &loop{
		d: d, config: c, orders: make(chan order),
	}
	skipped := func(err error) {
		if err != nil {
			d.log.Warn("stored records skipped", "error", err)
		}
	}
	var err error
	l.tracker, err = alert.NewTracker(d.store)
	skipped(err)
	l.monitor, err = monitor.NewWhole(monitorSettings(c), d.store, d.clock.now())
	skipped(err)
	return l
}

// begin waits for the first survey, which says which stored devices are still
// polled, and publishes the first view. It reports false if ctx ended first.
func (l *loop) begin(ctx context.Context, events <-chan poller.Event) bool {
	select {
	case e := <-events:
		l.advance()
		l.take(e)
		l.settle(nil)
		return true
	case <-ctx.Done():
		return false
	}
}

func (l *loop) run(ctx context.Context, events <-chan poller.Event) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	watchdog, stop := l.d.notify.watchdog()
	defer stop()
	for {
		var waiting chan error
		select {
		case e := <-events:
			l.advance()
			l.take(e)
			for range len(events) { // one view serves all that has queued up
				e := <-events
				l.advance()
				l.take(e)
			}
		case m := <-l.d.broker.news:
			l.advance()
			l.monitor.Hear(m)
			for range len(l.d.broker.news) {
				l.monitor.Hear(<-l.d.broker.news)
			}
		case o := <-l.orders:
			l.advance()
			if err := o.do(l); err != nil {
				o.done <- err
			} else {
				waiting, l.stale = o.done, true
			}
		case r := <-l.d.analysis.results:
			l.advance()
			l.receive(r)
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
			l.monitor.Checkpoint()
			l.commit(l.drain(), nil)
			return
		}
		l.settle(waiting)
		timer.Reset(min(l.monitor.Deadline(), l.alertsDue) - l.d.clock.now().Mono)
	}
}

// submit has the loop run do, and waits for the outcome.
func (l *loop) submit(ctx context.Context, do func(*loop) error) error {
	o := order{do, make(chan error, 1)}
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

func (l *loop) advance() {
	now := l.d.clock.now()
	if swept := l.monitor.Advance(now); swept || now.Mono >= l.alertsDue {
		l.stale = true
	}
}

// progressing reports whether polls are still being made, answered or not.
func (l *loop) progressing() bool {
	if !slices.ContainsFunc(l.view.Nodes, func(n monitor.Node) bool { return n.Polled && n.Region == "" }) {
		return true
	}
	const slack = 10 * time.Second
	return l.d.clock.now().Mono-l.heard < 2*(l.config.PollInterval+monitorSettings(l.config).Timeout)+slack
}

func (l *loop) take(e poller.Event) {
	if r := e.Reading; r != nil {
		l.heard = r.Ended
		status := collector.Status{Uptime: r.Uptime, Restarted: r.Restarted}
		for _, b := range r.Batches {
			for _, o := range b.Seen {
				status.Ports = append(status.Ports, collector.PortStatus{Name: o.Near.Port, State: collector.PortState(o.State), Flapped: o.Flapped})
			}
		}
		l.monitor.Read(monitor.Reading{Device: r.Device, Began: r.Began, Ended: r.Ended, Err: r.Err, Status: status})
	}
	if e.Survey != nil {
		l.commit(l.drain(), nil)
		s := &monitor.SeenSurvey{Renamed: e.Survey.Renamed, Nodes: e.Survey.Devices, Identities: e.Survey.Identities}
		end := func(e observe.Endpoint) collector.End {
			return collector.End{Node: e.Device, Port: e.Port, Type: e.PortType, Hearsay: e.Unverified}
		}
		for _, b := range e.Survey.Batches {
			for _, o := range b.Seen {
				s.Links = append(s.Links, monitor.SeenLink{A: end(o.Near), B: end(o.Far), Static: b.Kind.Declared})
			}
		}
		l.monitor.Survey(s)
		l.records = append(l.records, e.Records...)
	}
}

// settle passes on whatever the last step brought about. A reading that changes
// nothing ends at its first test, so that its cost does not grow with the network.
func (l *loop) settle(waiting chan error) {
	l.checkStore()
	if l.view != nil && !l.stale && l.view.Version == l.monitor.Version() {
		l.commit(l.drain(), nil)
		return
	}
	l.view, l.stale = l.monitor.View(), false
	change := l.drain()

	in := alert.Input{View: l.view, RiskHigh: l.config.Alerts.RiskHigh, StoreTrouble: l.trouble.unwritable}
	if l.reports.of != nil && l.reports.of.shaped == l.view.Shaped {
		in.LongRun = l.reports.longRun
	}
	outcome := l.tracker.Update(in)
	l.alertsDue = outcome.Deadline
	l.pollNow(outcome.Poll)
	change.Records = append(change.Records, outcome.Records...)
	for _, a := range outcome.Alerts {
		change.Alerts = append(change.Alerts, record.Encode(a))
		l.logAlert(a)
	}
	change.Sync = waiting != nil

	l.d.board.post(&notice{name: l.config.Name, view: l.view, reports: l.reports, alerts: l.tracker.Firing(), problems: l.problems()})
	l.commit(change, waiting)
	if l.view.Version != l.reports.version() || l.view.At.Mono >= l.reports.checked+driftCheck {
		l.reports.checked = l.view.At.Mono
		l.d.analysis.jobs.put(job{l.view, l.config.Analysis})
	}
}

// drain does what the monitor wants done, and returns what it wants stored.
func (l *loop) drain() store.Change {
	out := l.monitor.Drain()
	for _, id := range out.Dropped {
		l.d.poller.Forget(id)
	}
	if out.Rewatch {
		l.d.poller.Watch(l.monitor.Watched())
	}
	l.pollNow(out.Poll)
	for _, e := range out.Events {
		if e.Detail == "" {
			l.d.log.Info(e.What, "id", e.Subject)
		} else {
			l.d.log.Info(e.What, "id", e.Subject, "detail", e.Detail)
		}
	}
	for _, r := range out.Refusals {
		l.d.log.Warn("region's network refused; the last good one stays", "region", r.Region, "error", r.Cause)
	}
	out.Change.Records = slices.Concat(out.Change.Records, l.records, l.tracker.Rename(out.Change.Renames))
	l.records = nil
	return out.Change
}

func (l *loop) commit(c store.Change, done chan error) {
	if done != nil || len(c.Renames)+len(c.Forget)+len(c.Transitions)+len(c.Records)+len(c.Alerts) > 0 {
		l.d.disk.commit(c, done)
	} else if c.Evidence != nil || c.Progress != nil || c.At.Mono >= l.d.disk.lastQueued+heartbeat {
		l.d.disk.checkpoint(c)
	}
}

func (l *loop) pollNow(ids []string) {
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		l.d.poller.PollNow(id)
	}
}

func (l *loop) logAlert(a model.Alert) {
	log := l.d.log.Warn
	if a.State == model.Resolved {
		log = l.d.log.Info
	}
	log("alert "+string(a.State), "kind", a.Kind, "subject", a.Subject, "seq", a.Seq, "message", a.Message)
}
