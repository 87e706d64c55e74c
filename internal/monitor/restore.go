package monitor

import (
	"errors"
	"maps"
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
	ImportedEvidence() map[store.Subject]estimator.Evidence
}

// Restore takes up where an earlier monitor left off. Every state is unknown
// until it is polled. A record that makes no sense is skipped, and reported.
func (m *Monitor) Restore(stored Stored) error {
	maps.Copy(m.states.orphans, stored.Evidence())
	m.SetImported(stored.ImportedEvidence())
	err := errors.Join(
		record.Each(stored.Records(nodeTable), m.restoreDevice),
		record.Each(stored.Records(linkTable), m.restoreLink),
		record.Each(stored.Records(adjacencyTable), m.restoreAdjacencies),
		record.Each(stored.Records(elsewhereTable), func(id string, r linkstate.WindowRecord) {
			m.setWindowElsewhere(id, r.Restore(m.clock))
		}),
	)
	clear(m.states.unsavedAdjacencies)
	m.states.reshape()
	return err
}

// SetImported takes in all the imported evidence that the store has.
func (m *Monitor) SetImported(imported map[store.Subject]estimator.Evidence) {
	orphans := m.states.importedOrphans
	maps.Copy(orphans, imported)
	for _, l := range m.states.links {
		l.imported = orphans[l.subject()]
		delete(orphans, l.subject())
	}
	m.states.version++
}

func (m *Monitor) restoreDevice(id string, r nodeRecord) {
	known := m.inventory.AddDevice(observe.Device{ID: id, Name: r.Name, Address: r.Address, Junction: r.Junction})
	d := m.states.devices[known.Key]
	d.contact.Window = r.Window.Restore(m.clock)
	d.gatewayOf = r.GatewayOf
	d.assumed = r.Assumed
	d.listedAs = r.ListedAs
	for _, listed := range r.ListedAs {
		m.states.listed[listed] = d
	}
}

func (m *Monitor) restoreLink(id string, r linkRecord) {
	var ends [2]observe.Endpoint
	for side, e := range r.Ends {
		ends[side] = e.endpoint()
	}
	witnesses, reports := r.sources(&m.settings)
	l := m.states.newLink(m.inventory.RestoreLink(id, ends, witnesses, r.Idle))
	l.ListedDoubt = r.Doubt
	l.founding = r.Founding
	m.feeds.relist(l, r.Feeds)
	l.state.Restore(m.states.endsOf(l), r.Record, reports)
	m.states.apply(l)
}

func (m *Monitor) restoreAdjacencies(_ string, records []adjacencyRecord) {
	for _, r := range records {
		source := m.settings.firstSource(func(source *observe.Kind) bool { return source.Name == r.Source })
		if source == nil {
			continue
		}
		m.inventory.RestoreAdjacency(&inventory.StoredAdjacency{
			Source:   source,
			Reporter: r.Reporter,
			Ends:     [2]observe.Endpoint{r.Ends[0].endpoint(), r.Ends[1].endpoint()},
			Clues:    r.Clues,
			Beyond:   r.Beyond,
			Relayed:  r.Relayed,
			InDoubt:  r.InDoubt,
		})
	}
}

// sources returns who knew of a stored link, and their last words. A source that is no longer in use is left out.
func (r *linkRecord) sources(settings *Settings) (witnesses []inventory.Witness, reports []linkstate.Report) {
	portSource := settings.firstSource(readsPorts)
	implied := r.impliedSource(settings)
	for _, source := range settings.Sources {
		if source == implied || slices.Contains(r.Sources, source.Name) {
			witnesses = append(witnesses, inventory.Witness{Source: source})
		}
		words := [...]string{r.Ends[0].Tables[source.Name], r.Ends[1].Tables[source.Name], r.Elsewhere[source.Name]}
		if source == portSource {
			words = [...]string{r.Ends[0].PortState, r.Ends[1].PortState, ""}
		}
		for side, word := range words {
			if word != "" {
				reports = append(reports, linkstate.Report{Source: source, Side: side, State: observe.ParseState(word), Excused: word == excused})
			}
		}
	}
	return witnesses, reports
}

// impliedSource returns the source of a record that names none. Such a record is from
// a release in which a link was either declared or found in the neighbour tables.
func (r *linkRecord) impliedSource(settings *Settings) *observe.Kind {
	if len(r.Sources) > 0 || r.Derived {
		return nil
	}
	return settings.firstSource(func(source *observe.Kind) bool {
		return (r.Declared && source.Declared) || (!r.Declared && source.Derived)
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
