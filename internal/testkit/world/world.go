// Package world runs the daemon's core against a simulated network
// in virtual time, with polls that return in a seeded random order.
package world

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/source"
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
	Vantage *Router
	// Routed gives each router a table of its routing neighbours.
	Routed   bool
	Settings core.Settings
	// Clock is the wall time at the world's start. Move it to make the clock jump.
	Clock time.Time

	// Core is nil while no daemon runs.
	Core *core.Core
	// Alerts holds every message sent, and OnAlert, if set, hears of each at once.
	Alerts  []model.Alert
	OnAlert func(model.Alert)
	// OnStep, if set, hears the outcome of each of the daemon's steps.
	OnStep func(*core.Outcome)

	tb     testing.TB
	random *rand.Rand
	// now is the world's time, and epoch that of the daemon's start.
	now, epoch time.Duration
	disk       *Memory
	polls      map[*Router]*poll
	feeds      []*Feed
	// spoken marks the routers that have answered this daemon.
	spoken map[*Router]bool
	// inReach names the routers that polls can get to, and is nil out of band.
	inReach map[string]bool
	state   *core.State
}

// A poll is one router's schedule.
type poll struct {
	next time.Duration
	// asked says that a poll out of turn is wanted, and reading is the one in flight.
	asked   bool
	reading *observe.Reading
}

// New returns a world of the cables given as "a-b", or as "a~b" for a radio hop, polled through its first
// router, which is the gateway. Call Start once it is as the test wants it.
func New(tb testing.TB, seed uint64, pairs ...string) *World {
	w := &World{
		Clock:  time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC),
		tb:     tb,
		random: rand.New(rand.NewPCG(seed, 1)),
		disk:   NewMemory(),
	}
	w.Settings.PollInterval = Interval
	w.Settings.Timeout = Timeout
	w.Settings.Sources = append(source.Kinds(source.Select(source.All(), []string{"port"})), routing)
	for _, pair := range pairs {
		w.plug(pair)
	}
	if len(w.Routers) > 0 {
		w.Vantage = w.Routers[0]
	}
	return w
}

// Start starts a daemon on what the last one stored, and lets it look around.
func (w *World) Start() *World {
	w.tb.Helper()
	w.epoch = w.now
	w.polls = map[*Router]*poll{}
	w.spoken = map[*Router]bool{}
	var err error
	w.Core, err = core.New(w.Settings, w.disk, w.Now())
	if err != nil {
		w.tb.Fatal(err)
	}
	for _, r := range w.Routers {
		if !r.Unpolled {
			w.polls[r] = &poll{next: w.now + w.randomDuration(Interval)}
		}
	}
	w.Survey()
	w.Run(3 * Interval)
	return w
}

func (w *World) randomDuration(limit time.Duration) time.Duration {
	return time.Duration(w.random.Int64N(int64(limit)))
}

// Kill ends the daemon without warning, and lets time pass without one.
func (w *World) Kill(downtime time.Duration) {
	w.Core = nil
	w.noticeChanges()
	w.now += downtime
}

// Survey tells the daemon what LLDP now shows.
func (w *World) Survey() {
	w.Core.Survey(w.survey())
	w.settle()
}

// Now returns the time as the daemon knows it.
func (w *World) Now() store.Instant {
	return store.Instant{Wall: w.Clock.Add(w.now), Mono: w.now - w.epoch}
}

// Run lets time pass.
func (w *World) Run(d time.Duration) {
	w.noticeChanges()
	w.settle()
	end := w.now + d
	for w.now < end {
		next := w.epoch + min(w.Core.Deadline(), end-w.epoch)
		for _, p := range w.polls {
			next = min(next, p.due(w))
		}
		for _, f := range w.feeds {
			next = min(next, f.next)
		}
		w.now = max(w.now, next)
		w.Core.Advance(w.Now())
		w.readFeeds()
		for _, r := range w.Routers {
			if p := w.polls[r]; p != nil && p.due(w) <= w.now {
				w.step(r, p)
			}
		}
		w.settle()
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
	if p.reading != nil {
		w.Core.Read(p.reading)
		p.reading = nil
		return
	}
	took := time.Millisecond + w.randomDuration(60*time.Millisecond)
	p.asked = false
	p.reading = w.answer(r)
	if p.reading.Err != nil {
		took = Timeout
	}
	p.reading.Began = w.Now().Mono
	p.reading.Ended = p.reading.Began + took
	for p.next <= w.now {
		p.next += Interval
	}
}

// settle ends the core's step, and plays the store, the broker and the poller.
func (w *World) settle() {
	out := w.Core.Settle()
	if out.State != nil {
		w.state = out.State
	}
	w.disk.Commit(&out.Change)
	for _, a := range out.Alerts {
		w.Alerts = append(w.Alerts, a)
		if w.OnAlert != nil {
			w.OnAlert(a)
		}
	}
	for _, id := range out.Poll {
		if p := w.polls[w.Router(id)]; p != nil {
			p.asked = true
		}
	}
	if w.OnStep != nil {
		w.OnStep(&out)
	}
}

// State returns what the daemon shows at this moment.
func (w *World) State() *core.State {
	w.Core.Refresh()
	w.settle()
	return w.state
}

// View returns what the daemon believes at this moment.
func (w *World) View() *model.View { return w.State().View }

// Snapshot returns the daemon's status, without reports.
func (w *World) Snapshot() *snapshot.Snapshot { return (&snapshot.Source{View: w.View()}).Snapshot() }

// Link returns the status of the cable given as "a-b".
func (w *World) Link(pair string) snapshot.Link {
	w.tb.Helper()
	for _, l := range w.Snapshot().Links {
		if l.ID == w.ID(pair) {
			return l
		}
	}
	w.tb.Fatalf("link %s is not known", pair)
	return snapshot.Link{}
}
