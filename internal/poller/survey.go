package poller

import (
	"cmp"
	"context"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
)

// segmentMemory is how long a shared segment with two members left stays one.
// Its others are more likely down than gone.
const segmentMemory = 24 * time.Hour

// refresh pairs the inventories again. It returns the survey if that has changed.
func (p *Poller) refresh(ctx context.Context) *Survey {
	for _, t := range slices.Clone(p.targets) {
		if t.id == "" && t.inventory != nil && !t.silent && !t.retired {
			p.identify(t)
		}
	}
	p.outdated = false
	holders := map[string]*target{}
	for _, t := range p.targets {
		if t.announced = t.id; t.id != "" {
			holders[t.id] = t
		}
	}
	pairing := collector.Pair(p.devices(holders), collector.Rules{
		Include: p.config.Include, Ignore: p.config.Ignore, Segments: p.segments(),
	})
	for _, from := range slices.Sorted(maps.Keys(pairing.Same)) {
		p.rename(from, pairing.Same[from])
	}
	p.crawl(ctx, pairing.Verdicts, holders)
	p.warn(pairing.Verdicts)

	survey := p.describe(pairing, holders)
	unchanged := len(p.roster.renamed) == 0 && reflect.DeepEqual(survey, p.survey)
	p.survey = survey
	p.plan()
	p.traps.expect(p.targets, p.config.TrapCommunity)
	if unchanged {
		return nil
	}
	announced := *survey
	announced.Renamed, p.roster.renamed = p.roster.renamed, nil
	return &announced
}

// devices lists what is known of each node, the polled ones first.
func (p *Poller) devices(holders map[string]*target) []collector.Device {
	var devices []collector.Device
	listed := map[string]bool{}
	add := func(d collector.Device) {
		if known := p.roster.known[d.ID]; known != nil {
			d.Name, d.Chassis = known.Name, known.Chassis
		}
		if !listed[d.ID] {
			devices, listed[d.ID] = append(devices, d), true
		}
	}
	for _, t := range p.targets {
		switch {
		case t.id != "" && t.sameAs != "":
			listed[t.id] = true // a second name for a device would double its links
		case t.id != "":
			d := collector.Device{ID: t.id, Inventory: t.inventory, Silent: t.silent, Down: t.down}
			if addr := t.endpoint().Addr(); addr.IsValid() {
				d.Addresses = []netip.Addr{addr}
			}
			add(d)
		}
	}
	for _, link := range p.config.Links {
		add(collector.Device{ID: p.nodeNamed(link.A, holders)})
		add(collector.Device{ID: p.nodeNamed(link.B, holders)})
	}
	for _, id := range slices.Sorted(maps.Keys(p.roster.known)) {
		if p.roster.known[id].Members == nil {
			add(collector.Device{ID: id, Overheard: true})
		}
	}
	return devices
}

// segments returns the shared segments that are still remembered.
func (p *Poller) segments() (segments []collector.Segment) {
	for _, id := range slices.Sorted(maps.Keys(p.roster.known)) {
		members := p.roster.known[id].Members
		if members == nil {
			continue
		}
		if _, ok := p.roster.crowded[id]; !ok {
			p.roster.crowded[id] = time.Now()
		}
		if time.Since(p.roster.crowded[id]) < segmentMemory {
			segments = append(segments, collector.Segment{ID: id, Members: members})
		} else {
			delete(p.roster.known, id)
			delete(p.roster.crowded, id)
		}
	}
	return segments
}

