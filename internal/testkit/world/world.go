// Package world runs a monitor and its alerts against a simulated network
// in virtual time, with polls that return in a seeded random order.
package world

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/store"
)

// The world's poll interval and timeout.
const (
	Interval = 10 * time.Second
	Timeout  = 2 * time.Second
)

// A World is a network, a poller and a daemon. Change its routers and cables
// between calls of Run.
type World struct {
	Routers []*Router
	Cables  []*Cable
	// Vantage is the router through which all are polled. Nil reaches them out of band.
	Vantage  *Router
	Settings monitor.Settings
	// Clock is the wall time at the world's start. Move it to make the clock jump.
	Clock time.Time

	Monitor *monitor.Whole
	Tracker *alert.Tracker
	// Alerts holds every message sent, and OnAlert, if set, hears of each at once.
	Alerts  []model.Alert
	OnAlert func(model.Alert)

	tb     testing.TB
	random *rand.Rand
	// now is the world's time, and epoch that of the daemon's start.
	now, epoch time.Duration
	disk       memory
	polls      map[*Router]*poll
	spoken     map[*Router]bool
	inReach    map[string]bool
	view       *monitor.View
	alertsDue  time.Duration
}

// A poll is one router's schedule.
type poll struct {
	next time.Duration
	// asked says that a poll out of turn is wanted, and reading is the one in flight.
	asked   bool
	reading *monitor.Reading
}

// New returns a world of the cables given as "a-b", polled through its first
// router, which is the gateway. Call Start once it is as the test wants it.
func New(tb testing.TB, seed uint64, pairs ...string) *World {
	w := &World{
		tb: tb, random: rand.New(rand.NewPCG(seed, 1)), Clock: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC),
		Settings: monitor.Settings{PollInterval: Interval, Timeout: Timeout},
		disk:     memory{records: map[[2]string][]byte{}, evidence: map[store.Subject]estimator.Evidence{}},
	}
	for _, pair := range pairs {
		w.plug(pair)
	}
	w.Vantage = w.Routers[0]
	return w
}

// Start starts a daemon on what the last one stored, and lets it look around.
func (w *World) Start() *World {
	w.tb.Helper()
	w.epoch, w.polls, w.spoken = w.now, map[*Router]*poll{}, map[*Router]bool{}
	var err error
	if w.Tracker, err = alert.NewTracker(&w.disk); err != nil {
		w.tb.Fatal(err)
	}
	if w.Monitor, err = monitor.NewWhole(w.Settings, &w.disk, w.Now()); err != nil {
		w.tb.Fatal(err)
	}
	for _, r := range w.Routers {
		if !r.Unpolled {
			w.polls[r] = &poll{next: w.now + time.Duration(w.random.Int64N(int64(Interval)))}
		}
	}
	w.Survey()
	w.Run(3 * Interval)
	return w
}

// Kill ends the daemon without warning, and lets time pass without one.
func (w *World) Kill(downtime time.Duration) {
	w.Monitor, w.Tracker = nil, nil
	w.observe()
	w.now += downtime
}

// Survey tells the monitor what LLDP now shows.
func (w *World) Survey() {
	w.Monitor.Survey(w.survey())
	w.settle(true)
}

// Now returns the time as the daemon knows it.
func (w *World) Now() store.Instant {
	return store.Instant{Wall: w.Clock.Add(w.now), Mono: w.now - w.epoch}
}

// Run lets time pass.
func (w *World) Run(d time.Duration) {
	w.observe()
	w.settle(true)
	for end := w.now + d; w.now < end; {
		next := min(end, w.epoch+min(w.Monitor.Deadline(), w.alertsDue, end))
		for _, p := range w.polls {
			next = min(next, p.due(w))
		}
		w.now = max(w.now, next)
		w.Monitor.Advance(w.Now())
		for _, r := range w.Routers {
			if p := w.polls[r]; p != nil && p.due(w) <= w.now {
				w.step(r, p)
			}
		}
		w.settle(w.Now().Mono >= w.alertsDue)
	}
}

func (p *poll) due(w *World) time.Duration {
	switch {
	case p.reading != nil:
		return w.epoch + p.reading.Ended
	case p.asked:
		return w.now
	}
	return p.next
}

// step begins a poll, or delivers the one in flight.
func (w *World) step(r *Router, p *poll) {
	if reading := p.reading; reading != nil {
		p.reading = nil
		w.Monitor.Read(*reading)
		return
	}
	began, took := w.Now().Mono, time.Millisecond+time.Duration(w.random.Int64N(int64(60*time.Millisecond)))
	status, err := w.status(r)
	if err != nil {
		took = Timeout
	}
	p.reading, p.asked = &monitor.Reading{Device: r.Name, Began: began, Ended: began + took, Err: err, Status: status}, false
	for p.next <= w.now {
		p.next += Interval
	}
}

// settle does what the daemon's loop does after each step.
func (w *World) settle(force bool) {
	var view *monitor.View
	if force || w.view.Version != w.Monitor.Version() {
		view = w.Monitor.View()
		w.view = view
	}
	out := w.Monitor.Drain()
	if view != nil {
		outcome := w.Tracker.Update(alert.Input{View: view})
		w.alertsDue, out.Poll = outcome.Deadline, append(out.Poll, outcome.Poll...)
		out.Change.Records = append(out.Change.Records, outcome.Records...)
		for _, a := range outcome.Alerts {
			w.Alerts, w.disk.seq = append(w.Alerts, a), w.disk.seq+1
			if w.OnAlert != nil {
				w.OnAlert(a)
			}
		}
	}
	w.disk.commit(out.Change)
	for _, id := range out.Poll {
		if p := w.polls[w.Router(id)]; p != nil {
			p.asked = true
		}
	}
}

// Link returns the status of the cable given as "a-b".
func (w *World) Link(pair string) snapshot.Link {
	w.tb.Helper()
	for _, l := range w.Monitor.View().Snapshot().Links {
		if l.ID == w.ID(pair) {
			return l
		}
	}
	w.tb.Fatalf("link %s is not known", pair)
	return snapshot.Link{}
}

// memory is a store that forgets nothing and keeps no history.
type memory struct {
	records  map[[2]string][]byte
	evidence map[store.Subject]estimator.Evidence
	seq      uint64
}

func (m *memory) commit(c store.Change) {
	for _, subject := range c.Forget {
		delete(m.evidence, subject)
	}
	maps.Copy(m.evidence, c.Evidence)
	for _, r := range slices.Concat(c.Records, c.Progress) {
		if m.records[[2]string{r.Table, r.Key}] = r.Value; r.Value == nil {
			delete(m.records, [2]string{r.Table, r.Key})
		}
	}
}

func (m *memory) Records(table string) (records []store.Record) {
	for key, value := range m.records {
		if key[0] == table {
			records = append(records, store.Record{Table: table, Key: key[1], Value: value})
		}
	}
	slices.SortFunc(records, func(a, b store.Record) int { return cmp.Compare(a.Key, b.Key) })
	return records
}

func (m *memory) Evidence() map[store.Subject]estimator.Evidence { return maps.Clone(m.evidence) }
func (m *memory) LastSeq() uint64                                { return m.seq }
