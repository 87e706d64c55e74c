package monitor

import (
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/text"
)

// Forget drops the link with an id, or the device with its links, and all their
// history. It returns the ids of what it dropped. A link that works is found again.
func (m *Monitor) Forget(id string) ([]string, error) {
	d := m.inventory.Device(id)
	var links []*inventory.Link
	if d != nil {
		links = d.Links()
	} else if l := m.inventory.Link(id); l != nil {
		links = append(links, l)
	}
	for _, l := range links {
		if l.Declared() && m.declarations().Declares(l) {
			return nil, fmt.Errorf("link %s is declared in the configuration: take it out of links there, and reload", l.ID)
		}
	}
	if d != nil && d.Configured && len(links) == 0 {
		return nil, fmt.Errorf("%s has no links to forget, and is in the configuration: take it out of devices there, and reload", id)
	}

	var dropped []string
	for _, l := range links {
		dropped = append(dropped, l.ID)
		m.inventory.Forget(l, "by command")
	}
	if d != nil && !d.Configured {
		dropped = append(dropped, id)
		m.inventory.DropDevice(d)
	}
	m.inventory.Reroute()
	return dropped, nil
}

// outOfSight reports whether a link between two devices that are not polled has gone from all the tables.
func (l *link) outOfSight() bool {
	return !l.Ends[0].Device.Polled && !l.Ends[1].Device.Polled && l.state.Condition().Verdict == observe.Unknown
}

// ageOut forgets a link that has been of no use for long enough.
func (m *Monitor) ageOut(l *link, elapsed time.Duration) {
	switch {
	case l.Declared():
		m.inventory.DropIfWithdrawn(l.Link, m.declarations())
	case l.state.Planned():
	case l.state.LastKnown().Stopped() || !l.state.Watched() || l.outOfSight():
		if l.AddIdle(elapsed) >= m.settings.Forget {
			m.inventory.Forget(l.Link, "not seen up for "+text.Duration(m.settings.Forget))
		}
	default:
		l.ResetIdle()
	}
}
