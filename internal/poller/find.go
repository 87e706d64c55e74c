package poller

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
)

// findings are what all the sources together found for one survey.
type findings struct {
	// batches holds those of the declared sources first.
	batches  []observe.Batch
	devices  []collector.Device
	same     map[string]string
	segments []collector.Segment
	verdicts []*collector.Verdict
}

// find runs the sources that find links. The declared ones go first, so that the
// others can recognise a device that only the operator has named.
func (s *surveyor) find(now time.Time) *findings {
	config := &s.pool.config
	network := &source.Network{Declared: config.Links, Include: config.Include, Ignore: config.Ignore}
	network.Known = s.known
	network.Lasting = s.waiting.lasting(s.pool.polled, now)
	for _, t := range s.pool.targets {
		id := t.agent.ID()
		if id != "" {
			name := s.registry.Device(id).Name
			device := source.PolledDevice{ID: id, Address: t.device.Address, Name: name, Inventory: t.inventory}
			network.Polled = append(network.Polled, device)
		}
	}
	for _, segment := range s.registry.Segments(now) {
		network.Segments = append(network.Segments, segmentToPair(segment))
	}

	found := &findings{same: map[string]string{}}
	for _, finder := range s.sources {
		if finder.Find != nil && finder.Kind.Declared {
			found.add(finder.Kind, finder.Find(network))
		}
	}
	found.devices = s.knownDevices(found.batches)
	for _, finder := range s.sources {
		if finder.Find != nil && !finder.Kind.Declared {
			network.Devices = found.devices
			found.add(finder.Kind, finder.Find(network))
		}
	}
	s.waiting.note(found.verdicts, now)
	return found
}

// add takes in what one source found.
func (f *findings) add(kind *observe.Kind, more source.Findings) {
	f.batches = append(f.batches, observe.Batch{Kind: kind, Complete: true, Seen: slices.Clone(more.Links), Refuted: more.Refuted})
	f.segments = append(f.segments, more.Segments...)
	f.verdicts = append(f.verdicts, more.Verdicts...)
	maps.Copy(f.same, more.Same)

	position := make(map[string]int, len(f.devices))
	for i := range f.devices {
		position[f.devices[i].ID] = i
	}
	for _, d := range more.Devices {
		if i, ok := position[d.ID]; ok {
			f.devices[i] = d
		} else {
			f.devices = append(f.devices, d)
		}
	}
}

// knownDevices lists what is known of each device: the polled ones, those at the
// ends of the declared links, and then the other neighbours that are remembered.
func (s *surveyor) knownDevices(declared []observe.Batch) []collector.Device {
	var devices []collector.Device
	listed := map[string]bool{}
	add := func(d collector.Device) {
		if listed[d.ID] {
			return
		}
		listed[d.ID] = true
		known := s.registry.Device(d.ID)
		d.Name = known.Name
		d.Chassis = known.Chassis
		if known.Advertised.IsValid() {
			d.Addresses = append(d.Addresses, known.Advertised)
		}
		devices = append(devices, d)
	}
	for _, t := range s.pool.targets {
		if t.agent.ID() == "" {
			continue
		}
		if t.agent.DuplicateOf() != "" {
			listed[t.agent.ID()] = true // a second name for a device would double its links
			continue
		}
		add(t.describe())
	}
	for link := range linksIn(declared) {
		add(collector.Device{ID: link.Near.Device})
		add(collector.Device{ID: link.Far.Device})
	}
	for _, known := range s.registry.Devices() {
		add(collector.Device{ID: known.ID, Overheard: true})
	}
	return devices
}

// describe returns what polling has shown of the target's device.
func (t *target) describe() collector.Device {
	d := collector.Device{ID: t.agent.ID(), Inventory: t.usedNeighbors(), Silent: t.agent.Silent, Down: t.down}
	addr := t.endpoint().Addr()
	if addr.IsValid() {
		d.Addresses = []netip.Addr{addr}
	}
	return d
}

// usedNeighbors returns the target's inventory, without the neighbours of any protocol that is turned off.
func (t *target) usedNeighbors() *collector.Inventory {
	if t.inventory == nil || t.device.Sources == nil {
		return t.inventory
	}
	isUsed := func(protocol string) bool {
		family, _, _ := strings.Cut(protocol, "-")
		return slices.Contains(t.device.Sources, family)
	}
	inventory := *t.inventory
	inventory.Neighbors = slices.DeleteFunc(slices.Clone(inventory.Neighbors), func(n collector.Neighbor) bool {
		return !slices.ContainsFunc(n.Protocols, isUsed)
	})
	return &inventory
}

// linksIn yields the links of all the batches.
func linksIn(batches []observe.Batch) iter.Seq[*observe.Observation] {
	return func(yield func(*observe.Observation) bool) {
		for _, batch := range batches {
			for i := range batch.Seen {
				if !yield(&batch.Seen[i]) {
					return
				}
			}
		}
	}
}

func segmentToPair(remembered registry.Segment) collector.Segment {
	segment := collector.Segment{ID: remembered.ID}
	for _, m := range remembered.Members {
		end := collector.End{Node: m.Device, Port: m.Port, Type: m.PortType, Hearsay: m.Unverified}
		segment.Members = append(segment.Members, end)
	}
	return segment
}

func segmentToRemember(found collector.Segment) registry.Segment {
	segment := registry.Segment{ID: found.ID}
	for _, end := range found.Members {
		m := registry.Member{Device: end.Node, Port: end.Port, PortType: end.Type, Unverified: end.Hearsay}
		segment.Members = append(segment.Members, m)
	}
	return segment
}
