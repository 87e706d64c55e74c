package monitor

import (
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// A link is one of the inventory's, with its state.
type link struct {
	*inventory.Link
	state linkstate.Link
}

func (l *link) subject() store.Subject { return store.Subject{Kind: store.Link, ID: l.ID} }

func (s *states) newLink(known *inventory.Link) *link {
	l := &link{Link: known, state: linkstate.NewLink(s.clock)}
	l.state.Evidence = s.adopt(l.subject())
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
	l.state.SetEnds(s.endsOf(l))
	s.apply(l)
}

// apply does what a link's state wants done. It must follow each call that changes that state.
func (s *states) apply(l *link) {
	effects := l.state.Effects
	l.state.Effects = linkstate.Effects{}
	if effects.Unsaved {
		s.unsaved[l] = struct{}{}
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
	s.journal.Log("link "+string(condition.State()), l.ID, detail)
}
