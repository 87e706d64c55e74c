package monitor

import (
	"errors"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// Stored is what a monitor reads back from the store.
type Stored interface {
	Records(table string) []store.Record
	Evidence() map[store.Subject]estimator.Evidence
}

// Restore takes up where an earlier monitor left off. Every state is unknown
// until it is polled. A record that makes no sense is skipped, and reported.
func (m *Monitor) Restore(stored Stored) error {
	m.states.orphans = stored.Evidence()
	defer m.states.reshape()
	return errors.Join(
		record.Each(stored.Records(nodeTable), m.restoreDevice),
		record.Each(stored.Records(linkTable), m.restoreLink),
		record.Each(stored.Records(elsewhereTable), func(id string, r linkstate.WindowRecord) {
			m.setWindowElsewhere(id, r.Restore(m.clock))
		}),
	)
}

func (m *Monitor) restoreDevice(id string, r nodeRecord) {
	known := m.inventory.AddDevice(observe.Device{ID: id, Name: r.Name, Address: r.Address, Junction: r.Junction})
	m.states.devices[known.Key].contact.Window = r.Window.Restore(m.clock)
}

func (m *Monitor) restoreLink(id string, r linkRecord) {
	var ends [2]observe.Endpoint
	for side, e := range r.Ends {
		ends[side] = observe.Endpoint{Device: e.Node, Port: e.Port, PortType: e.PortType, Unverified: e.Unverified}
	}
	witnesses, reports := r.sources(&m.settings)
	l := m.states.newLink(m.inventory.RestoreLink(id, ends, witnesses, r.Idle))
	l.state.Restore(m.states.endsOf(l), r.Record, reports)
	m.states.apply(l)
}

// sources returns who knew of a stored link, and their last words. A source that is no longer in use is left out.
func (r *linkRecord) sources(settings *Settings) (witnesses []inventory.Witness, reports []linkstate.Report) {
	portSource := settings.firstSource(readsPorts)
	implied := r.impliedSource(settings)
	for _, source := range settings.Sources {
		if source == implied || slices.Contains(r.Sources, source.Name) {
			witnesses = append(witnesses, inventory.Witness{Source: source, Side: inventory.InSurvey})
		}
		for side, end := range r.Ends {
			said, spoke := end.Tables[source.Name]
			if spoke && !readsPorts(source) {
				witnesses = append(witnesses, inventory.Witness{Source: source, Side: side})
			}
			if source == portSource {
				said = end.PortState
			}
			if said != "" {
				reports = append(reports, linkstate.Report{Source: source, Side: side, State: observe.ParseState(said)})
			}
		}
	}
	return witnesses, reports
}

// impliedSource returns the source of a record that names none. Such a record is from
// a release in which a link was either declared or found in the neighbour tables.
func (r *linkRecord) impliedSource(settings *Settings) *observe.Kind {
	if len(r.Sources)+len(r.Ends[0].Tables)+len(r.Ends[1].Tables) > 0 {
		return nil
	}
	return settings.firstSource(func(source *observe.Kind) bool {
		return source.Layer == observe.NeighborLayer && source.Declared == r.Declared
	})
}

func readsPorts(source *observe.Kind) bool { return source.Layer == observe.PortLayer }

// firstSource returns the first of the sources that fits, or nil.
func (s *Settings) firstSource(fits func(*observe.Kind) bool) *observe.Kind {
	if i := slices.IndexFunc(s.Sources, fits); i >= 0 {
		return s.Sources[i]
	}
	return nil
}
