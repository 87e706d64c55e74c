package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// Survey takes in the network as the devices now describe it. A known link that it
// lacks stays known, unless one of its ports now leads somewhere else, or it was
// declared and has been withdrawn.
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
	inv.takeSightings(sightings, declarations)
	for id, d := range inv.devices {
		if _, ok := listed[id]; !ok {
			inv.admit(observe.Device{ID: id, Junction: d.Junction})
		}
		inv.prune(d)
	}
	inv.surveyed = true
	inv.discovering = s.Undiscovered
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
func (inv *Inventory) takeSightings(sightings []*sighting, declarations Declarations) {
	for _, l := range inv.links {
		for i := range l.Witnesses {
			l.Witnesses[i].listed = false
		}
	}
	claims := inv.portClaims(sightings)

	stillDormant := map[portID]sighting{}
	sightings = slices.DeleteFunc(sightings, func(s *sighting) bool {
		return inv.match(s, bothPorts) != nil || inv.matchSegmentRemnant(s) || inv.keepDormant(s, stillDormant)
	})
	inv.dormant = stillDormant
	sightings = slices.DeleteFunc(sightings, func(s *sighting) bool { return inv.match(s, onePort) != nil })

	for _, l := range inv.links {
		if claims.displace(l) {
			inv.dropLink(l, "one of its ports leads somewhere else")
		} else {
			inv.DropIfWithdrawn(l, declarations)
		}
	}
	for _, s := range sightings {
		inv.add(s)
	}
}

// portClaims holds, for each port, the sources that see exactly one link there.
type portClaims map[portID][]*observe.Kind

func (inv *Inventory) portClaims(sightings []*sighting) portClaims {
	claims := make(portClaims, 2*len(sightings))
	for _, s := range sightings {
		for _, end := range s.ends {
			if end.Port != "" && !end.Unverified && !s.source.SharedPorts {
				port := portID{inv.devices[end.Device], end.Port}
				claims[port] = append(claims[port], s.source)
			}
		}
	}
	return claims
}

// displace reports whether a link has been recabled: no survey's source lists it, and one of its
// ports leads somewhere else. Only the operator, or a source that knew the link, can say
// so. Any other may be seeing a second link on the port, while this one is merely down.
func (claims portClaims) displace(l *Link) bool {
	if l.inLatestSurvey() || l.Derived() {
		return false
	}
	sharesPorts := slices.ContainsFunc(l.Witnesses, func(w Witness) bool { return w.Source.SharedPorts })
	for side := range l.Ends {
		for _, source := range claims[l.Ends[side].port()] {
			knewIt := l.witness(source) != nil
			if !sharesPorts && (knewIt || source.Declared) {
				return true
			}
		}
	}
	return false
}

func (l *Link) inLatestSurvey() bool {
	return slices.ContainsFunc(l.Witnesses, isListed)
}
