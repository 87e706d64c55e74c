// Package alert decides, from the monitor's views, which alerts start and end.
//
// It works from levels, not edges: each view says what is wrong now, and the
// tracker makes the firing alerts agree. So a restart repeats nothing, and
// resolves what healed meanwhile. Polls return in any order, so an alert about
// sites waits until polls begun after the fault have borne out what it claims.
package alert

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// table holds the firing alerts in the store, by id.
const table = "alerts"

// NoDeadline is Outcome.Deadline when nothing is waiting.
const NoDeadline time.Duration = math.MaxInt64

// A Tracker holds the firing alerts. It is not safe for concurrent use.
type Tracker struct {
	seq    uint64
	firing map[string]*firing
	// claims are the alerts that wait for polls to bear them out, by what they would say.
	claims map[string]*claim
	// excused is, by device, when a cut or maintenance last explained its silence.
	excused map[string]time.Duration
	out     Outcome
}

type firing struct {
	model.Alert
	// since is when it fired, or Never if that was before the daemon started.
	since time.Duration
	// turned is when the first of several silent devices answered again, or NoDeadline.
	turned time.Duration
}

// Input is what alerts are raised from.
type Input struct {
	View *monitor.View
	// LongRun is nil unless it describes the view's topology.
	LongRun *connectivity.Report
	// RiskHigh is the threshold of that alert, or 0 for none.
	RiskHigh float64
	// StoreTrouble says, as a sentence, why history cannot be written.
	StoreTrouble string
}

// An Outcome is what follows from an update.
type Outcome struct {
	// Alerts are to be sent, in order, once Records are stored with them.
	Alerts  []model.Alert
	Records []store.Record
	// Poll names the devices whose word is needed.
	Poll []string
	// Deadline is when to update again, even if nothing changes.
	Deadline time.Duration
}

// Stored is what a tracker reads back from the store.
type Stored interface {
	Records(table string) []store.Record
	LastSeq() uint64
}

// NewTracker returns a tracker with the alerts that were firing. The error
// reports records that were skipped; the tracker works all the same.
func NewTracker(stored Stored) (*Tracker, error) {
	t := &Tracker{
		seq:     stored.LastSeq(),
		firing:  map[string]*firing{},
		claims:  map[string]*claim{},
		excused: map[string]time.Duration{},
	}
	return t, record.Each(stored.Records(table), func(id string, a model.Alert) {
		t.firing[id] = &firing{a, monitor.Never, NoDeadline}
	})
}

// Update makes the firing alerts agree with a view.
func (t *Tracker) Update(in Input) Outcome {
	t.out.Deadline = NoDeadline
	s := newScene(in, t.wake)
	for _, f := range t.inOrder() {
		if message, over := s.ending(f); over {
			t.resolve(s, f, message)
		} else {
			s.cover(f)
		}
	}
	t.raiseRegions(s)
	t.raiseLinks(s)
	if s.now < s.Gathered {
		t.wake(s.Gathered) // part of a network looks worse than the whole
	} else {
		t.raiseCuts(s)
		t.raiseRedundancy(s)
		t.raiseSilence(s)
		t.raiseRisk(s)
	}
	if in.StoreTrouble != "" && !s.covered[about{model.KindStoreTrouble, storeSubject}] {
		t.fire(in.View.At, model.Alert{Kind: model.KindStoreTrouble, Subject: storeSubject, Message: in.StoreTrouble})
	}
	maps.DeleteFunc(t.claims, func(_ string, c *claim) bool { return c.scene != s })

	out := t.out
	t.out = Outcome{}
	return out
}

const storeSubject = "store"

// Announce tells of damage to the store, which has been dealt with by the time
// it is known. The alert fires in the next update's outcome, and resolves in it.
func (t *Tracker) Announce(at store.Instant, damage string) {
	t.fire(at, model.Alert{Kind: model.KindStoreTrouble, Subject: damageSubject, Message: damage})
}

const damageSubject = "store-file"

// Rename makes the firing alerts follow changes of id, and returns the records to store.
func (t *Tracker) Rename(renames []store.Rename) (records []store.Record) {
	for _, r := range renames {
		from, to := r.From.ID, r.To.ID
		rename := func(ids []string) []string {
			ids = slices.Clone(ids) // published lists do not change
			if i := slices.Index(ids, from); i >= 0 {
				ids[i] = to
			}
			return ids
		}
		for _, f := range t.firing {
			if f.Subject != from && !slices.Contains(f.Sites, from) && !slices.Contains(f.Cause, from) {
				continue
			}
			if f.Subject == from {
				f.Subject = to
			}
			f.Sites, f.Cause, f.HangsOn = rename(f.Sites), rename(f.Cause), rename(f.HangsOn)
			records = append(records, record.Put(table, f.ID, f.Alert))
		}
	}
	return records
}

// Firing returns the firing alerts: the critical ones first, then by age.
func (t *Tracker) Firing() []model.Alert {
	alerts := make([]model.Alert, 0, len(t.firing))
	for _, f := range t.inOrder() {
		alerts = append(alerts, f.Alert)
	}
	return alerts
}

func (t *Tracker) inOrder() []*firing {
	rank := map[model.Severity]int{model.Critical: -1}
	return slices.SortedFunc(maps.Values(t.firing), func(a, b *firing) int {
		return cmp.Or(cmp.Compare(rank[a.Severity], rank[b.Severity]), cmp.Compare(a.Seq, b.Seq))
	})
}

func (t *Tracker) fire(at store.Instant, a model.Alert) {
	// The time keeps ids apart even if the store, and so the count, is lost.
	a.ID = fmt.Sprintf("%s-%x-%d", a.Kind, max(at.Wall.Unix(), 0), t.seq+1)
	a.State, a.Severity = model.Firing, a.Kind.Severity()
	a.Sites, a.Cause, a.HangsOn = append([]string{}, a.Sites...), append([]string{}, a.Cause...), append([]string{}, a.HangsOn...)
	a = t.send(at, a)
	t.firing[a.ID] = &firing{a, at.Mono, NoDeadline}
	t.out.Records = append(t.out.Records, record.Put(table, a.ID, a))
}

func (t *Tracker) resolve(s *scene, f *firing, message string) {
	a := f.Alert
	a.State, a.Message = model.Resolved, message
	if router := s.blamed(f); router != "" && !slices.Contains(a.Cause, router) {
		a.Cause = append([]string{router}, a.Cause...)
	}
	t.send(s.At, a)
	delete(t.firing, a.ID)
	t.out.Records = append(t.out.Records, record.Delete(table, a.ID))
}

func (t *Tracker) send(at store.Instant, a model.Alert) model.Alert {
	t.seq++
	a.Seq, a.Time = t.seq, at.Wall.UTC().Truncate(time.Millisecond)
	t.out.Alerts = append(t.out.Alerts, a)
	return a
}

// wake asks for an update at a time, or sooner.
func (t *Tracker) wake(at time.Duration) { t.out.Deadline = min(t.out.Deadline, at) }
