package alert

import (
	"fmt"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// LinkDown says that a link has failed.
const LinkDown model.AlertKind = "link_down"

type linkDown struct{}

func (linkDown) kind() Kind { return Kind{Name: LinkDown, Severity: model.Warning, blamesLinks: true} }

func (linkDown) raise(e *evaluation) {
	for i := range e.Links {
		l := &e.Links[i]
		if l.Faulty && !l.Muted && !l.Stale && !e.isCovered(LinkDown, l.ID) {
			e.fire(model.Alert{
				Kind:    LinkDown,
				Subject: l.ID,
				Cause:   []string{l.ID},
				Message: fmt.Sprintf("Link %s is down: check %s.", text.Safe(l.ID), thingsToCheck(l.Kind)),
			})
		}
	}
}

func (linkDown) ending(e *evaluation, f *firing) (message string, over bool) {
	return e.linkEnding(f, func(l *model.Link) (how string) {
		switch {
		case l.Faulty:
			return ""
		case !e.Nodes[l.Ends[0].Node].Polled && !e.Nodes[l.Ends[1].Node].Polled:
			return "is no longer polled at either end"
		}
		return "is up again" + e.aftermath(f)
	})
}
