package alert

import (
	"fmt"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// FeedTrouble says that a feed cannot be read or believed, so that its links are not being watched, or that it has lost a gateway.
const FeedTrouble model.AlertKind = "feed_trouble"

type feedTrouble struct{}

func (feedTrouble) kind() Kind { return Kind{Name: FeedTrouble, Severity: model.Warning} }

func (feedTrouble) raise(e *evaluation) {
	for _, f := range e.Feeds {
		message := fmt.Sprintf("Feed %s is failing, so the state of its links is unknown: %s.", f.Name, f.Error)
		if f.State != model.FeedFailing {
			message = fmt.Sprintf("Feed %s is read, but %s.", f.Name, f.Warning)
		}
		if (f.State == model.FeedFailing || f.Warning != "") && !e.isCovered(FeedTrouble, f.Name) {
			e.fire(model.Alert{Kind: FeedTrouble, Subject: f.Name, Cause: []string{f.Name}, Message: text.Safe(message)})
		}
	}
}

func (feedTrouble) ending(e *evaluation, f *firing) (message string, over bool) {
	name := text.Safe(f.Subject)
	for _, feed := range e.Feeds {
		if feed.Name == f.Subject {
			return fmt.Sprintf("Feed %s is in order again%s.", name, e.aftermath(f)), feed.State == model.FeedRead && feed.Warning == "" && !feed.Flapping
		}
	}
	return fmt.Sprintf("Feed %s is no longer in the configuration.", name), true
}
