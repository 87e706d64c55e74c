package monitor

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/internal/text"
)

// StartMaintenance declares planned work on the link or device with an id, in place of
// any that is declared on it. If only other daemons see the subject, the work holds
// back this daemon's alerts alone.
func (m *Monitor) StartMaintenance(id string, length time.Duration) (model.Maintenance, error) {
	w, err := linkstate.NewWindow(m.clock, length)
	if err != nil {
		return model.Maintenance{}, err
	}
	m.journal.Log("maintenance started", id, "for "+text.Duration(length))
	m.setWindow(id, w)
	return model.Maintenance{Subject: id, Until: w.End(m.clock)}, nil
}

// StopMaintenance ends the planned work on the link or device with an id.
func (m *Monitor) StopMaintenance(id string) error {
	var subjects []string
	for subject := range m.windows {
		subjects = append(subjects, subject)
	}
	switch {
	case slices.Contains(subjects, id):
		m.endWindow(id)
		return nil
	case len(subjects) == 0:
		return fmt.Errorf("no maintenance is declared on %s, or on anything else", id)
	}
	return fmt.Errorf("no maintenance is declared on %s, only on %s", id, text.List(subjects, 5))
}

// PlannedElsewhere reports whether work is declared here on something that only other daemons see.
func (m *Monitor) PlannedElsewhere(id string) bool { return m.elsewhere[id] != nil }

// Maintenance lists the work that is declared here.
func (m *Monitor) Maintenance() []model.Maintenance {
	declared := []model.Maintenance{}
	for id, w := range m.windows {
		declared = append(declared, model.Maintenance{Subject: id, Until: w.End(m.clock)})
	}
	return declared
}

// RenameElsewhere follows a change of id in something that only other daemons see.
func (m *Monitor) RenameElsewhere(from model.Subject, to string) {
	if w := m.elsewhere[from.ID]; w != nil {
		m.setWindowElsewhere(from.ID, nil)
		m.setWindowElsewhere(to, w)
	}
	switch {
	case m.inventory.Device(from.ID) != nil || m.inventory.Link(from.ID) != nil:
		// The id has passed to one of the daemon's own, with evidence that must stay.
	case from.IsLink:
		m.journal.RenameLink(from.ID, to)
	default:
		m.journal.RenameNode(from.ID, to)
	}
}

// windows yields the declared work by the id of its subject: devices, links, and then what is elsewhere.
func (m *Monitor) windows(yield func(string, *linkstate.Window) bool) {
	layout := m.layout()
	for _, d := range layout.devices {
		if d.contact.Window != nil && !yield(d.ID, d.contact.Window) {
			return
		}
	}
	for _, l := range layout.links {
		if l.state.Window != nil && !yield(l.ID, l.state.Window) {
			return
		}
	}
	for _, id := range slices.Sorted(maps.Keys(m.elsewhere)) {
		if !yield(id, m.elsewhere[id]) {
			return
		}
	}
}

func (m *Monitor) expireWindows() {
	for id, w := range m.windows {
		if w.Expired(m.clock) {
			m.endWindow(id)
		}
	}
}

func (m *Monitor) endWindow(id string) {
	m.journal.Log("maintenance ended", id, "")
	m.setWindow(id, nil)
}

// saveWindows stores the ends of maintenance anew after the clock was set, so
// that a restart does not take them for long past.
func (m *Monitor) saveWindows() {
	for id, w := range m.windows {
		m.setWindow(id, w)
	}
}

// setWindow starts maintenance or, with nil, ends it.
func (m *Monitor) setWindow(id string, w *linkstate.Window) {
	if m.PlannedElsewhere(id) { // the daemon may have come to see it since
		m.setWindowElsewhere(id, nil)
	}
	knownDevice := m.inventory.Device(id)
	knownLink := m.inventory.Link(id)
	switch {
	case knownDevice != nil:
		d := m.states.devices[knownDevice.Key]
		d.contact.Window = w
		d.router.excused = true
		m.states.version++
		m.states.saveDevice(d)
		for _, known := range d.Links() {
			m.states.replan(m.states.links[known.Key])
		}
	case knownLink != nil:
		l := m.states.links[knownLink.Key]
		l.state.Window = w
		m.states.replan(l)
	case w != nil:
		m.setWindowElsewhere(id, w)
	}
}

func (s *states) replan(l *link) {
	l.state.Replan()
	s.apply(l)
}

func (m *Monitor) setWindowElsewhere(id string, w *linkstate.Window) {
	m.states.version++
	if w == nil {
		delete(m.elsewhere, id)
		m.journal.Put(record.Delete(elsewhereTable, id))
		return
	}
	m.elsewhere[id] = w
	m.journal.Put(record.Put(elsewhereTable, id, w.Record(m.clock)))
}
