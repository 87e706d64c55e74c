package history

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/text"
)

// WriteAvailability writes a row of CSV for each site and link.
func (r *Report) WriteAvailability(w io.Writer) error {
	rows := [][]string{{
		"kind", "id", "from", "to", "availability", "outages", "down_seconds", "observed_seconds", "maintenance_seconds",
		"silent_seconds", "least_availability",
	}}
	for i, a := range slices.Concat(r.Sites, r.Links) {
		kind := "link"
		if i < len(r.Sites) {
			kind = "site"
		}
		rows = append(rows, []string{
			kind, text.Cell(a.ID), date(&r.From), date(&r.To), share(a.Availability), strconv.FormatUint(a.Outages, 10),
			number(a.DownSeconds), number(a.ObservedSeconds), number(a.MaintenanceSeconds),
			number(a.SilentSeconds), share(a.LeastAvailability),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteOutages writes a row of CSV for each outage.
func (r *Report) WriteOutages(w io.Writer) error {
	rows := [][]string{{"kind", "id", "start", "end", "seconds", "cause", "reason"}}
	for _, o := range r.AllOutages() {
		kind, id := o.Subject()
		rows = append(rows, []string{
			kind, text.Cell(id), date(&o.Start), date(o.End), number(o.Seconds),
			text.Cell(strings.Join(o.Cause, " ")), text.Cell(o.KnownBy()),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func share(v *float64) string {
	if v == nil {
		return ""
	}
	return number(*v)
}

func date(t *time.Time) string {
	if t == nil || t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}
