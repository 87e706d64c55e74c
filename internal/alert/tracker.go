// Package alert decides, from views of the network, which alerts start and end.
//
// It works from levels, not edges: each view says what is wrong now, and the
// tracker makes the firing alerts agree. So a restart repeats nothing, and
// resolves what healed meanwhile. Polls return in any order, so an alert about
// sites waits until polls begun after the fault have confirmed what it claims.
//
// Each kind of alert is a rule in a file of its own. rules.go lists them.
package alert

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/store"
)

// table holds the firing alerts in the store, by id.
const table = "alerts"

// A Tracker holds the firing alerts. It is not safe for concurrent use.
type Tracker struct {
	rules  []rule
	seq    uint64
	firing map[string]*firing
	// claims are the statements about sites that wait for polls to confirm them, by what they would say.
	claims map[string]*claim
	out    Outcome
}

// A firing is an alert that has not been resolved.
type firing struct {
	model.Alert
	rule rule
	// since is when it fired, or Never if that was before the daemon started.
	since time.Duration
}

// Input is what alerts are raised from.
type Input struct {
	View *model.View
	// Renames are the changes of id since the last view.
	Renames []store.Rename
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
		rules:  newRules(),
		seq:    stored.LastSeq(),
		firing: map[string]*firing{},
		claims: map[string]*claim{},
	}
	err := record.Each(stored.Records(table), func(id string, a model.Alert) {
		t.firing[id] = &firing{Alert: a, rule: t.ruleFor(a.Kind), since: model.Never}
	})
	return t, err
}

func (t *Tracker) ruleFor(name model.AlertKind) rule {
	for _, r := range t.rules {
		if r.kind().Name == name {
			return r
		}
	}
	return unknownRule{}
}

// Update makes the firing alerts agree with a view.
func (t *Tracker) Update(in Input) Outcome {
	t.out.Deadline = model.NoDeadline
	for _, r := range in.Renames {
		t.relabel(r.From.ID, r.To.ID)
	}
	e := newEvaluation(t, in)
	for _, f := range t.inOrder() {
		if message, over := f.rule.ending(e, f); over {
			t.resolve(e, f, message)
		} else {
			e.cover(f)
		}
	}
	for _, r := range t.rules {
		if r.kind().needsAllRegions && e.now < e.Gathered {
			e.wake(e.Gathered)
		} else {
			r.raise(e)
		}
	}
	maps.DeleteFunc(t.claims, func(_ string, c *claim) bool { return c.madeIn != e })

	out := t.out
	t.out = Outcome{}
	return out
}

// relabel makes the firing alerts name something by its new id.
func (t *Tracker) relabel(from, to string) {
	replace := func(ids []string) []string {
		ids = slices.Clone(ids) // lists that have been published do not change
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
		f.Sites = replace(f.Sites)
		f.Cause = replace(f.Cause)
		f.HangsOn = replace(f.HangsOn)
		t.out.Records = append(t.out.Records, record.Put(table, f.ID, f.Alert))
	}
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
	return sorting.Sorted(maps.Values(t.firing), func(a, b *firing) int {
		return cmp.Or(cmp.Compare(rank[a.Severity], rank[b.Severity]), cmp.Compare(a.Seq, b.Seq))
	})
}

// fire starts an alert, of which the rule has filled in the kind and what it is about.
func (t *Tracker) fire(at store.Instant, a model.Alert) {
	r := t.ruleFor(a.Kind)
	// The time keeps ids apart even if the store, and so the count, is lost.
	a.ID = fmt.Sprintf("%s-%x-%d", a.Kind, max(at.Wall.Unix(), 0), t.seq+1)
	a.State = model.Firing
	a.Severity = r.kind().Severity
	// An empty list is written as [], never as null.
	a.Sites = append([]string{}, a.Sites...)
	a.Cause = append([]string{}, a.Cause...)
	a.HangsOn = append([]string{}, a.HangsOn...)
	a = t.send(at, a)
	t.firing[a.ID] = &firing{Alert: a, rule: r, since: at.Mono}
	t.out.Records = append(t.out.Records, record.Put(table, a.ID, a))
}

func (t *Tracker) resolve(e *evaluation, f *firing, message string) {
	a := f.Alert
	a.State = model.Resolved
	a.Message = message + e.legend(&a)
	if router := e.blamedRouter(f); router != "" && !slices.Contains(a.Cause, router) {
		a.Cause = append([]string{router}, a.Cause...)
	}
	t.send(e.At, a)
	delete(t.firing, a.ID)
	t.out.Records = append(t.out.Records, record.Delete(table, a.ID))
}

func (t *Tracker) send(at store.Instant, a model.Alert) model.Alert {
	t.seq++
	a.Seq = t.seq
	a.Time = at.Wall.UTC().Truncate(time.Millisecond)
	t.out.Alerts = append(t.out.Alerts, a)
	return a
}
