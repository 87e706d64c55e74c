package poller

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
)

// A surveyor makes surveys. It has the sources find links, and keeps the registry
// up to date with what they find. Only Run's goroutine may use it.
type surveyor struct {
	pool     *pool
	registry *registry.Registry
	sources  []source.Source
	warner   warner
	// known holds the links that the monitor remembers.
	known   observe.Known
	waiting waitingPorts

	// last is the latest survey, without its renames. It is nil before the first.
	last *observe.Survey
	// announced holds the ids of its devices.
	announced map[string]bool
	// heldBack says that some device had yet to be discovered, so that no new neighbour was admitted.
	heldBack bool
}

func newSurveyor(p *pool, sources []source.Source, log *slog.Logger) *surveyor {
	return &surveyor{pool: p, registry: p.registry, sources: sources, warner: warner{log: log}}
}

// survey makes a new survey, and reports whether it has anything new to tell.
func (s *surveyor) survey(ctx context.Context, now time.Time) (event Event, changed bool) {
	s.pool.identifyUnassigned()
	s.registry.MergeIntroduced()
	s.pool.changed = false

	polled := map[string]*target{}
	for _, t := range s.pool.targets {
		t.announcedAs = t.agent.ID()
		if t.announcedAs != "" {
			polled[t.announcedAs] = t
		}
	}
	s.pool.polled = polled
	found := s.find(now)
	s.mergeNeighbors(found)
	s.pool.crawl(ctx, found.verdicts, polled)
	s.warner.warn(warningsOf(s.pool, found.verdicts))
	survey := s.describe(found, polled, now)

	event = Event{Survey: new(*survey), Records: s.registry.TakeRecords()}
	event.Survey.Renamed = s.registry.TakeRenames()
	changed = len(event.Records) > 0 || !reflect.DeepEqual(event.Survey, s.last)
	s.last = survey
	s.announced = make(map[string]bool, len(survey.Devices))
	for _, d := range survey.Devices {
		s.announced[d.ID] = true
	}
	return event, changed
}

// mergeNeighbors merges the neighbours that turned out to be other devices.
func (s *surveyor) mergeNeighbors(found *findings) {
	merged := map[string]bool{}
	for _, id := range slices.Sorted(maps.Keys(found.same)) {
		if s.registry.MergeNeighbor(id, found.same[id]) {
			merged[id] = true
			s.pool.changed = true // the sources have yet to see the two as one
		}
	}
	found.devices = slices.DeleteFunc(found.devices, func(d collector.Device) bool { return merged[d.ID] })
}

// describe makes a survey of what was found, and has the registry remember what
// the survey lists.
func (s *surveyor) describe(found *findings, polled map[string]*target, now time.Time) *observe.Survey {
	s.noteDiscovering()
	survey := &observe.Survey{Devices: s.polledDevices(polled), Undiscovered: s.heldBack}
	survey.Discovering = s.heldBack || s.pool.awaitsTables()
	survey.Batches = found.batches
	applyDeclared(survey.Batches)
	newAdmission(s.registry, polled, s.heldBack).holdBack(survey.Batches)
	for link := range linksIn(survey.Batches) {
		describeLayers(&link.Near, polled)
		describeLayers(&link.Far, polled)
	}

	seen := s.seenDevices(survey.Batches)
	for _, d := range found.devices {
		if polled[d.ID] == nil && !seen[d.ID] {
			continue
		}
		if polled[d.ID] == nil {
			survey.Devices = append(survey.Devices, unpolledDevice(d))
		}
		// One that is only declared has nothing to be remembered by, until it is heard.
		if d.Overheard || len(d.Chassis) > 0 || s.registry.Remembers(d.ID) {
			s.registry.NoteDevice(d.ID, d.Name, d.Chassis)
		}
	}
	for _, segment := range found.segments {
		if seen[segment.ID] {
			survey.Devices = append(survey.Devices, observe.Device{ID: segment.ID, Junction: true})
			s.registry.NoteSegment(segmentToRemember(segment), now)
		}
	}
	if !s.heldBack {
		s.registry.Prune(seen)
	}
	survey.Identities = s.registry.Identities()
	return survey
}

// noteDiscovering has the tables read again once the last device has been discovered. Until
// then, their rows could make no links.
func (s *surveyor) noteDiscovering() {
	wasHeldBack := s.heldBack
	s.heldBack = s.pool.discovering()
	if !wasHeldBack || s.heldBack {
		return
	}
	for _, t := range s.pool.targets {
		if t.tablesUnread || len(t.leads) > 0 {
			signal(t.pollNow)
		}
	}
}

// describeLayers says what a link's port rides on, if its device is polled.
func describeLayers(end *observe.Endpoint, polled map[string]*target) {
	t := polled[end.Device]
	located := observe.Endpoint{Port: end.Port}
	if t != nil && !end.Unverified && t.profile.Locate(&located) {
		end.Logical = located.Logical
		end.Tunnel = located.Tunnel
		end.Over = located.Over
	}
}

// seenDevices returns the ids at the ends of the links that were found, and those
// that the devices' tables last named.
func (s *surveyor) seenDevices(batches []observe.Batch) map[string]bool {
	seen := map[string]bool{}
	for link := range linksIn(batches) {
		seen[link.Near.Device] = true
		seen[link.Far.Device] = true
	}
	for _, t := range s.pool.targets {
		// One that has been merged or forgotten is named anew at the next poll.
		t.named = slices.DeleteFunc(t.named, func(id string) bool { return !s.registry.Remembers(id) })
		for _, id := range t.named {
			seen[id] = true
		}
	}
	return seen
}

// polledDevices lists the polled devices in the order of their targets. One with
// two addresses takes the place of the first.
func (s *surveyor) polledDevices(polled map[string]*target) []observe.Device {
	var devices []observe.Device
	listed := map[string]bool{}
	for _, place := range s.pool.targets {
		id := cmp.Or(place.agent.ID(), place.agent.DuplicateOf())
		t := polled[id]
		if t == nil || listed[id] {
			continue
		}
		listed[id] = true
		devices = append(devices, observe.Device{
			ID:         id,
			Name:       s.registry.Device(id).Name,
			Address:    t.device.Address,
			Polled:     true,
			Configured: t.agent.Configured,
		})
	}
	return devices
}

func unpolledDevice(d collector.Device) observe.Device {
	device := observe.Device{ID: d.ID, Name: d.Name, Configured: !d.Overheard}
	if len(d.Addresses) > 0 {
		device.Address = d.Addresses[0].String()
	}
	return device
}
