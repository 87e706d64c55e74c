// Package core is the daemon's step: news goes in, and out come a view, alerts,
// changes to store and requests for the poller.
//
// It does no I/O, reads no clock and starts no goroutine. The daemon's loop drives
// it in real time, and the tests drive the very same code in virtual time. Each
// step is a call of [Core.Advance], any number of inputs, and then [Core.Settle].
package core

import (
	"errors"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// Settings govern a core.
type Settings struct {
	monitor.Settings
	// Follow names the regions to take in.
	Follow []string
	// RiskHigh is the threshold of that alert, or 0 for none.
	RiskHigh float64
}

func (s *Settings) forFollower() region.Settings {
	return region.Settings{Follow: s.Follow, Gateways: s.Gateways, Risks: s.Risks, Pulse: s.SweepPeriod()}
}

// Stored is what a core reads back from the store.
type Stored interface {
	monitor.Stored
	alert.Stored
}

// A Core holds all that the daemon believes. It is not safe for concurrent use.
type Core struct {
	settings Settings
	now      store.Instant

	journal   *journal.Journal
	monitor   *monitor.Monitor
	follower  *region.Follower
	tracker   *alert.Tracker
	returning returning
	// polls are the devices that the core itself wants polled.
	polls []string

	// view is the latest, and own the part of it that the daemon has seen for itself.
	view *model.View
	own  *region.Report
	// viewDue says that another view is wanted although no state has changed, and
	// unsettled that the latest has yet to go through Settle.
	viewDue, unsettled bool
	// firstDiscovery says that the daemon began with no known link, and has yet to find its network.
	firstDiscovery bool
	// alertsDue is when the tracker wants another view.
	alertsDue time.Duration

	reports model.Reports
	// experience is from the forecast among them, for other daemons.
	experience *region.Experience
	// analysed is when a view was last handed on for analysis.
	analysed     time.Duration
	storeTrouble string
}

// New returns a core that takes up where an earlier one left off. The error reports
// stored records that were skipped; the core works all the same.
func New(settings Settings, stored Stored, now store.Instant) (*Core, error) {
	c := &Core{settings: settings, now: now, journal: &journal.Journal{}}
	var trackerErr, followerErr error
	c.tracker, trackerErr = alert.NewTracker(stored)
	c.monitor = monitor.New(settings.Settings, now, c.journal)
	monitorErr := c.monitor.Restore(stored)
	c.follower, followerErr = region.NewFollower(settings.forFollower(), c.monitor, c.journal, stored.Records, now.Mono)
	c.firstDiscovery = !c.monitor.KnowsLinks()
	return c, errors.Join(trackerErr, monitorErr, followerErr)
}

// Advance sets the time, and does whatever has fallen due.
func (c *Core) Advance(now store.Instant) {
	c.now = now
	c.follower.Advance(now.Mono)
	drifted := c.monitor.Advance(now)
	if drifted || now.Mono >= c.alertsDue {
		c.viewDue = true
	}
}

// Deadline returns when the next step is due, even if there is no news.
func (c *Core) Deadline() time.Duration {
	return min(c.monitor.Deadline(), c.follower.Deadline(), c.alertsDue)
}

// Configure applies new settings. No history is lost.
func (c *Core) Configure(settings Settings) {
	c.settings = settings
	c.monitor.Configure(settings.Settings)
	c.follower.Configure(settings.forFollower())
}

// Survey takes in the network as the devices now describe it. The records are the
// poller's own, and are stored together with what follows from the survey.
func (c *Core) Survey(s *observe.Survey, records ...store.Record) {
	c.monitor.Survey(s)
	c.journal.Put(records...)
}

// Read takes in one poll.
func (c *Core) Read(r *observe.Reading) { c.monitor.Read(r) }

// ReadFeed takes in one reading of a feed.
func (c *Core) ReadFeed(r *observe.FeedReading) { c.monitor.ReadFeed(r) }

// Hear takes in news of a region.
func (c *Core) Hear(m region.Message) { c.follower.Hear(m) }

// SetReports takes in the outcome of an analysis.
func (c *Core) SetReports(r model.Reports) {
	c.viewDue = c.viewDue || !r.Equal(&c.reports)
	if r.Forecast != c.reports.Forecast && c.monitor.KnowsLinks() {
		c.experience = region.NewExperience(r.Forecast, c.now.Mono)
	}
	c.reports = r
}

// SetStoreTrouble says, as a sentence, why history cannot be written, or with "" that it can.
func (c *Core) SetStoreTrouble(why string) {
	c.storeTrouble = why
	c.viewDue = true
}

// AnnounceDamage raises the alert that the store was found damaged.
func (c *Core) AnnounceDamage(damage string) {
	c.tracker.AnnounceDamage(c.now, damage)
	c.viewDue = true
}

// Refresh has the next Settle give a new State, even if nothing has changed.
func (c *Core) Refresh() { c.viewDue = true }

// Checkpoint has the next Settle give all the running totals, as is wanted before a stop.
func (c *Core) Checkpoint() { c.monitor.Checkpoint() }
