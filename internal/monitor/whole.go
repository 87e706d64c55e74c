package monitor

import (
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// A Whole is a Monitor whose views take in the regions that it follows. What it
// hears of them never reaches the Monitor itself, so it is never passed on as
// the daemon's own observation. It is not safe for concurrent use.
type Whole struct {
	*Monitor
	roster     *region.Roster
	identities map[string]SeenIdentity
	// following stays set once a region has been followed: from then on, history is of the whole.
	following bool
	// atlas is nil until it is needed, and again when the settings change.
	atlas *atlas
	// plans is the maintenance declared here on what only other daemons see, by id.
	plans map[string]*window

	// changes counts those that neither the Monitor nor the roster does.
	changes uint64
	// mended is when a link last came back, silence when a region may next fall
	// silent, and graceEnds when a link's grace next runs out.
	mended, silence, graceEnds time.Duration
	pending                    store.Change
}

const (
	noDeadline time.Duration = math.MaxInt64
	// stall is how far past its deadline the daemon must be to have been stopped or starved.
	stall = 2 * time.Second
)

// NewWhole takes up where an earlier daemon left off. The error reports records
// that were skipped; the result works all the same.
func NewWhole(settings Settings, stored Stored, now store.Instant) (*Whole, error) {
	w := &Whole{
		Monitor: New(settings, now), following: len(settings.Follow) > 0, plans: map[string]*window{},
		mended: Never, silence: noDeadline, graceEnds: noDeadline,
	}
	var err error
	w.roster, err = region.NewRoster(settings.Follow, stored.Records, now.Mono)
	return w, errors.Join(err, w.Restore(stored), record.Each(stored.Records(planTable), func(id string, r windowRecord) {
		w.plan(id, r.restore(now))
	}))
}

// Configure applies new settings. No history is lost.
func (w *Whole) Configure(settings Settings) {
	w.Monitor.Configure(settings)
	w.roster.Follow(settings.Follow, w.now.Mono)
	w.following = w.following || len(settings.Follow) > 0
	w.silence = w.roster.Advance(w.now.Mono)
	if w.atlas != nil {
		w.atlas.outdated = true
	}
}

// Survey is the Monitor's, and also notes what other daemons can know the devices by.
func (w *Whole) Survey(s *SeenSurvey) {
	w.Monitor.Survey(s)
	w.identities = make(map[string]SeenIdentity, len(s.Identities))
	for _, identity := range s.Identities {
		w.identities[identity.ID] = identity
	}
	w.changes++
}

// Hear takes in news of a region.
func (w *Whole) Hear(m region.Message) {
	w.roster.Take(m, w.now.Mono)
	w.silence = w.roster.Advance(w.now.Mono)
}

// Version changes whenever a state or the topology does, in any region.
func (w *Whole) Version() uint64 { return w.version + w.roster.Version() + w.changes }

// Advance is the Monitor's, for the regions too.
func (w *Whole) Advance(now store.Instant) (swept bool) {
	if now.Mono-w.now.Mono > w.settings.sweepPeriod()+stall {
		w.roster.Excuse(now.Mono)
	}
	swept = w.Monitor.Advance(now)
	if now.Mono >= w.silence {
		w.silence = w.roster.Advance(now.Mono)
	}
	if now.Mono >= w.graceEnds {
		w.graceEnds = noDeadline
		w.changes++
	}
	for id, plan := range w.plans {
		if plan.expired(now.Mono) {
			w.plan(id, nil)
			w.noteWindow(id, nil)
		} else if swept {
			w.pending.Progress = append(w.pending.Progress, record.Put(planTable, id, plan.record(now)))
		}
	}
	// Other daemons' estimates move only with their reports.
	return swept && (!w.following || len(w.nodes) > 0 || len(w.plans) > 0)
}

// Deadline returns when Advance next has something to do.
func (w *Whole) Deadline() time.Duration { return min(w.Monitor.Deadline(), w.silence, w.graceEnds) }

// Drain returns what has come up since it was last called.
func (w *Whole) Drain() Output {
	out, heard := w.Monitor.Drain(), w.roster.Drain()
	c := &out.Change
	if w.following {
		c.Transitions = w.pending.Transitions
	}
	c.Renames = append(c.Renames, w.pending.Renames...)
	c.Records = slices.Concat(c.Records, heard.Records, w.pending.Records)
	c.Progress = append(c.Progress, w.pending.Progress...)
	for _, name := range heard.Heard {
		out.Events = append(out.Events, Event{What: "region online", Subject: name})
	}
	out.Refusals, w.pending = heard.Refusals, store.Change{}
	return out
}

// View returns what is now believed of the whole network.
func (w *Whole) View() *View {
	own := w.Monitor.View()
	identities, settings := w.identities, w.settings
	own.Version = w.Version()
	own.Observed = sync.OnceValue(func() *region.Report { return own.report(identities, settings) })
	if !w.following {
		return own
	}
	sources := append([]region.Source{{Report: own.Observed(), Standing: region.Current}}, w.roster.Sources()...)
	w.chart(sources)
	a := w.atlas
	v := &View{
		At: own.At, Version: w.Version(), Shaped: a.shaped, Gathered: w.roster.Gathered(),
		Interval: own.Interval, Lag: own.Lag, FlapWindow: own.FlapWindow,
		Nodes: make([]Node, len(a.Places)), Links: make([]Link, len(a.Ways)), Graph: a.graph,
		Gateways: a.gateways, Unmatched: slices.Concat(a.unmatched, w.currentLayout().missingPorts()),
		Maintenance:    append(w.withPlans(own.Maintenance), a.Maintenance(sources)...),
		RouterFailures: a.routerFailures, Risks: a.Risks, Suspected: a.Suspected(sources),
		Regions: w.roster.Status(), Observed: own.Observed,
	}
	for i := range v.Nodes {
		w.mergeNode(v, own, i)
	}
	for _, gateway := range v.Gateways {
		v.Nodes[gateway].Gateway = true
	}
	for i := range v.Links {
		w.mergeLink(v, own, i)
	}
	v.Repaired = max(own.Repaired, w.mended)
	w.dateAnswers(v)
	v.placeSites()
	w.chronicle(v)
	return v
}
