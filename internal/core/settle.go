package core

import (
	"slices"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// driftCheck is how often the analysis compares estimates while no state changes.
const driftCheck = 5 * time.Second

// An Outcome is all that a step wants done.
type Outcome struct {
	// State is nil unless there is a new one to show.
	State *State
	// Analyze says that the State's view should be analysed.
	Analyze bool
	// Change is to be committed to the store. It holds Alerts, so they are stored before they are sent.
	Change store.Change
	Alerts []model.Alert
	// Requests are for the poller.
	monitor.Requests
	// Events and Refusals are for the log.
	Events   []journal.Event
	Refusals []region.Refusal
}

// A State is what the daemon shows at one moment. Nothing in it changes, so any goroutine may read it.
type State struct {
	View *model.View
	// Own is what the daemon has seen for itself, as other daemons are told it. It is
	// nil during a first discovery, when they would take a half-found network for a broken one.
	Own *region.Report
	// Firing has the critical alerts first.
	Firing  []model.Alert
	Reports model.Reports
}

// Settle ends a step, and returns what it has brought about. After a reading that
// changes nothing it takes no view, so that its cost does not grow with the network.
func (c *Core) Settle() Outcome {
	var out Outcome
	var raised alert.Outcome
	c.updateView()
	if c.unsettled {
		c.unsettled = false
		c.journal.WriteHistory(c.view)
		raised = c.updateAlerts()
		out.State = &State{View: c.view, Own: c.own, Firing: c.tracker.Firing(), Reports: c.reports}
		if c.firstDiscovery {
			out.State.Own = nil
		}
		out.Analyze = c.analysisDue()
	}

	out.Requests = c.monitor.Flush()
	out.Poll = slices.Concat(out.Poll, raised.Poll, c.polls)
	c.polls = nil
	slices.Sort(out.Poll)
	out.Poll = slices.Compact(out.Poll)
	out.Refusals = c.follower.Flush()
	out.Change, out.Events = c.journal.Take(c.now)
	out.Alerts = raised.Alerts
	for _, a := range out.Alerts {
		out.Change.Alerts = append(out.Change.Alerts, record.Encode(a))
	}
	return out
}

func (c *Core) version() uint64 { return c.monitor.Version() + c.follower.Version() }

// updateView takes a new view, unless the last still holds.
func (c *Core) updateView() {
	if c.view != nil && !c.viewDue && c.view.Version == c.version() {
		return
	}
	own := c.monitor.View()
	c.firstDiscovery = c.firstDiscovery && own.Partial()
	c.own = region.NewReport(own, c.monitor.AssumesGateway(), c.settings.RouterPrior())
	c.own.Experience = c.experience
	c.view = c.follower.Merge(own, c.own)
	c.view.Version = c.version()
	c.polls = append(c.polls, c.returning.hold(c.view)...)
	c.viewDue = false
	c.unsettled = true
}

func (c *Core) updateAlerts() alert.Outcome {
	in := alert.Input{
		View:         c.view,
		Renames:      c.journal.Renames(),
		RiskHigh:     c.settings.RiskHigh,
		StoreTrouble: c.storeTrouble,
	}
	if c.reports.FitTopology(c.view) {
		in.LongRun = c.reports.LongRun
	}
	raised := c.tracker.Update(in)
	c.alertsDue = raised.Deadline
	c.journal.Put(raised.Records...)
	return raised
}

// analysisDue reports whether the latest view is worth analysing. One that is partial
// is not: the last reports stand, and the status says that they trail.
func (c *Core) analysisDue() bool {
	upToDate := c.reports.Describe(c.view) && c.now.Mono < c.analysed+driftCheck
	if upToDate || c.view.Partial() {
		return false
	}
	c.analysed = c.now.Mono
	return true
}
