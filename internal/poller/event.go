package poller

import (
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// An Event holds a survey, a reading or addresses. A device appears in a survey
// before any reading names it. The receiver may keep both but must not change them.
type Event struct {
	Survey *observe.Survey
	// Records come with a survey. They are the changes to the registry's table, and
	// must be stored together with whatever the survey brings about.
	Records []store.Record
	Reading *observe.Reading
	// Addresses are changes to [AddressTable], to be stored.
	Addresses []store.Record
}
