package monitor

import (
	"slices"
	"time"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// A device is one of the inventory's, with its state.
type device struct {
	*inventory.Device
	contact linkstate.Device
	state   model.DeviceState
	// answeringSince is when the first of the polls began that it has now answered in a row.
	answeringSince time.Duration
	// err says why the last poll failed.
	err    string
	router router

	// listedAs has the ids by which feeds know it, and gatewayOf names the feed that marks it as one.
	listedAs  []string
	gatewayOf string
	// assumed says that it has been taken for the gateway, for want of any other.
	assumed bool
	// index is its place in the latest layout.
	index int
}

func (d *device) subject() store.Subject { return store.Subject{Kind: store.Device, ID: d.ID} }

// Read takes in one poll.
func (m *Monitor) Read(r *observe.Reading) {
	known := m.inventory.Device(r.Device)
	if known == nil || !known.Polled {
		return
	}
	d := m.states.devices[known.Key]
	if r.Err != nil {
		m.miss(d, r)
	} else {
		m.answer(d, r)
	}
	if m.states.foundLink {
		m.feeds.reconcile()
	}
}

func (m *Monitor) miss(d *device, r *observe.Reading) {
	if d.contact.Misses == 0 {
		m.states.version++
	}
	if !m.clock.Watching(d.contact.Polls, r.Began) || m.outOfSight(d) {
		d.router.excused = true
	}
	d.contact.Miss(r)
	d.err = r.Err.Error()
	if d.contact.Silent(m.clock.Timing) {
		m.states.setDeviceState(d, model.DeviceSilent)
	}
	for _, e := range d.Ends {
		l := m.states.links[e.Link.Key]
		l.state.Miss(e.Side, r)
		m.states.apply(l)
	}
	d.Silence()
	m.relay.pass(d, r)
}

func (m *Monitor) answer(d *device, r *observe.Reading) {
	if d.contact.Misses > 0 {
		m.states.version++
	}
	if d.contact.Misses > 0 || d.contact.Answered == model.Never {
		d.answeringSince = r.Began
	}
	if failed := d.router.answer(&d.contact, r, m.clock.Timing); failed {
		m.journal.PutEvidence(d.subject(), d.router.evidence)
	}
	d.contact.Answer(r)
	d.err = ""
	if r.Restarted {
		m.journal.Log("device restarted", d.ID, "")
	}
	m.states.setDeviceState(d, model.DeviceUp)

	m.inventory.Read(d.Device, r)
	for _, e := range d.Ends {
		l := m.states.links[e.Link.Key]
		if len(r.Unused) > 0 {
			l.state.KeepReports(func(source *observe.Kind, side int) bool { return side != e.Side || !slices.Contains(r.Unused, source) })
		}
		l.state.Hear(e.Side, r, e.Statements)
		m.states.apply(l)
	}
	m.relay.pass(d, r)
	for _, e := range d.Ends {
		m.checkAnswersOver(m.states.links[e.Link.Key])
	}
}

func (s *states) setDeviceState(d *device, state model.DeviceState) {
	if d.state == state {
		return
	}
	d.state = state
	s.version++
	switch state {
	case model.DeviceUp:
		s.journal.Log("device answers", d.ID, "")
	case model.DeviceSilent:
		s.journal.Log("device silent", d.ID, d.err)
	case model.DeviceUnknown:
	}
}

// startOrStopPolling follows a change in whether readings of a device are to be expected.
func (s *states) startOrStopPolling(d *device) {
	d.contact.Polled = d.Polled
	d.contact.Misses = 0
	d.err = ""
	s.version++
	s.setDeviceState(d, model.DeviceUnknown)
	for _, known := range d.Links() {
		s.connect(s.links[known.Key])
	}
	d.Silence()
	for _, a := range d.Reported() {
		for known := range a.Route.Links {
			if l := s.links[known.Key]; l != nil {
				s.connect(l)
			}
		}
	}
}
