package monitor

import (
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// A link is one of the inventory's, with its state.
type link struct {
	*inventory.Link
	state linkstate.Link
	// imported is the evidence from before the link was watched. The store keeps it apart, and so does the state.
	imported estimator.Evidence
	// sources names those that know of the link, and is nil when it has to be made again.
	sources []string
	// reporters names the polled devices that speak of it from elsewhere than its ends.
	reporters []string
	// doubt is the inventory's, as of the last change to the link.
	doubt observe.Doubt
	// radio says that some source knows it for a radio hop.
	radio bool
	// founding says that it was in a feed's first document.
	founding bool
	// unheard says that it has yet to be listed as up, and replaced that its site has since dialled another tunnel.
	unheard, replaced bool
	listings          []listing
	// index is its place in the latest layout.
	index int
}

func (l *link) subject() store.Subject { return store.Subject{Kind: store.Link, ID: l.ID} }

// evidence returns all that has been imported and seen of the link.
func (l *link) evidence() estimator.Evidence {
	all := l.state.Evidence
	all.Prepend(l.imported)
	return all
}

func (s *states) newLink(known *inventory.Link) *link {
	l := &link{Link: known, state: linkstate.NewLink(s.clock)}
	l.state.Evidence = s.adopt(l.subject())
	l.imported = s.importedOrphans[l.subject()]
	delete(s.importedOrphans, l.subject())
	s.links[l.Key] = l
	return l
}

// endsOf returns a link's ends as its state needs them.
func (s *states) endsOf(l *link) (ends [2]linkstate.End) {
	for side := range l.Ends {
		e := &l.Ends[side]
		ends[side] = linkstate.End{Device: &s.devices[e.Device.Key].contact, HasPort: e.Port != ""}
	}
	return ends
}

// connect brings a link's state up to date with the devices and ports at its ends.
func (s *states) connect(l *link) {
	if doubt := l.Doubt(); doubt != l.doubt {
		l.doubt = doubt
		s.version++
	}
	l.sources = nil
	l.reporters = nil
	for _, a := range l.Adjacencies {
		if !a.AtOwnEnd() && a.Reporter.Polled && !slices.Contains(l.reporters, a.Reporter.ID) {
			l.reporters = append(l.reporters, a.Reporter.ID)
		}
	}
	l.state.SetEnds(s.endsOf(l), len(l.reporters) > 0 || len(l.listings) > 0)
	s.apply(l)
}

// apply does what a link's state wants done. It must follow each call that changes that state.
func (s *states) apply(l *link) {
	effects := l.state.Effects
	l.state.Effects = linkstate.Effects{}
	if effects.Unsaved {
		s.unsaved[l] = struct{}{}
	}
	if effects.NewSources {
		l.sources = nil
	}
	if effects.Repaired {
		s.repaired = s.clock.Mono
		l.ResetIdle()
	}
	if effects.Changed {
		s.version++
		delete(s.suspects, l)
		if l.state.Deadline() != model.NoDeadline {
			s.suspects[l] = struct{}{}
		}
	}
	for side := range l.Ends {
		d := l.Ends[side].Device
		if effects.Poll[side] {
			s.requestPoll(d)
		}
		if effects.PollNeighbors[side] && !d.Junction {
			for _, e := range d.Ends {
				s.requestPoll(e.Far().Device)
			}
		}
	}
	for _, note := range effects.Notes {
		s.logNote(l, note)
	}
	if effects.NewState {
		s.logState(l)
	}
}

// knownTo returns the labels of those of the sources that know of the link.
func (l *link) knownTo(sources []*observe.Kind) []string {
	if l.sources != nil {
		return l.sources
	}
	l.sources = []string{}
	for _, source := range sources {
		lists := slices.ContainsFunc(l.Witnesses, func(w inventory.Witness) bool { return w.Source == source })
		crosses := slices.ContainsFunc(l.Adjacencies, func(a *inventory.Adjacency) bool { return a.Source == source })
		speaks := slices.ContainsFunc(l.state.Reports(), func(r linkstate.Report) bool { return r.Source == source && r.State != observe.Unknown })
		feeds := source.Feed && len(l.listings) > 0
		if (lists || crosses || speaks || feeds) && !source.Derived && !slices.Contains(l.sources, source.Label()) {
			l.sources = append(l.sources, source.Label())
		}
	}
	return l.sources
}

// signal returns the weakest that the link's radios now report, or nil. Of a way across a
// segment, it is the far device's own link that the signal describes.
func (l *link) signal() *float64 {
	var weakest *float64
	for _, a := range l.Adjacencies {
		describesIt := a.Direct() || (l.Ends[0].Device != a.Reporter && l.Ends[1].Device != a.Reporter)
		if a.Live && a.Signal != nil && describesIt && (weakest == nil || *a.Signal < *weakest) {
			weakest = a.Signal
		}
	}
	return weakest
}

func (s *states) requestPoll(d *inventory.Device) {
	if d.Polled {
		s.requests.Poll = append(s.requests.Poll, d.ID)
	}
}

func (s *states) logNote(l *link, note linkstate.Note) {
	for side, restarted := range note.Restarted {
		if restarted {
			note.Detail = l.Ends[side].Device.ID + " restarted"
		}
	}
	s.journal.Log(note.What, l.ID, note.Detail)
}

func (s *states) logState(l *link) {
	condition := l.state.Condition()
	detail := ""
	if side := slices.Index(condition.Shut[:], true); side >= 0 {
		detail = "port " + ident.End(l.Ends[side].Device.ID, l.Ends[side].Port) + " is shut"
	}
	if condition.Loss != "" {
		detail = condition.Loss
	}
	s.journal.Log("link "+string(condition.State()), l.ID, detail)
}
