package alert

import (
	"fmt"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/text"
)

func (t *Tracker) raiseLinks(s *scene) {
	for i := range s.Links {
		l := &s.Links[i]
		if l.Stale {
			continue
		}
		raise := func(kind model.AlertKind, message string, sites []string) {
			t.fire(s.At, model.Alert{Kind: kind, Subject: l.ID, Sites: sites, Cause: []string{l.ID}, Message: message})
		}
		if l.Flapping && !l.Planned() && !s.covered[about{model.KindLinkFlapping, l.ID}] {
			sites := s.behind(l)
			raise(model.KindLinkFlapping, s.flappingMessage(l, sites), sites)
		}
		if l.Faulty && !l.Muted && !s.covered[about{model.KindLinkDown, l.ID}] {
			raise(model.KindLinkDown, fmt.Sprintf("Link %s is down: check %s.", text.Safe(l.ID), thingsToCheck(l.Kind)), nil)
		}
	}
}

// behind returns the sites that are cut off whenever a link is down.
func (s *scene) behind(link *monitor.Link) []string {
	with := s.Paths(func(l *monitor.Link) bool { return l == link || !l.Stopped })
	without := s.Paths(func(l *monitor.Link) bool { return l != link && !l.Stopped })
	var sites []string
	for i := range s.Nodes {
		if with.Reachable[i] && !without.Reachable[i] && !s.Nodes[i].Junction {
			sites = append(sites, s.Nodes[i].ID)
		}
	}
	return sites
}

func (s *scene) flappingMessage(l *monitor.Link, sites []string) string {
	effect := ""
	if len(sites) > 0 {
		effect = ", cutting off " + names(sites) + " each time"
	}
	return fmt.Sprintf("Link %s has failed three times within %s%s, and its alerts are held until it is steady: check %s.",
		text.Safe(l.ID), text.Duration(s.FlapWindow), effect, thingsToCheck(l.Kind))
}

func (s *scene) linkEnding(f *firing) (message string, over bool) {
	l := s.link(f.Subject)
	if l == nil {
		return fmt.Sprintf("Link %s has been forgotten or recabled.", text.Safe(f.Subject)), true
	}
	flapping := f.Kind == model.KindLinkFlapping
	var how string
	switch {
	case l.Planned():
		how = "is now in maintenance"
	case flapping && l.Flapping, !flapping && l.Faulty:
		return "", false
	case flapping && l.Faulty:
		how = "has stopped flapping, and is down"
	case flapping && l.Blamed != "":
		how = "is steady again" + s.aftermath(f)
	case flapping:
		how = "has been steady for " + text.Duration(s.FlapWindow)
	case !s.Nodes[l.A].Polled && !s.Nodes[l.B].Polled:
		how = "is no longer polled at either end"
	default:
		how = "is up again" + s.aftermath(f)
	}
	return fmt.Sprintf("Link %s %s.", text.Safe(l.ID), how), true
}
