package monitor

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// states holds the state of each device and link of the inventory, under its key. It is
// the inventory's listener, which is how the two stay in step.
type states struct {
	clock   *linkstate.Clock
	journal *journal.Journal

	devices map[inventory.Key]*device
	links   map[inventory.Key]*link
	// listed has the devices by the ids that feeds know them by.
	listed map[string]*device
	// foundLink says that a source other than a feed has found one since the feeds were last looked at.
	foundLink bool
	// suspects are the links whose failure waits for word from the far end.
	suspects map[*link]struct{}
	// unsaved are the links whose records are out of date.
	unsaved map[*link]struct{}
	// unsavedAdjacencies are the devices whose adjacencies' records are.
	unsavedAdjacencies map[*inventory.Device]struct{}
	// orphans is stored evidence that has yet to find its link or device. If the record
	// was lost to damage, it goes to whatever is next found under the same id.
	orphans map[store.Subject]estimator.Evidence
	// importedOrphans is the same for imported evidence.
	importedOrphans map[store.Subject]estimator.Evidence

	// version counts the changes that a view would show, estimates aside.
	version uint64
	// shaped is when the topology last changed, and repaired when a link last came back.
	shaped, repaired time.Duration
	// layout is nil when it has to be made again.
	layout *layout

	requests Requests
	// rewatch says that the ports to poll have changed.
	rewatch bool
}

func newStates(clock *linkstate.Clock, j *journal.Journal) *states {
	return &states{
		clock:    clock,
		journal:  j,
		devices:  map[inventory.Key]*device{},
		links:    map[inventory.Key]*link{},
		listed:   map[string]*device{},
		suspects: map[*link]struct{}{},
		unsaved:  map[*link]struct{}{},
		orphans:  map[store.Subject]estimator.Evidence{},
		shaped:   clock.Mono,

		importedOrphans:    map[store.Subject]estimator.Evidence{},
		unsavedAdjacencies: map[*inventory.Device]struct{}{},
		repaired:           clock.Mono,
	}
}

// invalidate notes a change to something that the layout holds.
func (s *states) invalidate() {
	s.version++
	s.layout = nil
}

// reshape notes that the topology has changed.
func (s *states) reshape() {
	s.invalidate()
	s.shaped = s.clock.Mono
	s.rewatch = true
}

// adopt returns the stored evidence that waits for a link or a device, or none.
func (s *states) adopt(subject store.Subject) estimator.Evidence {
	evidence := s.orphans[subject]
	delete(s.orphans, subject)
	return evidence
}

// DeviceAdded implements inventory.Listener.
func (s *states) DeviceAdded(known *inventory.Device) {
	d := &device{Device: known, contact: linkstate.NewDevice(), state: model.DeviceUnknown}
	d.router.evidence = s.adopt(d.subject())
	s.devices[d.Key] = d
	s.reshape()
}

// DeviceChanged implements inventory.Listener.
func (s *states) DeviceChanged(known *inventory.Device, before observe.Device) {
	d := s.devices[known.Key]
	if d.Name != before.Name || d.Address != before.Address || d.Junction != before.Junction {
		s.reshape()
		s.saveDevice(d)
	}
	if d.Polled != before.Polled {
		s.startOrStopPolling(d)
	}
}

// DeviceRenamed implements inventory.Listener.
func (s *states) DeviceRenamed(from, to *inventory.Device, oldID string) {
	survivor := s.devices[to.Key]
	if from != to {
		merged := s.devices[from.Key]
		delete(s.devices, from.Key)
		survivor.contact.Window = cmp.Or(survivor.contact.Window, merged.contact.Window)
		survivor.gatewayOf = cmp.Or(survivor.gatewayOf, merged.gatewayOf)
		for _, id := range merged.listedAs {
			s.listAs(survivor, id)
		}
		survivor.router.evidence = cmp.Or(survivor.router.evidence, merged.router.evidence)
	}
	s.journal.Put(record.Delete(nodeTable, oldID))
	if len(from.Adjacencies()) > 0 {
		s.journal.Put(record.Delete(adjacencyTable, oldID))
	}
	s.journal.RenameNode(oldID, to.ID)
	s.journal.Log("device renamed", to.ID, "it was "+oldID)
	s.saveDevice(survivor)
	s.reshape()
}

