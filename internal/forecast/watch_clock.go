package forecast

import (
	"cmp"

	"github.com/reliad/reliad/internal/sorting"
)

// longestGap is the milliseconds that a time in which no link was watched can count for.
const longestGap = 24 * 3600 * 1000

// A watchClock stands nearly still while no link is watched. Like evidence, a history then
// does not fade, so a log that ended long before the daemon began still teaches the forecast.
type watchClock struct {
	// gaps are in order, and the clock has yet to pass them.
	gaps    []Span
	skipped int64
}

// Gaps returns, in order, the times in which no link had been watched for over a day.
func Gaps(timelines []Timeline, period Period) (gaps []Span) {
	until := period.Until.UnixMilli()
	watched := []Span{{Start: until, End: until}}
	for _, timeline := range timelines {
		for i, s := range timeline {
			if i > 0 && s.Start-timeline[i-1].End <= longestGap {
				watched[len(watched)-1].End = s.End
			} else {
				watched = append(watched, s)
			}
		}
	}
	sorting.Sort(watched, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })

	known := period.Since.UnixMilli()
	for _, s := range watched {
		if s.Start <= until && s.Start > known+longestGap {
			gaps = append(gaps, Span{Start: known + longestGap, End: s.Start})
		}
		known = max(known, s.End)
	}
	return gaps
}

// read returns the clock's time for a date, which must be no earlier than the last.
func (c *watchClock) read(at int64) int64 {
	for len(c.gaps) > 0 && c.gaps[0].End <= at {
		c.skipped += c.gaps[0].End - c.gaps[0].Start
		c.gaps = c.gaps[1:]
	}
	return at - c.skipped
}
