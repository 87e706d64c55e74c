package monitor

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// A layout numbers the devices and links, and holds the part of a view that changes
// only with the topology or the settings.
type layout struct {
	devices []*device
	links   []*link
	outline *model.View
	// assumesGateway says that no gateway is declared or marked.
	assumesGateway bool
}

// AssumesGateway reports whether the gateway is one only because none is declared or marked.
func (m *Monitor) AssumesGateway() bool { return m.layout().assumesGateway }

func (m *Monitor) layout() *layout {
	if m.states.layout == nil {
		m.states.layout = m.newLayout()
	}
	return m.states.layout
}

func (m *Monitor) newLayout() *layout {
	v := &model.View{
		Interval:       m.clock.PollInterval,
		Lag:            m.clock.Lag(),
		HalfLife:       m.clock.HalfLife,
		FlapWindow:     m.clock.FlapWindow,
		RouterFailures: m.settings.RouterFailures,
		Searches:       &model.SearchCache{},
		Nodes:          make([]*model.Node, len(m.states.devices)),
		Links:          make([]*model.Link, len(m.states.links)),
	}
	y := &layout{outline: v}
	routerPrior := m.settings.RouterPrior()
	for i, d := range m.inventory.Devices() {
		m.states.devices[d.Key].index = i
		y.devices = append(y.devices, m.states.devices[d.Key])
		v.Nodes[i] = &model.Node{
			ID:       d.ID,
			Name:     d.Name,
			Address:  d.Address,
			Hardware: m.hardware[d.ID],
			Junction: d.Junction,
			Prior:    routerPrior,
		}
	}
	for i, l := range m.inventory.Links() {
		y.links = append(y.links, m.states.links[l.Key])
		m.states.links[l.Key].index = i
		shown := &model.Link{ID: l.ID}
		v.Links[i] = shown
		shown.Kind, shown.Prior = m.settings.describe(m.states.links[l.Key])
		for side := range l.Ends {
			e := &l.Ends[side]
			shown.Ends[side] = model.End{Node: m.states.devices[e.Device.Key].index, Port: e.Port, Unverified: e.Unverified}
		}
		if l.Swapped() {
			slices.Reverse(shown.Ends[:])
		}
	}
	v.Graph = model.NewGraph(len(v.Nodes), v.Links)

	m.feeds.chooseGateways(y)
	v.DeclareRisks(m.settings.Risks)
	return y
}

// View returns what the monitor now believes, in time linear in the network.
func (m *Monitor) View() *model.View {
	layout := m.layout()
	v := *layout.outline
	v.At = m.clock.Instant
	v.Version = m.states.version
	v.Shaped = m.states.shaped
	v.Repaired = m.states.repaired
	v.Discovering = m.discovering
	v.Suspected = m.suspected.risks
	v.Maintenance = m.Maintenance()
	v.Unmatched = slices.Concat(v.Unmatched, m.states.missingPorts(layout.links), m.unread)
	v.Losses = m.relay.unplacedLosses()
	m.feeds.addTo(&v)

	v.Nodes = cloneEach(v.Nodes)
	for i, d := range layout.devices {
		n := v.Nodes[i]
		n.Polled = d.Polled
		n.State = d.state
		n.Error = d.err
		n.Planned = d.contact.Window != nil
		n.Until = d.contact.Window.End(m.clock)
		n.Evidence = d.router.evidence
		n.Outdated = d.Outdated
		n.Vanished = m.feeds.hasVanished(d)
		n.Polls = d.contact.Polls
	}
	v.Links = cloneEach(v.Links)
	layout.outline.Links = v.Links // they serve as well, and the outline's own can be freed
	for i, l := range layout.links {
		shown := v.Links[i]
		shown.Sources = l.knownTo(m.settings.Sources)
		shown.Doubt = l.doubt
		shown.Reporters = l.reporters
		shown.Signal = l.signal()
		shown.Evidence = l.evidence()
		shown.Evidence.Failures = l.state.Evidence.Failures
		shown.Evidence.Observed = l.state.Evidence.Observed
		shown.Imported = model.Counts{Failures: l.imported.Failures, ObservedSeconds: l.imported.Observed}
		shown.Condition = l.state.Condition()
		shown.Until = l.state.Window.End(m.clock)
		shown.Timeline = l.state.Timeline()
		shown.Vouched = shown.Verdict != observe.Unknown && l.listedState() == shown.Verdict
		if l.Swapped() {
			shown.SwapEnds()
			slices.Reverse(shown.PortUp[:])
		}
	}
	v.JudgeSites()
	return &v
}

// cloneEach returns pointers to copies, which are allocated together.
func cloneEach[T model.Node | model.Link](originals []*T) []*T {
	copies := make([]T, len(originals))
	pointers := make([]*T, len(originals))
	for i, original := range originals {
		copies[i] = *original
		pointers[i] = &copies[i]
	}
	return pointers
}

// missingPorts explains each declared link that has never been seen because its
// device has no such port. Left unsaid, a slip would pass for a spare path.
func (s *states) missingPorts(links []*link) []model.Problem {
	var problems []model.Problem
	for _, l := range links {
		if l.state.LastKnown() != observe.Unknown || !l.Declared() {
			continue
		}
		for side := range l.Ends {
			e := &l.Ends[side]
			hasAnswered := s.devices[e.Device.Key].contact.Answered > model.Never
			if e.Unverified && e.Port != "" && hasAnswered {
				problems = append(problems, model.Problem{Part: "links", Message: fmt.Sprintf(
					"%s has no port %q, so link %s cannot be watched, and is taken to work: correct it under links, or remove it",
					e.Device.ID, e.Port, l.ID)})
				break
			}
		}
	}
	return problems
}
