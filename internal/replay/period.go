package replay

import (
	"sort"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/text"
)

// unwatched returns the long gaps in which no link was watched. Unlike the forecast's,
// whose clock runs on into them for a while, each begins where the watching stopped.
func unwatched(timelines []forecast.Timeline, period forecast.Period) []forecast.Span {
	since := period.Since.UnixMilli()
	until := period.Until.UnixMilli()
	lastWatched := func(before int64) int64 {
		last := since
		for _, timeline := range timelines {
			if n := sort.Search(len(timeline), func(i int) bool { return timeline[i].Start >= before }); n > 0 {
				last = max(last, timeline[n-1].End)
			}
		}
		return last
	}
	if lastWatched(until) == since {
		return []forecast.Span{{Start: since, End: until}}
	}
	gaps := forecast.Gaps(timelines, period)
	for i := range gaps {
		gaps[i].Start = lastWatched(gaps[i].End)
	}
	return gaps
}

// watched returns the time from one date to another, less its gaps.
func (r *Result) watched(from, to time.Time) time.Duration {
	length := time.Duration(to.UnixMilli()-from.UnixMilli()) * time.Millisecond
	for _, gap := range r.gaps {
		overlap := min(gap.End, to.UnixMilli()) - max(gap.Start, from.UnixMilli())
		length -= time.Duration(max(overlap, 0)) * time.Millisecond
	}
	return length
}

func (r *Result) between(from, to time.Time) string { return text.Span(r.watched(from, to).Seconds()) }

// middle returns the middle of the watched time, as --split takes it.
func (r *Result) middle() string {
	const longPeriod = 10 * 24 * time.Hour
	length := r.watched(r.Since, r.Until)
	middle := r.Since.Add(length / 2)
	for _, gap := range r.gaps {
		if gap.Start < middle.UnixMilli() {
			middle = middle.Add(time.Duration(gap.End-gap.Start) * time.Millisecond)
		}
	}
	if length >= longPeriod {
		return middle.Local().Format(time.DateOnly)
	}
	return strings.Replace(middle.Local().Format(time.DateTime), " ", "T", 1)
}

func local(t time.Time) string { return t.Local().Format("2006-01-02 15:04 MST") }
