package alert

import (
	"fmt"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// FeedTrouble says that a feed cannot be read or believed, so that its links are not being watched.
const FeedTrouble model.AlertKind = "feed_trouble"

type feedTrouble struct{}

func (feedTrouble) kind() Kind { return Kind{Name: FeedTrouble, Severity: model.Warning} }

func (feedTrouble) raise(e *evaluation) {
	for _, f := range e.Feeds {
		if f.State == model.FeedFailing && !e.isCovered(FeedTrouble, f.Name) {
			e.fire(model.Alert{
				Kind:    FeedTrouble,
				Subject: f.Name,
				Cause:   []string{f.Name},
				Message: text.Safe(fmt.Sprintf("Feed %s is failing, so the state of its links is unknown: %s.", f.Name, f.Error)),
			})
		}
	}
}

func (feedTrouble) ending(e *evaluation, f *firing) (message string, over bool) {
	name := text.Safe(f.Subject)
	for _, feed := range e.Feeds {
		if feed.Name == f.Subject {
			return fmt.Sprintf("Feed %s is being read again%s.", name, e.aftermath(f)), feed.State == model.FeedRead
		}
	}
	return fmt.Sprintf("Feed %s is no longer in the configuration.", name), true
}
