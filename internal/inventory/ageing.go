package inventory

import (
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// Declarations tells the inventory what the configuration says. A survey lacks a declared
// link while its devices are being discovered, so the survey alone cannot show it to be gone.
type Declarations interface {
	// Declares reports whether the configuration names a link.
	Declares(l *Link) bool
	// Starting reports whether the daemon has only just started, so that discovery
	// may yet find a link that was taken out of the configuration.
	Starting() bool
}

// Idle returns how long the link has been down, shut or unwatched.
func (l *Link) Idle() time.Duration { return l.idle }

// AddIdle adds to the time for which the link has been of no use, and returns the total.
func (l *Link) AddIdle(d time.Duration) time.Duration {
	l.idle += d
	return l.idle
}

// ResetIdle notes that the link works.
func (l *Link) ResetIdle() { l.idle = 0 }

// DropIfWithdrawn drops a declared link that has been taken out of the configuration,
// unless another source sees it or still could.
func (inv *Inventory) DropIfWithdrawn(l *Link, declarations Declarations) {
	mayYetBeFound := !l.surveyed && declarations.Starting()
	if !l.Declared() || l.inLatestSurvey() || mayYetBeFound || declarations.Declares(l) {
		return
	}
	if slices.ContainsFunc(l.Adjacencies, (*Adjacency).makesLinks) {
		l.Witnesses = nil
		inv.relabel(l)
		return
	}
	inv.dropLink(l, "it is no longer in the configuration")
	inv.prune(l.Ends[0].Device)
	inv.prune(l.Ends[1].Device)
}

// Forget drops a link, and any device that was known only for its sake. A silent device
// goes on advertising a link for ever, so one that the latest survey lists is kept
// dormant, and is found again only once one of its ports is seen up.
func (inv *Inventory) Forget(l *Link, why string) {
	inv.adjacencies.drop(func(a *Adjacency) bool { return a.Route.has(l) })
	inv.dropLink(l, why)
	advertiser := slices.IndexFunc(l.Witnesses, isListed)
	for side := range l.Ends {
		e := &l.Ends[side]
		if advertiser >= 0 && e.Device.Polled {
			inv.dormant[e.port()] = l.asSighting(l.Witnesses[advertiser].Source)
		}
		inv.prune(e.Device)
	}
}

func (l *Link) asSighting(source *observe.Kind) sighting {
	s := sighting{source: source}
	for side := range l.Ends {
		e := &l.Ends[side]
		s.ends[side] = e.Endpoint()
		s.devices[side] = e.Device.Device
		s.devices[side].Polled = false // if it has to be added again, the next survey will say
	}
	return s
}

// keepDormant reports whether a sighting is of a dormant link, and if so copies it to kept.
func (inv *Inventory) keepDormant(s *sighting, kept map[portID]sighting) bool {
	dormant := false
	for side, end := range s.ends {
		port := portID{inv.devices[end.Device], end.Port}
		old, ok := inv.dormant[port]
		farID := s.ends[1-side].Device
		if ok && (old.ends[0].Device == farID || old.ends[1].Device == farID) {
			kept[port] = *s
			dormant = true
		}
	}
	return dormant
}

// wake starts afresh the dormant link, if there is one, at a port that is up.
func (inv *Inventory) wake(port portID) {
	s, ok := inv.dormant[port]
	if !ok {
		return
	}
	for _, end := range s.ends {
		delete(inv.dormant, portID{inv.devices[end.Device], end.Port})
	}
	inv.add(&s)
}
