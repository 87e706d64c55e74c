package daemon

import (
	"encoding/json"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// An outbox is the store's queue, as alerts.
type outbox struct{ *store.Store }

// Peek implements mqtt.Outbox. An alert that cannot be read counts as dropped.
func (o outbox) Peek(limit int) []model.Alert {
	messages := o.Store.Peek(limit)
	alerts := make([]model.Alert, len(messages))
	for i, m := range messages {
		if m.Dropped > 0 || json.Unmarshal(m.Payload, &alerts[i]) != nil {
			alerts[i] = alert.Dropped(m.Seq, max(m.Dropped, 1), time.Now())
		}
		alerts[i].Seq = m.Seq
	}
	return alerts
}
