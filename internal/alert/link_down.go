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

func (linkDown) raise(e *evaluation) {
	for i := range e.Links {
		l := e.Links[i]
		if l.Faulty && !l.Muted && !l.Stale && !e.isCovered(LinkDown, l.ID) {
			e.fire(model.Alert{
				Kind:    LinkDown,
				Subject: l.ID,
				Cause:   []string{l.ID},
				Reason:  cmp.Or(l.Reason, l.FailedBy),
				Message: fmt.Sprintf("Link %s is down: %s.", text.Safe(l.ID), e.diagnosis(l)),
			})
		}
	}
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
		case !l.Working() && !e.Nodes[l.Ends[0].Node].Polled && !e.Nodes[l.Ends[1].Node].Polled:
			return "is no longer polled at either end"
		}
		return "is up again" + e.aftermath(f)
	})
}
