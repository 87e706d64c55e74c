package daemon

import (
	"log/slog"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
)

// logOutcome writes a line for each thing that a step found or announced.
func logOutcome(log *slog.Logger, out *core.Outcome) {
	for _, e := range out.Events {
		if e.Detail == "" {
			log.Info(e.What, "id", e.Subject)
		} else {
			log.Info(e.What, "id", e.Subject, "detail", e.Detail)
		}
	}
	for _, r := range out.Refusals {
		log.Warn("region's network refused; the last good one stays", "region", r.Region, "error", r.Cause)
	}
	for _, a := range out.Alerts {
		write := log.Warn
		if a.State == model.Resolved {
			write = log.Info
		}
		write("alert "+string(a.State), "kind", a.Kind, "subject", a.Subject, "seq", a.Seq, "message", a.Message)
	}
}
