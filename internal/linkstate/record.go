package linkstate

import (
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// A Record is what is stored of a link's state, apart from its evidence and its reports.
// Monotonic times mean nothing after a restart, so it holds ages: the time for which
// the daemon was stopped counts for nothing.
type Record struct {
	LastKnown string          `json:"last,omitempty"`
	Faulty    bool            `json:"faulty,omitempty"`
	Flapping  bool            `json:"flapping,omitempty"`
	FlapAges  []time.Duration `json:"flap_ages,omitempty"`
	Onsets    []int64         `json:"onsets,omitempty"`
	Trouble   *troubleRecord  `json:"spell,omitempty"`
	Incident  *incidentRecord `json:"incident,omitempty"`
	Window    *WindowRecord   `json:"maintenance,omitempty"`
}

// A troubleRecord keeps a restart from making an old outage or maintenance look new.
type troubleRecord struct {
	State model.LinkState `json:"state"`
	Age   time.Duration   `json:"age"`
}

type incidentRecord struct {
	Before  estimator.Evidence `json:"before"`
	Age     time.Duration      `json:"age"`
	Unheard [2]bool            `json:"unheard"`
}

// Record returns what is to be stored of the link.
func (l *Link) Record() Record {
	now := l.clock.Mono
	r := Record{
		LastKnown: l.lastKnown.String(),
		Faulty:    l.outage.faulty,
		Flapping:  l.flaps.flapping,
		Onsets:    l.onsets,
		Window:    l.Window.Record(l.clock),
	}
	for _, failed := range l.flaps.failures {
		r.FlapAges = append(r.FlapAges, now-failed)
	}
	trouble := l.resumed
	if l.shown.state == model.LinkDown || l.shown.state == model.LinkMaintenance {
		trouble = &l.shown
	}
	if trouble != nil {
		r.Trouble = &troubleRecord{State: trouble.state, Age: now - trouble.since}
	}
	if in := l.incident; in.open() {
		r.Incident = &incidentRecord{Before: in.before, Age: now - in.began, Unheard: in.unheard}
	}
	return r
}

// Ages reports whether the record changes as time passes, even if nothing happens.
func (r *Record) Ages() bool {
	return r.Trouble != nil || r.Window != nil || r.Incident != nil || len(r.FlapAges) > 0
}

// Reports returns each source's last word, to be stored. The caller must not change them.
func (l *Link) Reports() []Report { return l.reports }

// Restore takes up where an earlier run left off, on a new link between two ends.
// Only the Source, Side, State and Excused of the reports are used. The link's state is
// unknown until it is polled.
func (l *Link) Restore(ends [2]End, r Record, reports []Report) {
	now := l.clock.Mono
	l.ends = ends
	l.watchedElsewhere = true // until SetEnds says otherwise
	l.lastKnown = observe.ParseState(r.LastKnown)
	l.outage.faulty = r.Faulty
	l.onsets = r.Onsets
	l.Window = r.Window.Restore(l.clock)
	l.flaps = flaps{flapping: r.Flapping, muted: r.Flapping}
	for _, age := range r.FlapAges {
		l.flaps.failures = append(l.flaps.failures, now-age)
	}
	if r.Trouble != nil {
		l.resumed = &period{state: r.Trouble.State, since: now - r.Trouble.Age}
	}
	if in := r.Incident; in != nil {
		l.incident = &incident{began: now - in.Age, before: in.Before, flappingBefore: r.Flapping, unheard: in.Unheard}
	}
	for _, stored := range reports {
		report := l.report(stored.Source, stored.Side)
		report.State = stored.State
		report.Excused = stored.Excused
	}
	if l.lastKnown.Stopped() {
		l.outage.expectLateNews(l.reports)
	}
	l.show()
}
