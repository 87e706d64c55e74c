package region

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// stallTime is how far past its deadline the daemon must be to have been stopped or starved.
const stallTime = 2 * time.Second

// Settings govern a follower.
type Settings struct {
	// Follow names the regions to take in.
	Follow []string
	// Gateways and Risks are as for the monitor, but may name anything in the whole network.
	Gateways []string
	Risks    []model.DeclaredRisk
	// Pulse is the longest that a running daemon goes between two calls of Advance.
	Pulse time.Duration
}

// A Host is the daemon's own monitor, which keeps all the planned work that is declared here.
type Host interface {
	Maintenance() []model.Maintenance
	// PlannedElsewhere reports whether work is declared here on something that only other daemons see.
	PlannedElsewhere(id string) bool
	// RenameElsewhere says that something which only other daemons see has a new id.
	RenameElsewhere(from model.Subject, to string)
}

// A Follower lays the regions that a daemon follows over its own view. It is not safe for concurrent use.
type Follower struct {
	settings Settings
	host     Host
	journal  *journal.Journal
	roster   *Roster
	// active stays set once a region has been followed, so that what it brought is seen to go.
	active bool
	// whole is nil until it is needed. outdated says that the settings have changed since it was laid out.
	whole    *whole
	outdated bool

	now time.Duration
	// repaired is when a link last came back.
	repaired time.Duration
	// rosterDue is when a region may next fall silent, and graceDue when a link's grace next runs out.
	rosterDue, graceDue time.Duration
	// gracesEnded counts the times that graceDue has come.
	gracesEnded uint64

	// gracesMerged is gracesEnded as it was for the latest view, and plannedMerged
	// the subjects of the work that was then declared here, in order.
	gracesMerged  uint64
	plannedMerged []string
}

// NewFollower returns a follower with the reports that were stored. The error tells of
// records that were skipped; the follower works all the same.
func NewFollower(settings Settings, host Host, j *journal.Journal, stored func(table string) []store.Record, now time.Duration) (*Follower, error) {
	roster, err := NewRoster(settings.Follow, stored, now)
	return &Follower{
		settings:  settings,
		host:      host,
		journal:   j,
		roster:    roster,
		active:    len(settings.Follow) > 0,
		now:       now,
		repaired:  model.Never,
		rosterDue: model.NoDeadline,
		graceDue:  model.NoDeadline,
	}, err
}

// Configure applies new settings.
func (f *Follower) Configure(settings Settings) {
	f.settings = settings
	f.active = f.active || len(settings.Follow) > 0
	f.outdated = true
	f.roster.Follow(settings.Follow, f.now)
	f.rosterDue = f.roster.Advance(f.now)
}

// Hear takes in news of a region.
func (f *Follower) Hear(m Message) {
	f.roster.Take(m, f.now)
	f.rosterDue = f.roster.Advance(f.now)
}

// Version changes whenever a merged view would, although the daemon's own view is the same.
func (f *Follower) Version() uint64 { return f.roster.Version() + f.gracesEnded }

// Advance sets the time, and does whatever has fallen due. Call it before each other method, and at Deadline.
func (f *Follower) Advance(now time.Duration) {
	if now-f.now > f.settings.Pulse+stallTime {
		f.roster.Excuse(now)
	}
	f.now = now
	if now >= f.rosterDue {
		f.rosterDue = f.roster.Advance(now)
	}
	if now >= f.graceDue {
		f.graceDue = model.NoDeadline
		f.gracesEnded++
	}
}

// Deadline returns when Advance next has something to do.
func (f *Follower) Deadline() time.Duration { return min(f.rosterDue, f.graceDue) }

// Flush writes to the journal what has come up since it was last called, and returns the reports that were refused.
func (f *Follower) Flush() []Refusal {
	out := f.roster.Drain()
	f.journal.Put(out.Records...)
	for _, name := range out.Heard {
		f.journal.Log("region online", name, "")
	}
	return out.Refusals
}

// Origin returns the region through which a subject of the latest view is known, or "" if the daemon sees it itself.
func (f *Follower) Origin(subject model.Subject) string {
	if f.whole == nil {
		return ""
	}
	return f.whole.parts[f.whole.refs(subject)[0].Part].Name
}

// Watchers returns the other regions that poll a device of the latest view, or see a link.
func (f *Follower) Watchers(subject model.Subject) []string {
	if f.whole == nil {
		return nil
	}
	var regions []string
	parts := f.whole.parts
	for _, r := range f.whole.refs(subject) {
		watches := subject.IsLink || r.node(parts).Polled
		if watches && !parts[r.Part].own() {
			regions = append(regions, parts[r.Part].Name)
		}
	}
	return regions
}

// Forget drops a region that is gone for good.
func (f *Follower) Forget(r model.Region) error {
	if slices.Contains(f.settings.Follow, r.Name) {
		return fmt.Errorf("region %s is named in mqtt.follow: take it out there, and reload", r.Name)
	}
	if r.State == model.RegionOnline {
		return fmt.Errorf("region %s is running: stop its daemon first, or follow the others by name", r.Name)
	}
	f.Hear(Message{Region: r.Name, Signal: Withdrawn})
	return nil
}
