package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// followSegment keeps a segment's history when its id changes with its members.
func (inv *Inventory) followSegment(s *sighting, listed map[string]observe.Device) {
	if !s.devices[1].Junction {
		return
	}
	attachment := inv.devices[s.ends[0].Device].segmentAt(s.ends[0].Port)
	if attachment == nil {
		return
	}
	known := attachment.Far().Device
	if _, stillListed := listed[known.ID]; !stillListed {
		inv.rename(known.ID, s.devices[1].ID)
	}
}

// matchSegmentRemnant recognises what is left of a segment whose other members are
// down: two ports that see only each other.
func (inv *Inventory) matchSegmentRemnant(s *sighting) bool {
	a := inv.devices[s.ends[0].Device].segmentAt(s.ends[0].Port)
	b := inv.devices[s.ends[1].Device].segmentAt(s.ends[1].Port)
	if a == nil || b == nil {
		return false
	}
	segment := a.Far().Device
	if b.Far().Device != segment || len(segment.Ends) <= 2 {
		return false
	}
	a.Link.list(s.source)
	b.Link.list(s.source)
	return true
}

// replaceAttachment makes a sighting's link of a port's attachment to a segment that has been
// refuted. The attachment was that cable all along, so its history is the link's.
func (inv *Inventory) replaceAttachment(s *sighting, refuted map[*Link]bool) bool {
	for side, seen := range s.ends {
		near := inv.devices[seen.Device].segmentAt(seen.Port)
		farDevice := inv.devices[s.ends[1-side].Device]
		if near == nil || farDevice == nil || !refuted[near.Link] || near.Link.inLatestSurvey() {
			continue
		}
		far := near.Far()
		far.Device.Ends = slices.DeleteFunc(far.Device.Ends, func(e *End) bool { return e == far })
		far.Attachment = attachmentOf(nil, &s.ends[1-side])
		far.attach(farDevice)
		near.Link.list(s.source)
		near.Link.ListedDoubt = s.doubt
		inv.relabel(near.Link)
		return true
	}
	return false
}
