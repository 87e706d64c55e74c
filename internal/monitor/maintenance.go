package monitor

import (
	"errors"
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// A window is declared maintenance, which lasts until a monotonic time.
type window struct{ until time.Duration }

func (w *window) expired(now time.Duration) bool { return w != nil && now >= w.until }

// longestWindow keeps the end of a window clear of overflow.
const longestWindow = 10 * 8766 * time.Hour

func (m *Monitor) newWindow(d time.Duration) (*window, error) {
	if d <= 0 || d > longestWindow {
		return nil, errors.New("maintenance must last longer than 0s, and at most 10y")
	}
	return &window{until: m.now.Mono + d}, nil
}

// StartMaintenance declares planned work on a link or a device, for d from now.
// It replaces any that is declared on the same subject.
func (m *Monitor) StartMaintenance(name string, d time.Duration) (model.Maintenance, error) {
	w, err := m.newWindow(d)
	if err != nil {
		return model.Maintenance{}, err
	}
	n, l, err := m.lookUp(name)
	if err != nil {
		return model.Maintenance{}, err
	}
	if n != nil {
		m.planNode(n, w)
		return m.describeWindow(n.id, w), nil
	}
	m.planLink(l, w)
	return m.describeWindow(l.id, w), nil
}

// StopMaintenance ends planned work early, and returns the id of its subject.
func (m *Monitor) StopMaintenance(name string) (string, error) {
	n, l, err := m.lookUp(name)
	switch {
	case err != nil:
		return "", err
	case n != nil && n.window != nil:
		m.planNode(n, nil)
		return n.id, nil
	case l != nil && l.window != nil:
		m.planLink(l, nil)
		return l.id, nil
	}
	var subjects []string
	for _, w := range m.windows() {
		subjects = append(subjects, w.Subject)
	}
	if len(subjects) == 0 {
		return "", fmt.Errorf("no maintenance is declared on %s, or on anything else", name)
	}
	return "", fmt.Errorf("no maintenance is declared on %s, only on %s", name, text.List(subjects, 5))
}

func (m *Monitor) planNode(n *node, w *window) {
	n.window, n.excused = w, true
	m.version++
	m.saveNode(n)
	m.noteWindow(n.id, w)
	for _, l := range n.links() {
		m.replan(l)
	}
}

func (m *Monitor) planLink(l *link, w *window) {
	l.window = w
	m.noteWindow(l.id, w)
	m.replan(l)
}

// replan follows the start or end of planned work. What the ends said during the
// work is no ground for an alert after it, so they are asked again.
func (m *Monitor) replan(l *link) {
	if l.planned() {
		l.faulty = false
	} else {
		l.grace = max(l.grace, m.now.Mono)
		m.ask(l.ends[0].node)
		m.ask(l.ends[1].node)
	}
	m.touch(l)
	m.judge(l)
}

// redateWindows stores the ends of maintenance anew after the clock was set, so
// that a restart does not take them for long past.
func (m *Monitor) redateWindows() {
	for _, n := range m.nodes {
		if n.window != nil {
			m.saveNode(n)
		}
	}
	for _, l := range m.links {
		if l.window != nil {
			m.touch(l)
		}
	}
}

func (m *Monitor) noteWindow(id string, w *window) {
	if w == nil {
		m.note("maintenance ended", id, "")
	} else {
		m.note("maintenance started", id, "for "+text.Duration(w.until-m.now.Mono))
	}
}

func (m *Monitor) describeWindow(id string, w *window) model.Maintenance {
	return model.Maintenance{Subject: id, Until: m.wall(w.until).Round(time.Second)}
}

// windows lists the declared maintenance, devices first.
func (m *Monitor) windows() []model.Maintenance {
	windows := []model.Maintenance{}
	layout := m.currentLayout()
	for _, n := range layout.nodes {
		if n.window != nil {
			windows = append(windows, m.describeWindow(n.id, n.window))
		}
	}
	for _, l := range layout.links {
		if l.window != nil {
			windows = append(windows, m.describeWindow(l.id, l.window))
		}
	}
	return windows
}
