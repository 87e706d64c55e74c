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
	rows := [][]string{{"kind", "id", "from", "to", "availability", "outages", "down_seconds", "observed_seconds", "maintenance_seconds"}}
	for i, a := range slices.Concat(r.Sites, r.Links) {
		kind, availability := "link", ""
		if i < len(r.Sites) {
			kind = "site"
		}
		if a.Availability != nil {
			availability = number(*a.Availability)
		}
		rows = append(rows, []string{
			kind, text.Cell(a.ID), date(&r.From), date(&r.To), availability, strconv.FormatUint(a.Outages, 10),
			number(a.DownSeconds), number(a.ObservedSeconds), number(a.MaintenanceSeconds),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteOutages writes a row of CSV for each outage.
func (r *Report) WriteOutages(w io.Writer) error {
	rows := [][]string{{"kind", "id", "start", "end", "seconds", "cause"}}
	for _, o := range r.AllOutages() {
		kind, id := o.Subject()
		rows = append(rows, []string{kind, text.Cell(id), date(&o.Start), date(o.End), number(o.Seconds), text.Cell(strings.Join(o.Cause, " "))})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func date(t *time.Time) string {
	if t == nil || t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}
