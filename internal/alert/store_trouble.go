package alert

import (
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// StoreTrouble says that history could not be read or cannot be written.
const StoreTrouble model.AlertKind = "store_trouble"

// The subjects of the alert.
const (
	unwritableStore = "store"
	damagedStore    = "store-file"
)

type storeTrouble struct{}

func (storeTrouble) kind() Kind { return Kind{Name: StoreTrouble, Severity: model.Warning} }

func (storeTrouble) raise(e *evaluation) {
	if e.input.StoreTrouble != "" && !e.isCovered(StoreTrouble, unwritableStore) {
		e.fire(model.Alert{Kind: StoreTrouble, Subject: unwritableStore, Message: e.input.StoreTrouble})
	}
}

// AnnounceDamage tells of damage to the store, which has been dealt with by the time
// it is known. The alert fires in the next update's outcome, and resolves in it.
func (t *Tracker) AnnounceDamage(at store.Instant, damage string) {
	t.fire(at, model.Alert{Kind: StoreTrouble, Subject: damagedStore, Message: damage})
}

func (storeTrouble) ending(e *evaluation, f *firing) (message string, over bool) {
	if f.Subject == damagedStore {
		return "Monitoring goes on with what could be read of the damaged history.", true
	}
	return "History is being written to disk again.", e.input.StoreTrouble == ""
}
