// Package outagelog reads logs of links' outages, as spreadsheets and monitors save them.
//
// [Read] settles all that depends on how the file is spelt, and on the reader's time zone.
// [Log.Timelines] then needs only the network, so the two can run in different processes.
package outagelog

import (
	"errors"
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/store"
)

// The limits on a log.
const (
	MaxBytes = 128 << 20
	MaxRows  = 1_000_000
	// maxYears keeps every difference of two times within a time.Duration.
	maxYears = 100
)

// A Log is the rows of a file, in its order.
type Log struct {
	Rows []Row `json:"rows"`
	// Notes say what was assumed in reading it, in sentences for the person who gave the file.
	Notes []string `json:"-"`
}

// A Row says that a link was in a state for a time.
type Row struct {
	Line int    `json:"line"`
	Link string `json:"link"`
	// Start and End are Unix times in milliseconds. They are equal for a trip too short to time.
	Start int64 `json:"start"`
	End   int64 `json:"end"`
	// Open says that the state was not over at End, and lasts to the end of any period.
	Open  bool        `json:"open,omitempty"`
	State store.State `json:"state"`
}

// check refuses a row that Read cannot have made.
func (row *Row) check() error {
	if row.State > store.Maintenance || row.End < row.Start {
		return atLine(row.Line, errors.New("the row is damaged"))
	}
	return nil
}

// Span returns the period from the log's first time to its last. It is zero if there are no rows.
func (l *Log) Span() forecast.Period {
	if len(l.Rows) == 0 {
		return forecast.Period{}
	}
	first := l.Rows[0].Start
	last := l.Rows[0].End
	for _, row := range l.Rows {
		first = min(first, row.Start)
		last = max(last, row.End)
	}
	return forecast.Period{Since: time.UnixMilli(first).UTC(), Until: time.UnixMilli(last).UTC()}
}

func checkPeriod(p forecast.Period) error {
	since := p.Since.UTC().Format(time.RFC3339)
	until := p.Until.UTC().Format(time.RFC3339)
	switch {
	case p.Since.IsZero() || p.Until.IsZero():
		return errors.New("it has no outages, so give the period that it covers with --since and --until")
	case !p.Until.After(p.Since):
		return fmt.Errorf("the period from %s to %s is empty; set it with --since and --until", since, until)
	case p.Until.After(p.Since.AddDate(maxYears, 0, 0)):
		return fmt.Errorf("the period from %s to %s is longer than the limit of %d years", since, until, maxYears)
	}
	return nil
}

func atLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }
