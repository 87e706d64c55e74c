package outagelog

import (
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/store"
)

const (
	// clockError is how far the log's clock may be ahead of this one.
	clockError = time.Minute
	// sameOutage is how far apart the two ends of a link may report one outage.
	sameOutage = time.Hour
	// longestYears is more than any outage lasts, and less than the age of the dates at which unset clocks start.
	longestYears = 10
)

// A Review is what to know before a log is trusted for a period.
type Review struct {
	// Links has, for each row, which link it names.
	Links []int
	// Outside counts the rows that lie wholly outside the period.
	Outside int
	// Open is a sentence that names the rows which are not over, if there are any.
	Open string
	// Doubt is about the first row that cannot be true, if there is one.
	Doubt error
}

// Review compares the rows with a period, with the clock and with each other. It fails if one names none of the links.
func (l *Log) Review(links []model.Names, period forecast.Period, now time.Time) (*Review, error) {
	const listed = 10
	named, err := l.Links(links)
	if err != nil {
		return nil, err
	}
	r := &Review{Links: named}
	present := now.Add(clockError).UnixMilli()
	until := period.Until.UnixMilli()
	// firstOpen has each link's earliest row with no end, by state.
	firstOpen := make([][store.Maintenance + 1]*Row, len(links))
	var open []string
	for i := range l.Rows {
		row := &l.Rows[i]
		if err := row.check(); err != nil {
			return nil, err
		}
		if row.Start > until || (!row.Open && row.End < period.Since.UnixMilli()) {
			r.Outside++
			continue
		}
		if r.Doubt == nil {
			r.Doubt = row.checkDates(present, until)
		}
		if row.State == store.Up || (!row.Open && row.End <= present) {
			continue
		}
		open = append(open, fmt.Sprintf("line %d (%s, since %s)", row.Line, quote(row.Link), dateOf(row.Start)))
		first := &firstOpen[named[i]][row.State]
		if row.Open && (*first == nil || row.Start < (*first).Start) {
			*first = row
		}
	}
	for i := range l.Rows {
		for _, first := range firstOpen[named[i]] {
			if r.Doubt == nil && first != nil && l.Rows[i].showsEndOf(first) {
				r.Doubt = atLine(first.Line, fmt.Errorf("the row has no end, but line %d shows that it was over by %s; give it its end, or remove it",
					l.Rows[i].Line, dateOf(l.Rows[i].End)))
			}
		}
	}
	if len(open) > 0 {
		r.Open = fmt.Sprintf("No end yet in %s, so each lasts to the end of the period: %s.", text.Count(len(open), "row"), text.List(open, listed))
	}
	return r, nil
}

// checkDates doubts a row that tells of the future, or of an outage too long to be true.
// Only planned or unknown time can have an end that is to come, and the period must stop short of that.
func (row *Row) checkDates(present, until int64) error {
	isDown := row.State == store.Down
	end := row.End
	if row.Open {
		end = min(until, present)
	}
	switch {
	case row.End > present && (isDown || until > present):
		return atLine(row.Line, fmt.Errorf("%s is in the future, since the clock reads %s; check the row, the clock and --timezone, or give an --until before the row",
			dateOf(row.End), dateOf(present-clockError.Milliseconds())))
	case isDown && end > time.UnixMilli(row.Start).AddDate(longestYears, 0, 0).UnixMilli():
		return atLine(row.Line, fmt.Errorf("the outage from %s lasts over %d years, so one of its times must be a placeholder", dateOf(row.Start), longestYears))
	}
	return nil
}

// showsEndOf reports whether a row of the same link could not have been written while an open one went on.
func (row *Row) showsEndOf(open *Row) bool {
	switch {
	case row.State == store.Up:
		return open.State == store.Down && row.Start > open.Start
	case row.Open:
		return row.State == open.State && row.Start > open.Start+sameOutage.Milliseconds()
	default:
		return row.State == open.State && row.Start >= open.Start
	}
}

func dateOf(milliseconds int64) string {
	return time.UnixMilli(milliseconds).UTC().Format(time.RFC3339)
}