// DeviceDropped implements inventory.Listener.
func (s *states) DeviceDropped(d *inventory.Device) {
	for _, id := range s.devices[d.Key].listedAs {
		delete(s.listed, id)
	}
	delete(s.devices, d.Key)
	s.journal.Put(record.Delete(nodeTable, d.ID))
	if _, changed := s.unsavedAdjacencies[d]; changed {
		s.journal.Put(record.Delete(adjacencyTable, d.ID))
	}
	s.journal.ForgetNode(d.ID)
	s.requests.Forget = append(s.requests.Forget, d.ID)
	s.reshape()
}

// LinkAdded implements inventory.Listener.
func (s *states) LinkAdded(known *inventory.Link) {
	l := s.newLink(known)
	s.foundLink = s.foundLink || !l.FeedOnly()
	s.journal.Log("link found", l.ID, "")
	s.unsaved[l] = struct{}{}
	s.connect(l)
	s.reshape()
}

// LinkChanged implements inventory.Listener.
func (s *states) LinkChanged(known *inventory.Link, oldID string) {
	l := s.links[known.Key]
	if l.ID != oldID {
		s.journal.Put(record.Delete(linkTable, oldID))
		s.journal.RenameLink(oldID, l.ID)
		s.journal.Log("link renamed", l.ID, "it was "+oldID)
	}
	s.unsaved[l] = struct{}{}
	s.connect(l)
	s.reshape()
}

// LinkDropped implements inventory.Listener.
func (s *states) LinkDropped(known *inventory.Link, why string) {
	s.remove(s.links[known.Key])
	s.journal.ForgetLink(known.ID)
	s.journal.Log("link forgotten", known.ID, why)
}

// LinkRetired implements inventory.Listener. Nobody asked for the link to go, so any history
// worth having stays in the store, and is the link's again if it comes back.
func (s *states) LinkRetired(known *inventory.Link) {
	why := "other links explain its neighbours, or it has none left"
	if known.FeedOnly() {
		why = "no site depends on it"
	}
	l := s.links[known.Key]
	evidence := l.evidence()
	if evidence.Failures == 0 && evidence.Observed < time.Hour.Seconds() {
		s.LinkDropped(known, why)
		return
	}
	s.remove(l)
	s.orphans[l.subject()] = l.state.Evidence
	s.importedOrphans[l.subject()] = l.imported
	s.journal.PutEvidence(l.subject(), l.state.Evidence)
	s.journal.Log("link retired", l.ID, why)
}

// Observed implements inventory.Listener.
func (s *states) Observed(known *inventory.Link) float64 {
	return s.links[known.Key].evidence().Observed
}

func (s *states) remove(l *link) {
	delete(s.links, l.Key)
	delete(s.suspects, l)
	delete(s.unsaved, l)
	s.journal.Put(record.Delete(linkTable, l.ID))
	s.reshape()
}

// LinkRerouted implements inventory.Listener.
func (s *states) LinkRerouted(known *inventory.Link) {
	l := s.links[known.Key]
	radio := slices.ContainsFunc(l.Adjacencies, func(a *inventory.Adjacency) bool { return a.Source.Radio })
	if radio != l.radio {
		l.radio = radio
		s.invalidate()
	}
	l.state.KeepReports(l.speaksOf)
	s.connect(l)
}

// AdjacenciesChanged implements inventory.Listener.
func (s *states) AdjacenciesChanged(d *inventory.Device) { s.unsavedAdjacencies[d] = struct{}{} }
