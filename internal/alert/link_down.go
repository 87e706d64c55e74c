package alert

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// LinkDown says that a link has failed.
const LinkDown model.AlertKind = "link_down"

type linkDown struct{}

func (linkDown) kind() Kind { return Kind{Name: LinkDown, Severity: model.Warning, blamesLinks: true} }

// A node that leaves a feed with manyLinks or more raises one alert for them all. A mesh's gateway has hundreds.
const manyLinks = 5

func (linkDown) raise(e *evaluation) {
	// told has the nodes for which one link has spoken.
	var told []int
	for _, l := range e.Links {
		if !l.Faulty || l.Muted || l.Stale {
			continue
		}
		hub, ofHub := e.vanishedHub(l)
		if ofHub && slices.Contains(told, hub) {
			continue
		}
		if ofHub {
			told = append(told, hub)
		}
		// When a hub returns, its links are faulty only until they have been listed for long enough.
		isBack := l.Working() && l.Vouched && !e.HasPolledEnd(l)
		if isBack || e.isCovered(LinkDown, l.ID) {
			continue
		}
		diagnosis := e.diagnosis(l)
		if ofHub {
			diagnosis = fmt.Sprintf("%s has gone from the feed with all its %d links: check its power", e.routersCalled([]int{hub}), len(e.Arcs(hub)))
		}
		e.fire(model.Alert{
			Kind:    LinkDown,
			Subject: l.ID,
			Cause:   []string{l.ID},
			Reason:  cmp.Or(l.Reason, l.FailedBy),
			Message: fmt.Sprintf("Link %s is down: %s.", text.Safe(l.ID), diagnosis),
		})
	}
}

func (e *evaluation) vanishedHub(l *model.Link) (node int, found bool) {
	for _, node := range l.Nodes() {
		if len(e.Arcs(node)) >= manyLinks && e.VanishedWithItsLinks(node) {
			return node, true
		}
	}
	return 0, false
}

// diagnosis says what to check, and how the failure is known if no port shows it.
func (e *evaluation) diagnosis(l *model.Link) string {
	check := thingsToCheck(l.Kind)
	if l.Loss == "" {
		return "check " + check
	}
	ports := ""
	switch side := slices.Index(l.PortUp[:], true); {
	case l.PortUp[0] && l.PortUp[1]:
		ports = " while both ports stay up"
	case side >= 0:
		ports = " while the port at " + text.Safe(e.Nodes[l.Ends[side].Node].ID) + " stays up"
	}
	if l.Kind == estimator.Other {
		check = "the radios or whatever else lies on it, and the power and the settings at both ends"
	}
	return fmt.Sprintf("%s%s: check %s", text.Safe(l.Loss), ports, check)
}

func (linkDown) ending(e *evaluation, f *firing) (message string, over bool) {
	return e.linkEnding(f, func(l *model.Link) (how string) {
		switch {
		case l.Faulty:
			return ""
		case !l.Working() && !e.HasPolledEnd(l):
			return "is no longer polled at either end"
		}
		return "is up again" + e.aftermath(f)
	})
}
