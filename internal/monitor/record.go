package monitor

import (
	"errors"
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// The monitor's tables in the store. Monotonic times mean nothing after a
// restart, so the records hold ages: the daemon's downtime counts for nothing.
const (
	nodeTable = "nodes"
	linkTable = "links"
)

type nodeRecord struct {
	Name     string        `json:"name,omitempty"`
	Address  string        `json:"address,omitempty"`
	Junction bool          `json:"junction,omitempty"`
	Window   *windowRecord `json:"maintenance,omitempty"`
}

type linkRecord struct {
	Ends     [2]endRecord    `json:"ends"`
	Static   bool            `json:"static,omitempty"`
	Last     string          `json:"last,omitempty"`
	Faulty   bool            `json:"faulty,omitempty"`
	Idle     time.Duration   `json:"idle,omitempty"`
	Flapping bool            `json:"flapping,omitempty"`
	FlapAges []time.Duration `json:"flap_ages,omitempty"`
	Onsets   []int64         `json:"onsets,omitempty"`
	Spell    *spellRecord    `json:"spell,omitempty"`
	Incident *incidentRecord `json:"incident,omitempty"`
	Window   *windowRecord   `json:"maintenance,omitempty"`
}

type endRecord struct {
	Node    string `json:"node"`
	Port    string `json:"port,omitempty"`
	Type    int    `json:"type,omitempty"`
	Hearsay bool   `json:"hearsay,omitempty"`
	Said    string `json:"said,omitempty"`
}

// A spellRecord keeps a restart from making an old outage look new.
type spellRecord struct {
	State model.LinkState `json:"state"`
	Age   time.Duration   `json:"age"`
}

type incidentRecord struct {
	Before  estimator.Evidence `json:"before"`
	Age     time.Duration      `json:"age"`
	Unheard [2]bool            `json:"unheard"`
}

// A windowRecord has the end of maintenance by both clocks, and the earlier
// wins: a wrong clock may cut planned work short, but cannot prolong it.
type windowRecord struct {
	Until time.Time     `json:"until"`
	Left  time.Duration `json:"left"`
}

// Stored is what a monitor reads back from the store.
type Stored interface {
	Records(table string) []store.Record
	Evidence() map[store.Subject]estimator.Evidence
}

// Restore takes up where an earlier monitor left off. Every state is unknown
// until it is polled. A record that makes no sense is skipped, and reported.
func (m *Monitor) Restore(stored Stored) error {
	defer m.reshape()
	m.orphans = stored.Evidence()
	return errors.Join(
		record.Each(stored.Records(nodeTable), func(id string, r nodeRecord) {
			n := newNode(id)
			n.name, n.address, n.junction, n.window = r.Name, r.Address, r.Junction, r.Window.restore(m.now)
			m.nodes[id] = n
			m.adopt(n.subject(), &n.evidence)
		}),
		record.Each(stored.Records(linkTable), func(id string, r linkRecord) {
			l := m.restoreLink(r)
			l.id, m.links[id] = id, l
			m.adopt(l.subject(), &l.evidence)
			m.show(l)
		}),
	)
}

// adopt gives a link or a device the stored evidence that waits for it, if any does.
func (m *Monitor) adopt(subject store.Subject, evidence *estimator.Evidence) {
	if stored, ok := m.orphans[subject]; ok {
		*evidence = stored
		delete(m.orphans, subject)
	}
}

func (m *Monitor) restoreLink(r linkRecord) *link {
	now := m.now.Mono
	l := newLink(now)
	l.static, l.last, l.faulty, l.onsets = r.Static, parsePortState(r.Last), r.Faulty, r.Onsets
	l.idle, l.flapping, l.mute, l.window = r.Idle, r.Flapping, r.Flapping, r.Window.restore(m.now)
	for _, age := range r.FlapAges {
		l.flaps = append(l.flaps, now-age)
	}
	if r.Spell != nil {
		l.resumed = &spell{r.Spell.State, now - r.Spell.Age}
	}
	if in := r.Incident; in != nil {
		l.incident = &incident{before: in.Before, began: now - in.Age, unheard: in.Unheard, flapping: r.Flapping}
	}
	for i, saved := range r.Ends {
		if m.nodes[saved.Node] == nil {
			n := newNode(saved.Node)
			m.nodes[n.id] = n
			m.adopt(n.subject(), &n.evidence)
		}
		e := &l.ends[i]
		e.port, e.ifType, e.hearsay, e.said = saved.Port, saved.Type, saved.Hearsay, parsePortState(saved.Said)
		e.attach(m.nodes[saved.Node])
	}
	if l.last == collector.Down || l.last == collector.Shut {
		l.awaitBothEnds()
	}
	return l
}

func parsePortState(name string) collector.PortState {
	for _, state := range []collector.PortState{collector.Up, collector.Down, collector.Shut} {
		if state.String() == name {
			return state
		}
	}
	return collector.Unknown
}

func (r *windowRecord) restore(now store.Instant) *window {
	if r == nil {
		return nil
	}
	left := min(r.Left, r.Until.Sub(now.Wall))
	if left <= 0 {
		return nil
	}
	return &window{until: now.Mono + left}
}

func (w *window) record(now store.Instant) *windowRecord {
	if w == nil {
		return nil
	}
	left := w.until - now.Mono
	return &windowRecord{Until: now.Wall.Add(left).UTC(), Left: left}
}

func (l *link) record(now store.Instant) store.Record {
	r := linkRecord{
		Static: l.static, Last: l.last.String(), Faulty: l.faulty, Onsets: l.onsets,
		Idle: l.idle, Flapping: l.flapping, Window: l.window.record(now),
	}
	for i := range l.ends {
		e := &l.ends[i]
		r.Ends[i] = endRecord{e.node.id, e.port, e.ifType, e.hearsay, e.said.String()}
	}
	for _, t := range l.flaps {
		r.FlapAges = append(r.FlapAges, now.Mono-t)
	}
	if s := l.trouble(); s != nil {
		r.Spell = &spellRecord{s.state, now.Mono - s.since}
	}
	if in := l.incident; in != nil && in.open() {
		r.Incident = &incidentRecord{in.before, now.Mono - in.began, in.unheard}
	}
	return record.Put(linkTable, l.id, r)
}

// trouble returns the outage or maintenance that the link is in, if any.
func (l *link) trouble() *spell {
	if l.state == model.LinkDown || l.state == model.LinkMaintenance {
		return &spell{l.state, l.since}
	}
	return l.resumed
}

func (n *node) record(now store.Instant) store.Record {
	return record.Put(nodeTable, n.id, nodeRecord{n.name, n.address, n.junction, n.window.record(now)})
}

// Checkpoint adds to the output everything that changes by itself as time passes.
func (m *Monitor) Checkpoint() {
	m.saved = m.now.Mono
	c := &m.out.Change
	for _, n := range m.nodes {
		if n.polled {
			m.saveEvidence(n.subject(), n.evidence)
		}
		if n.window != nil {
			c.Progress = append(c.Progress, n.record(m.now))
		}
	}
	for _, l := range m.links {
		m.saveEvidence(l.subject(), l.evidence)
		if l.idle > 0 || l.trouble() != nil || l.window != nil || l.incident != nil || len(l.flaps) > 0 {
			c.Progress = append(c.Progress, l.record(m.now))
		}
	}
}

func (m *Monitor) saveEvidence(subject store.Subject, evidence estimator.Evidence) {
	if m.out.Change.Evidence == nil {
		m.out.Change.Evidence = map[store.Subject]estimator.Evidence{}
	}
	m.out.Change.Evidence[subject] = evidence
}

func (m *Monitor) saveNode(n *node) {
	m.supersede(nodeTable, n.id)
	m.out.Change.Records = append(m.out.Change.Records, n.record(m.now))
}

func (m *Monitor) erase(table, key string) {
	m.supersede(table, key)
	m.out.Change.Records = append(m.out.Change.Records, record.Delete(table, key))
}

// supersede withdraws a checkpoint's record, which the store would apply last.
func (m *Monitor) supersede(table, key string) {
	c := &m.out.Change
	c.Progress = slices.DeleteFunc(c.Progress, func(r store.Record) bool { return r.Table == table && r.Key == key })
}

func (m *Monitor) transition(subject store.Subject, state store.State, cause ...string) {
	c := &m.out.Change
	c.Transitions = append(c.Transitions, store.Transition{Subject: subject, State: state, At: m.now.Mono, Cause: cause})
}

// move makes a subject's history follow a change of id.
func (m *Monitor) move(kind store.Kind, from, to string) {
	c := &m.out.Change
	rename := store.Rename{From: store.Subject{Kind: kind, ID: from}, To: store.Subject{Kind: kind, ID: to}}
	c.Renames = append(c.Renames, rename)
	delete(c.Evidence, rename.From)
	for i := range c.Transitions {
		if c.Transitions[i].Subject == rename.From {
			c.Transitions[i].Subject = rename.To
		}
	}
}

func (m *Monitor) eraseHistory(subject store.Subject) {
	c := &m.out.Change
	c.Forget = append(c.Forget, subject)
	delete(c.Evidence, subject)
	c.Transitions = slices.DeleteFunc(c.Transitions, func(t store.Transition) bool { return t.Subject == subject })
}