// describe makes a survey of a pairing, and brings the roster up to date with it.
func (p *Poller) describe(pairing *collector.Pairing, holders map[string]*target) *Survey {
	s := &Survey{Links: p.links(pairing, holders)}
	linked := map[string]bool{}
	for _, link := range s.Links {
		linked[link.A.Node], linked[link.B.Node] = true, true
	}
	listed := map[string]bool{}
	for _, t := range p.targets {
		if t = holders[cmp.Or(t.id, t.sameAs)]; t != nil && !listed[t.id] {
			n := Node{ID: t.id, Address: t.device.Address, Polled: true, Configured: t.configured}
			if known := p.roster.known[t.id]; known != nil {
				n.Name = known.Name
			}
			s.Nodes, listed[t.id] = append(s.Nodes, n), true
		}
	}
	prune := p.watched != nil && !p.waiting()
	for _, d := range pairing.Devices {
		if linked[d.ID] && !listed[d.ID] {
			s.Nodes = append(s.Nodes, unpolled(d))
		}
		if _, watched := p.watched[d.ID]; linked[d.ID] || listed[d.ID] {
			p.note(d)
		} else if prune && !watched {
			delete(p.roster.known, d.ID)
		}
	}
	for _, segment := range pairing.Segments {
		if linked[segment.ID] {
			s.Nodes = append(s.Nodes, Node{ID: segment.ID, Junction: true})
			p.noteSegment(segment)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(p.roster.known)) {
		s.Identities = append(s.Identities, *p.roster.known[id])
	}
	return s
}

func unpolled(d collector.Device) Node {
	n := Node{ID: d.ID, Name: d.Name, Configured: !d.Overheard}
	if len(d.Addresses) > 0 {
		n.Address = d.Addresses[0].String()
	}
	return n
}

// note remembers what was heard of a node.
func (p *Poller) note(d collector.Device) {
	switch known := p.roster.known[d.ID]; {
	case known != nil:
		known.Name, known.Chassis = d.Name, d.Chassis
	case d.Overheard || len(d.Chassis) > 0:
		p.roster.known[d.ID] = &Identity{ID: d.ID, Name: d.Name, Chassis: d.Chassis}
	}
}

func (p *Poller) noteSegment(segment collector.Segment) {
	if len(segment.Members) > 2 {
		p.roster.crowded[segment.ID] = time.Now()
	}
	members := slices.Clone(segment.Members)
	if known := p.roster.known[segment.ID]; known != nil {
		absent := slices.DeleteFunc(slices.Clone(known.Members), func(old End) bool {
			return slices.ContainsFunc(members, func(e End) bool { return e.Node == old.Node })
		})
		members = append(members, absent...)
	}
	slices.SortFunc(members, func(a, b End) int { return cmp.Compare(a.String(), b.String()) })
	p.roster.known[segment.ID] = &Identity{ID: segment.ID, Members: members}
}

// waiting reports whether some device has yet to be discovered or to fail.
func (p *Poller) waiting() bool {
	return slices.ContainsFunc(p.targets, func(t *target) bool { return t.pending })
}

// plan tells each target which ports to poll, and how often.
func (p *Poller) plan() {
	ports := map[string][]string{}
	for _, link := range p.survey.Links {
		ports[link.A.Node] = append(ports[link.A.Node], link.A.Port)
		ports[link.B.Node] = append(ports[link.B.Node], link.B.Port)
	}
	for _, t := range p.targets {
		names := slices.Concat(ports[t.id], p.watched[t.id])
		slices.Sort(names)
		names = slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })

		now := p.schedule(t, names)
		old := t.schedule.Swap(now)
		if now.poll != old.poll || now.standby != old.standby {
			signal(t.replan)
		}
		// A new port is polled at once, and so is each when they can first be found.
		if t.inventory != nil && !t.silent && !now.standby && (!old.discovered || !subset(names, old.ports)) {
			signal(t.pollNow)
		}
	}
}

func subset(names, sorted []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		_, found := slices.BinarySearch(sorted, name)
		return !found
	})
}

func (p *Poller) schedule(t *target, ports []string) *schedule {
	return &schedule{
		epoch: p.epoch, poll: p.config.PollInterval, discover: p.config.DiscoveryInterval,
		ports: ports, standby: t.id == "" && !t.pending, discovered: t.inventory != nil,
	}
}
