package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/sorting"
)

// Survey takes in the network as the devices now describe it. A known link that it
// lacks stays known, unless one of its ports now leads somewhere else, or it has been
// refuted, or it was declared and has been withdrawn.
func (inv *Inventory) Survey(s *observe.Survey, declarations Declarations) {
	for _, r := range s.Renamed {
		inv.rename(r.From, r.To)
	}
	listed := make(map[string]observe.Device, len(s.Devices))
	for _, d := range s.Devices {
		listed[d.ID] = d
	}
	var sightings []*sighting
	for _, batch := range s.Batches {
		for _, seen := range batch.Seen {
			sighting := surveySighting(batch.Kind, seen, listed)
			inv.followSegment(sighting, listed)
			sightings = append(sightings, sighting)
		}
	}

	// A neighbour that is not polled is added only with a link.
	for _, d := range s.Devices {
		if d.Polled || inv.devices[d.ID] != nil {
			inv.admit(d)
		}
	}
	if len(s.Devices) > 0 {
		inv.first = inv.devices[s.Devices[0].ID]
	}
	inv.discovering = s.Undiscovered
	inv.takeSightings(sightings, inv.refutedLinks(s.Batches), declarations)
	for id, d := range inv.devices {
		if _, ok := listed[id]; !ok {
			inv.admit(observe.Device{ID: id, Junction: d.Junction})
		}
		inv.prune(d)
	}
	inv.surveyed = true
	inv.adjacencies.routesOutdated = inv.adjacencies.routesOutdated || len(inv.adjacencies.all) > 0
	inv.Reroute()
}

// surveySighting returns a sighting with any segment as its second end. A segment has no ports.
func surveySighting(source *observe.Kind, seen observe.Observation, listed map[string]observe.Device) *sighting {
	s := &sighting{source: source, ends: [2]observe.Endpoint{seen.Near, seen.Far}, doubt: seen.Doubt}
	if listed[seen.Near.Device].Junction {
		slices.Reverse(s.ends[:])
	}
	for side, end := range s.ends {
		s.devices[side] = listed[end.Device]
		s.devices[side].ID = end.Device
		if s.devices[side].Junction {
			s.ends[side] = observe.Endpoint{Device: end.Device, PortType: end.PortType}
		}
	}
	return s
}

// takeSightings matches a survey's links with the known ones, and adds the rest.
func (inv *Inventory) takeSightings(sightings []*sighting, refuted map[*Link]bool, declarations Declarations) {
	for _, l := range inv.links {
		for i := range l.Witnesses {
			l.Witnesses[i].listed = false
		}
	}
	claims := inv.portClaims(sightings)

	stillDormant := map[portID]sighting{}
	sightings = slices.DeleteFunc(sightings, func(s *sighting) bool {
		return inv.match(s, bothPorts) != nil || inv.replaceAttachment(s, refuted) || inv.matchSegmentRemnant(s) || inv.keepDormant(s, stillDormant)
	})
	inv.dormant = stillDormant
	sightings = slices.DeleteFunc(sightings, func(s *sighting) bool { return inv.match(s, onePort) != nil })

	for _, l := range inv.links {
		switch {
		case refuted[l] && !l.inLatestSurvey() && !inv.discovering: // the link that replaces it may be yet to come
			inv.detach(l)
			inv.listener.LinkRetired(l)
		case claims.displace(l):
			inv.dropLink(l, "one of its ports leads somewhere else")
		default:
			inv.DropIfWithdrawn(l, declarations)
		}
	}
	for _, s := range sightings {
		inv.add(s)
	}
}

// portClaims holds, for each port, the sightings of sources that see exactly one link there.
type portClaims map[portID][]*sighting

func (inv *Inventory) portClaims(sightings []*sighting) portClaims {
	claims := make(portClaims, 2*len(sightings))
	for _, s := range sightings {
		for _, end := range s.ends {
			if end.Port != "" && !end.Unverified && !s.source.SharedPorts {
				port := portID{inv.devices[end.Device], end.Port}
				claims[port] = append(claims[port], s)
			}
		}
	}
	return claims
}

// displace reports whether a link has been recabled: no survey's source lists it, and one of its
// ports leads somewhere else. Only the operator, or a source that knew the link, can say
// so. Any other may be seeing a second link on the port, while this one is merely down.
func (claims portClaims) displace(l *Link) bool {
	if l.inLatestSurvey() || l.Derived() || l.FeedOnly() {
		return false
	}
	sharesPorts := slices.ContainsFunc(l.Witnesses, func(w Witness) bool { return w.Source.SharedPorts })
	for side := range l.Ends {
		for _, s := range claims[l.Ends[side].port()] {
			knewIt := l.witness(s.source) != nil && !s.isSibling(&l.Ends[side])
			if !sharesPorts && (knewIt || s.source.Declared) {
				return true
			}
		}
	}
	return false
}

// isSibling reports whether a sighting at a link's end may be another member of the
// same aggregate: it leads to another of the far device's own ports.
func (s *sighting) isSibling(near *End) bool {
	far := near.Far()
	isAggregate := ident.RoleOf(near.Port, near.PortType) == ident.Aggregate
	return isAggregate && !far.Logical && (s.ends[0].Device == far.Device.ID || s.ends[1].Device == far.Device.ID)
}

// Known returns the links, for the next survey to go by.
func (inv *Inventory) Known() (known observe.Known) {
	var links []*Link
	for _, l := range inv.links {
		if !l.FeedOnly() {
			links = append(links, l)
		}
	}
	sorting.Sort(links, compareLinks)
	for _, l := range links {
		ends := observe.Observation{Near: l.Ends[0].Endpoint(), Far: l.Ends[1].Endpoint()}
		if l.Derived() {
			known.Derived = append(known.Derived, ends)
		} else {
			known.Surveyed = append(known.Surveyed, ends)
		}
	}
	return known
}

// refutedLinks returns the known links that the batches show to be no cables. The operator's word stands.
func (inv *Inventory) refutedLinks(batches []observe.Batch) map[*Link]bool {
	refuted := map[*Link]bool{}
	for _, batch := range batches {
		for i := range batch.Refuted {
			near, far := &batch.Refuted[i].Near, &batch.Refuted[i].Far
			d := inv.devices[near.Device]
			if d == nil {
				continue
			}
			for _, e := range d.Ends {
				sameEnds := e.Port == near.Port && e.Far().Device.ID == far.Device && e.Far().Port == far.Port
				if sameEnds && e.Link.witness(batch.Kind) != nil && !e.Link.Declared() {
					refuted[e.Link] = true
				}
			}
		}
	}
	return refuted
}

func (l *Link) inLatestSurvey() bool {
	return slices.ContainsFunc(l.Witnesses, isListed)
}
