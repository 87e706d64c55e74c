package alert

import (
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// AlertsDropped says that the queue of unsent alerts overflowed. It is a notice that stands
// in for the lost messages, so it has no rule, is never firing, and has no second message.
const AlertsDropped model.AlertKind = "alerts_dropped"

// Dropped returns the notice of a number of lost alerts, the last of which had seq.
func Dropped(seq uint64, count int, now time.Time) model.Alert {
	return model.Alert{
		ID:       fmt.Sprintf("%s-%d", AlertsDropped, seq),
		Seq:      seq,
		Kind:     AlertsDropped,
		State:    model.Firing,
		Severity: model.Warning,
		Subject:  "outbox",
		Sites:    []string{},
		Cause:    []string{},
		HangsOn:  []string{},
		Time:     now.UTC().Truncate(time.Millisecond),
		Message: fmt.Sprintf("The queue of unsent alerts overflowed and lost the oldest %s: run reliad status to see what is firing now.",
			text.Count(count, "alert")),
	}
}
