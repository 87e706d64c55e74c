package store

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// earliestDate is before reliad existed: a clock that reads less was never set.
var earliestDate = time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)

// maxLead is how far ahead of the present a run may have ended, before its clock
// rather than the present one is taken to be wrong.
const maxLead = 30 * 24 * time.Hour

// A calendar gives dates to positions. Its runs are in order and do not overlap,
// whatever their clocks read.
type calendar []run

// newCalendar dates the runs, of which the last is the present one. A run whose
// clock is unset, ahead or behind follows the one before it, or else leads up to the next.
func newCalendar(runs []run) calendar {
	const undated = math.MaxInt64
	present := runs[len(runs)-1]
	presentIsSet := present.wall >= earliestDate.UnixMilli()
	previous := int64(undated)
	for i := range runs {
		r := &runs[i]
		believed := r.wall >= earliestDate.UnixMilli() && (!presentIsSet || r.wall <= present.wall+maxLead.Milliseconds())
		switch {
		case previous == undated && !believed:
			r.wall = undated
		case previous != undated && (!believed || r.wall < previous+r.milliseconds()):
			r.wall = previous + r.milliseconds()
		}
		previous = r.wall
	}
	if previous == undated {
		runs[len(runs)-1].wall = present.wall
	}
	for i := len(runs) - 2; i >= 0; i-- {
		next := runs[i+1]
		runs[i].wall = min(runs[i].wall, next.wall-(next.to-runs[i].to).Milliseconds())
	}
	return runs
}

func (r run) milliseconds() int64 { return (r.to - r.from).Milliseconds() }

// date returns when something began that lasted for length from start.
func (c calendar) date(start position, length time.Duration) time.Time {
	// One run ends where the next begins, and a span lies within one of them.
	i, _ := slices.BinarySearchFunc(c, start+max(length, time.Millisecond), func(r run, end position) int {
		return cmp.Compare(r.to, end)
	})
	r := c[min(i, len(c)-1)]
	return time.UnixMilli(r.wall).Add(start - r.to).UTC()
}
