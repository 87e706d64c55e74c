package monitor

import (
	"time"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// The monitor's tables in the store. Each is keyed by id.
const (
	nodeTable = "nodes"
	linkTable = "links"
	// elsewhereTable holds the maintenance declared on what only other daemons see.
	elsewhereTable = "followed-maintenance"
)

type nodeRecord struct {
	Name     string                  `json:"name,omitempty"`
	Address  string                  `json:"address,omitempty"`
	Junction bool                    `json:"junction,omitempty"`
	Window   *linkstate.WindowRecord `json:"maintenance,omitempty"`
}

type linkRecord struct {
	Ends [2]endRecord `json:"ends"`
	// Sources are those whose surveys have listed the link. See impliedSource for a record without any.
	Sources  []string      `json:"sources,omitempty"`
	Declared bool          `json:"static,omitempty"`
	Idle     time.Duration `json:"idle,omitempty"`
	linkstate.Record
}

type endRecord struct {
	Node       string `json:"node"`
	Port       string `json:"port,omitempty"`
	PortType   int    `json:"type,omitempty"`
	Unverified bool   `json:"hearsay,omitempty"`
	// PortState is the last word of the port's own status.
	PortState string `json:"said,omitempty"`
	// Tables holds the last word of each other source at this end, by the source's name.
	Tables map[string]string `json:"tables,omitempty"`
}

func (r *linkRecord) stored(id string) store.Record { return record.Put(linkTable, id, r) }

func (m *Monitor) linkRecord(l *link) *linkRecord {
	r := &linkRecord{Declared: l.Declared(), Idle: l.Idle(), Record: l.state.Record()}
	for side := range l.Ends {
		e := &l.Ends[side]
		r.Ends[side] = endRecord{Node: e.Device.ID, Port: e.Port, PortType: e.PortType, Unverified: e.Unverified}
	}
	for _, w := range l.Witnesses {
		if w.Side == inventory.InSurvey {
			r.Sources = append(r.Sources, w.Source.Name)
		}
	}
	portSource := m.settings.firstSource(readsPorts)
	for _, report := range l.state.Reports() {
		end := &r.Ends[report.Side]
		if report.Source == portSource {
			end.PortState = report.State.String()
			continue
		}
		if end.Tables == nil {
			end.Tables = map[string]string{}
		}
		end.Tables[report.Source.Name] = report.State.String()
	}
	return r
}

func (s *states) deviceRecord(d *device) store.Record {
	return record.Put(nodeTable, d.ID, nodeRecord{
		Name:     d.Name,
		Address:  d.Address,
		Junction: d.Junction,
		Window:   d.contact.Window.Record(s.clock),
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
			m.journal.PutLater(m.linkRecord(l).stored(l.ID))
		}
	}
	for id, w := range m.elsewhere {
		m.journal.PutLater(record.Put(elsewhereTable, id, w.Record(m.clock)))
	}
}
