package inventory

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// A sighting is one source's word that a link joins two endpoints.
type sighting struct {
	source *observe.Kind
	ends   [2]observe.Endpoint
	doubt  observe.Doubt
	// devices describe the two ends, in case they are not known yet.
	devices [2]observe.Device
}

// A fit says how closely a sighting's ports must agree with a link's. The closest fits
// are made first, so that parallel links do not take each other's place.
type fit int

const (
	// bothPorts: both are spelt alike.
	bothPorts fit = iota
	// onePort: one is spelt alike, and one spelling of the other is unverified.
	onePort
)

func (f fit) holds(near *End, s *sighting) bool {
	far := near.Far()
	sameNear := near.Port == s.ends[0].Port
	sameFar := far.Port == s.ends[1].Port
	if f == bothPorts {
		return sameNear && sameFar
	}
	return (sameNear && far.mayBe(s.ends[1])) || (sameFar && near.mayBe(s.ends[0]))
}

// mayBe reports whether an endpoint at the same device could be this port, spelt otherwise.
func (e *End) mayBe(seen observe.Endpoint) bool { return e.Unverified || seen.Unverified }

// match finds the known link that a sighting is of, and brings it up to date. It
// returns the link's end that is the sighting's first, or nil.
func (inv *Inventory) match(s *sighting, f fit) *End {
	nearDevice := inv.devices[s.ends[0].Device]
	farDevice := inv.devices[s.ends[1].Device]
	if nearDevice == nil || farDevice == nil {
		return nil
	}
	// Searching from the device with fewer links keeps a hub's cost linear.
	fromFar := len(farDevice.Ends) < len(nearDevice.Ends)
	candidates := nearDevice.Ends
	if fromFar {
		candidates = farDevice.Ends
	}
	var best *End
	for _, near := range candidates {
		if fromFar {
			near = near.Far()
		}
		joinsBoth := near.Device == nearDevice && near.Far().Device == farDevice
		if !joinsBoth || near.Link.FeedOnly() || s.excludedBy(near) || !f.holds(near, s) {
			continue
		}
		// One cable may have been stored under two spellings. The longer history is the one to keep.
		if best == nil || inv.listener.Observed(near.Link) > inv.listener.Observed(best.Link) {
			best = near
		}
	}
	if best != nil {
		inv.update(best, s)
	}
	return best
}

// excludedBy reports whether a link has been shown to be another than the sighting's.
// A source lists each link once. And whatever discovery saw of a declared
// link has been folded into the declaration.
func (s *sighting) excludedBy(near *End) bool {
	return slices.ContainsFunc(near.Link.Witnesses, func(w Witness) bool {
		return w.listed && (w.Source == s.source || w.Source.Declared)
	})
}

// update takes in what a sighting says of the link whose end near is the sighting's first.
func (inv *Inventory) update(near *End, s *sighting) {
	l := near.Link
	changed := l.list(s.source)
	if l.ListedDoubt != s.doubt {
		l.ListedDoubt = s.doubt
		inv.listener.LinkRerouted(l)
	}
	if !s.source.Declared && l.Declared() {
		// It was taken out of the configuration, and discovery carries it on.
		l.Witnesses = slices.DeleteFunc(l.Witnesses, isDeclared)
		changed = true
	}
	for i, e := range [2]*End{near, near.Far()} {
		seen := s.ends[i]
		if seen.Unverified && !e.takesSpellingFrom(s.source) {
			continue
		}
		now := attachmentOf(e.Device, &seen)
		now.PortType = cmp.Or(seen.PortType, e.PortType)
		changed = changed || !e.equal(&now)
		e.Attachment = now
	}
	if changed {
		inv.relabel(l)
	}
}

// takesSpellingFrom reports whether a source's unverified name for the port replaces the
// one that it has. Two sources that spell it differently must not rename the link by turns.
func (e *End) takesSpellingFrom(source *observe.Kind) bool {
	if !e.Unverified {
		return false
	}
	if e.Port == "" || source.Declared {
		return true
	}
	return !slices.ContainsFunc(e.Link.Witnesses, func(w Witness) bool { return w.Source != source })
}

// add makes a new link of a sighting.
func (inv *Inventory) add(s *sighting) {
	for _, seen := range s.devices {
		if inv.devices[seen.ID] == nil {
			inv.admit(seen)
		}
	}
	l := inv.newLink(s.ends)
	l.list(s.source)
	l.ListedDoubt = s.doubt
	inv.label(l)
	inv.listener.LinkAdded(l)
}
