package monitor

import (
	"time"

	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// The monitor's tables in the store. Each is keyed by id.
const (
	nodeTable      = "nodes"
	linkTable      = "links"
	adjacencyTable = "adjacencies"
	// elsewhereTable holds the maintenance declared on what only other daemons see.
	elsewhereTable = "followed-maintenance"
)

type nodeRecord struct {
	Name     string                  `json:"name,omitempty"`
	Address  string                  `json:"address,omitempty"`
	Junction bool                    `json:"junction,omitempty"`
	Window   *linkstate.WindowRecord `json:"maintenance,omitempty"`
	// ListedAs, GatewayOf and Assumed are for a device that feeds know.
	ListedAs  []string `json:"listed_as,omitempty"`
	GatewayOf string   `json:"gateway_of,omitempty"`
	Assumed   bool     `json:"assumed_gateway,omitempty"`
}

type linkRecord struct {
	Ends [2]endRecord `json:"ends"`
	// Sources are those whose surveys have listed the link, and Derived says that none has.
	// See impliedSource for a record that says neither.
	Sources  []string      `json:"sources,omitempty"`
	Derived  bool          `json:"derived,omitempty"`
	Declared bool          `json:"static,omitempty"`
	Doubt    observe.Doubt `json:"doubt,omitempty"`
	Idle     time.Duration `json:"idle,omitempty"`
	// Elsewhere holds the last word of each source that speaks from neither end.
	Elsewhere lastWords `json:"elsewhere,omitempty"`
	// Feeds names those that have listed it, and Founding says that the first document of one did.
	Feeds    []string `json:"feeds,omitempty"`
	Founding bool     `json:"founding,omitempty"`
	linkstate.Record
}

type endRecord struct {
	portRecord
	// PortState is the last word of the port's own status, and Tables that of each other source at this end.
	PortState string    `json:"said,omitempty"`
	Tables    lastWords `json:"tables,omitempty"`
}

type portRecord struct {
	Node       string   `json:"node"`
	Port       string   `json:"port,omitempty"`
	PortType   int      `json:"type,omitempty"`
	Unverified bool     `json:"hearsay,omitempty"`
	Logical    bool     `json:"logical,omitempty"`
	Tunnel     bool     `json:"tunnel,omitempty"`
	Over       []string `json:"over,omitempty"`
}

func newPortRecord(e observe.Endpoint) portRecord {
	return portRecord{e.Device, e.Port, e.PortType, e.Unverified, e.Logical, e.Tunnel, e.Over}
}

func (r *portRecord) endpoint() observe.Endpoint {
	return observe.Endpoint{
		Device:     r.Node,
		Port:       r.Port,
		PortType:   r.PortType,
		Unverified: r.Unverified,
		Logical:    r.Logical,
		Tunnel:     r.Tunnel,
		Over:       r.Over,
	}
}

// lastWords holds the name of a state, or excused, by the name of a source.
type lastWords map[string]string

const excused = "excused"

func (words *lastWords) add(report *linkstate.Report) {
	if *words == nil {
		*words = lastWords{}
	}
	word := report.State.String()
	if report.Excused {
		word = excused
	}
	(*words)[report.Source.Name] = word
}

func (r *linkRecord) stored(id string) store.Record { return record.Put(linkTable, id, r) }

func newLinkRecord(l *link, settings *Settings) *linkRecord {
	r := &linkRecord{Derived: l.Derived(), Declared: l.Declared(), Doubt: l.ListedDoubt, Idle: l.Idle(), Record: l.state.Record()}
	r.Feeds = l.feedNames()
	r.Founding = l.founding
	for side := range l.Ends {
		r.Ends[side].portRecord = newPortRecord(l.Ends[side].Endpoint())
	}
	for _, w := range l.Witnesses {
		r.Sources = append(r.Sources, w.Source.Name)
	}
	portSource := settings.firstSource(readsPorts)
	for _, report := range l.state.Reports() {
		switch {
		case report.Side == linkstate.Elsewhere:
			r.Elsewhere.add(&report)
		case report.Source == portSource:
			r.Ends[report.Side].PortState = report.State.String()
		default:
			r.Ends[report.Side].Tables.add(&report)
		}
	}
	return r
}

// An adjacencyRecord is one of the list that is stored under the id of its first end.
type adjacencyRecord struct {
	Source   string        `json:"source"`
	Reporter string        `json:"reporter"`
	Ends     [2]portRecord `json:"ends"`
	Clues    [2]string     `json:"clues,omitzero"`
	Beyond   [2]bool       `json:"beyond,omitzero"`
	Relayed  bool          `json:"relayed,omitempty"`
	InDoubt  bool          `json:"in_doubt,omitempty"`
}

func (m *Monitor) saveAdjacencies() {
	for d := range m.states.unsavedAdjacencies {
		if m.inventory.Device(d.ID) != d {
			continue // its record went with it
		}
		var records []adjacencyRecord
		for _, a := range d.Adjacencies() {
			stored := a.Stored()
			records = append(records, adjacencyRecord{
				Source:   stored.Source.Name,
				Reporter: stored.Reporter,
				Ends:     [2]portRecord{newPortRecord(stored.Ends[0]), newPortRecord(stored.Ends[1])},
				Clues:    stored.Clues,
				Beyond:   stored.Beyond,
				Relayed:  stored.Relayed,
				InDoubt:  stored.InDoubt,
			})
		}
		if len(records) == 0 {
			m.journal.Put(record.Delete(adjacencyTable, d.ID))
		} else {
			m.journal.Put(record.Put(adjacencyTable, d.ID, records))
		}
	}
	clear(m.states.unsavedAdjacencies)
}

func (s *states) deviceRecord(d *device) store.Record {
	return record.Put(nodeTable, d.ID, nodeRecord{
		Name:     d.Name,
		Address:  d.Address,
		Junction: d.Junction,
		Window:   d.contact.Window.Record(s.clock),

		ListedAs:  d.listedAs,
		GatewayOf: d.gatewayOf,
		Assumed:   d.assumed,
	})
}

func (s *states) saveDevice(d *device) { s.journal.Put(s.deviceRecord(d)) }

// Checkpoint writes to the journal everything that changes by itself as time passes.
func (m *Monitor) Checkpoint() {
	m.saved = m.clock.Mono
	for _, d := range m.states.devices {
		if d.Polled {
			m.journal.PutEvidence(d.subject(), d.router.evidence)
		}
		if d.contact.Window != nil {
			m.journal.PutLater(m.states.deviceRecord(d))
		}
	}
	for _, l := range m.states.links {
		m.journal.PutEvidence(l.subject(), l.state.Evidence)
		if state := l.state.Record(); state.Ages() || l.Idle() > 0 {
			m.journal.PutLater(newLinkRecord(l, &m.settings).stored(l.ID))
		}
	}
	for id, w := range m.elsewhere {
		m.journal.PutLater(record.Put(elsewhereTable, id, w.Record(m.clock)))
	}
}
