package source

import (
	"context"
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

const (
	// bootTime is how long after its agent starts a device may still be starting its
	// routing daemons. It is asked for new tables each time that its uptime doubles.
	bootTime = 10 * time.Minute
	// firstLookout is the least time between two such requests.
	firstLookout = 5 * time.Second
	// maxApart is the most polls for which sources are asked apart before they are tried together again.
	maxApart = 256
)

// A Reader reads the tables of one device, and remembers what it found in them. Only
// Discover may be called while another method runs.
type Reader struct {
	profiler profiler
	device   Device
	sources  []Source
	// tables has those of the sources that the device may have, in their order. Most devices have few.
	tables []*table
	clock  func() time.Time
	// outdated is a profile from before the device's agent restarted.
	outdated *Profile
	// stopped counts the ports that were not working at the last reading.
	stopped int
	// together paces the one request for all sources, when it goes unanswered.
	together backoff
	// lookout is when to look for new tables again. It is zero once that is over.
	lookout time.Time
}

// NewReader returns a reader of those sources that are tables. It opens no socket
// until there is something to ask.
func NewReader(sources []Source, target snmp.Target, corrections Corrections) *Reader {
	r := &Reader{
		profiler: profiler{sources: sources, session: snmp.NewSession(target)},
		device:   Device{Corrections: corrections, target: target, present: map[string]bool{}},
		sources:  sources,
		clock:    time.Now,
	}
	r.addTables()
	return r
}

// addTables gives a table to each source that the device may have, and that has none yet.
func (r *Reader) addTables() {
	at := 0
	for i := range r.sources {
		s := &r.sources[i]
		if !r.device.mayHave(s) {
			continue
		}
		if at == len(r.tables) || r.tables[at].Source != s {
			r.tables = slices.Insert(r.tables, at, &table{Source: s})
		}
		at++
	}
}

// Read returns a batch for each table of a device that has just answered a poll.
// The profile is that of the last discovery. If it is nil, the device is asked nothing.
func (r *Reader) Read(ctx context.Context, profile *Profile, status *collector.Status) []observe.Batch {
	d := &r.device
	d.now = r.clock()
	d.Ports = status.Ports
	d.uptime = status.Uptime
	d.neighborAgentGone = status.NeighborAgentGone
	d.stale = false
	d.silent = false
	d.rowsChanged = false
	r.adopt(profile, status)

	d.hurried = r.portHasStopped(status.Ports)
	if d.hurried {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, hurriedLimit)
		defer cancel()
	}
	r.askTogether(ctx)
	batches := make([]observe.Batch, 0, len(r.tables))
	for _, t := range r.tables {
		if batch, ok := t.read(ctx, d); ok {
			batches = append(batches, batch)
		}
	}
	r.lookForTables(ctx, status.Uptime)

	d.Ports = nil
	d.next = nil
	return batches
}

// Stale reports whether the last reading found something that calls for a new
// discovery, such as a table that has appeared.
func (r *Reader) Stale() bool { return r.device.stale }

// adopt makes a profile the device's, unless it is from before a restart. That may
// renumber the interfaces, and a row would then be put on the wrong port.
func (r *Reader) adopt(profile *Profile, status *collector.Status) {
	if status.Restarted {
		r.outdated = profile
		for _, t := range r.tables {
			t.noteRestart()
			t.routing.forgetPorts()
		}
	}
	if profile == r.outdated {
		profile = nil
	} else if profile != nil {
		r.outdated = nil
	}
	d := &r.device
	if profile == d.Profile {
		return
	}
	d.Profile = profile
	d.Inventory = nil
	if profile == nil {
		return
	}
	d.Inventory = profile.Inventory
	for _, subtree := range profile.present {
		d.present[subtree] = true
	}
	r.addTables()
	for _, t := range r.tables {
		t.rediscovered()
	}
	if d.session != nil {
		d.session.Refresh()
	}
	r.planLookout(status.Uptime)
}

func (r *Reader) portHasStopped(ports []collector.PortStatus) bool {
	last := r.stopped
	r.stopped = 0
	for _, port := range ports {
		if port.State == collector.Down {
			r.stopped++
		}
	}
	return r.stopped > last && r.device.session != nil
}

// askTogether asks all the sources' questions in one request. If that keeps failing,
// one table may be stuck or the request too large, and each source asks for itself.
func (r *Reader) askTogether(ctx context.Context) {
	d := &r.device
	if d.Inventory == nil || r.together.skip() {
		return
	}
	var questions []string
	for _, t := range r.tables {
		if t.failing.count == 0 {
			questions = append(questions, t.watched.questions...)
		}
	}
	slices.Sort(questions)
	d.deadline = time.Time{}
	err := d.askNext(ctx, slices.Compact(questions))
	if err == nil {
		r.together = backoff{}
	} else if !d.hurried {
		r.together.fail(maxApart)
	}
}

// planLookout sets when to look for tables that the last discovery may have been too early for.
func (r *Reader) planLookout(uptime time.Duration) {
	d := &r.device
	switch {
	case uptime > 0 && uptime < bootTime:
		r.lookout = d.now.Add(max(uptime, firstLookout))
	case d.Profile.incomplete:
		r.lookout = d.now.Add(time.Minute / 2)
	default:
		r.lookout = time.Time{}
	}
}

// lookForTables wakes the sources that have had nothing to read, if that may have changed.
func (r *Reader) lookForTables(ctx context.Context, uptime time.Duration) {
	d := &r.device
	due := d.Inventory != nil && !r.lookout.IsZero() && d.now.After(r.lookout)
	if !due && !d.rowsChanged {
		return
	}
	for _, t := range r.tables {
		if len(t.Presence) > 0 && (due || t.Kind.Layer == observe.RoutingLayer) {
			t.idle = false
		}
	}
	if !due {
		return
	}
	var unseen []string
	for _, s := range r.sources {
		for _, subtree := range s.Presence {
			if !d.present[subtree] {
				unseen = append(unseen, subtree)
			}
		}
	}
	r.planLookout(uptime)
	d.deadline = time.Time{}
	if d.askNext(ctx, unseen) != nil {
		return
	}
	d.stale = d.stale || d.Profile.incomplete
	for _, subtree := range unseen {
		if _, ok := d.next[subtree].Under(subtree); ok {
			d.present[subtree] = true
			d.stale = true
		}
	}
	r.addTables()
}

// Pending returns a channel that is closed when a table that was too long for the last
// reading has been fetched, so that the next will have it. It is nil if there is none.
func (r *Reader) Pending() <-chan struct{} {
	for _, t := range r.tables {
		if db := t.database; db != nil && db.running != nil {
			return db.running.done
		}
	}
	return nil
}

// Missed tells the reader that the device has not answered a poll, so that what it was
// reading for others is taken over at once. Otherwise that takes two poll intervals.
func (r *Reader) Missed() {
	for _, t := range r.tables {
		if db := t.database; db != nil {
			db.rota.leave(db)
		}
	}
}

// Close frees the reader's sockets, if it has any.
func (r *Reader) Close() {
	for _, t := range r.tables {
		if db := t.database; db != nil {
			db.close()
		}
	}
	if r.device.session != nil {
		r.device.session.Close()
	}
}
