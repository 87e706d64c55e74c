package alert

import (
	"fmt"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// LinkFlapping says that a link keeps failing. Its other alerts are held meanwhile.
const LinkFlapping model.AlertKind = "link_flapping"

type linkFlapping struct{}

func (linkFlapping) kind() Kind { return Kind{Name: LinkFlapping, Severity: model.Warning} }

func (r linkFlapping) raise(e *evaluation) {
	for i := range e.Links {
		l := e.Links[i]
		if !l.Flapping || l.InMaintenance() || l.Stale || e.isCovered(LinkFlapping, l.ID) {
			continue
		}
		sites := r.sitesBehind(e, l)
		effect := ""
		if len(sites) > 0 {
			effect = ", cutting off " + names(sites) + " each time"
		}
		e.fire(model.Alert{
			Kind:    LinkFlapping,
			Subject: l.ID,
			Sites:   sites,
			Cause:   []string{l.ID},
			Message: fmt.Sprintf("Link %s has failed three times within %s%s, and its alerts are held until it is steady: check %s.",
				text.Safe(l.ID), text.Duration(e.FlapWindow), effect, thingsToCheck(l.Kind)),
		})
	}
}

// sitesBehind returns the sites that are cut off whenever a link is down.
func (linkFlapping) sitesBehind(e *evaluation, link *model.Link) []string {
	with := e.Reachable(func(l *model.Link) bool { return l == link || !l.Stopped() })
	without := e.Reachable(func(l *model.Link) bool { return l != link && !l.Stopped() })
	var sites []string
	for i := range e.Nodes {
		if with[i] && !without[i] && !e.Nodes[i].Junction {
			sites = append(sites, e.Nodes[i].ID)
		}
	}
	return sites
}

func (linkFlapping) ending(e *evaluation, f *firing) (message string, over bool) {
	return e.linkEnding(f, func(l *model.Link) (how string) {
		switch {
		case l.Flapping:
			return ""
		case l.Faulty:
			return "has stopped flapping, and is down"
		case e.BlamedRouter(l) != "":
			return "is steady again" + e.aftermath(f)
		}
		return "has been steady for " + text.Duration(e.FlapWindow)
	})
}
