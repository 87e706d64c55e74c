package linkstate

import (
	"errors"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// A Window is declared maintenance, which lasts until a monotonic time. Its methods
// take nil for no maintenance.
type Window struct{ until time.Duration }

// longestWindow keeps the end of a window clear of overflow.
const longestWindow = 10 * 8766 * time.Hour

// NewWindow returns maintenance that begins now.
func NewWindow(c *Clock, length time.Duration) (*Window, error) {
	if length <= 0 || length > longestWindow {
		return nil, errors.New("maintenance must last longer than 0s, and at most 10y")
	}
	return &Window{until: c.Mono + length}, nil
}

// Expired reports whether there is a window, and its time is up.
func (w *Window) Expired(c *Clock) bool { return w != nil && c.Mono >= w.until }

// End returns when the window ends by the wall clock, or the zero time if there is none.
func (w *Window) End(c *Clock) time.Time {
	if w == nil {
		return time.Time{}
	}
	return c.WallTime(w.until).Round(time.Second)
}

// A WindowRecord stores the end of maintenance by both clocks, and the earlier
// wins: a wrong clock may cut planned work short, but cannot prolong it.
type WindowRecord struct {
	Until time.Time     `json:"until"`
	Left  time.Duration `json:"left"`
}

// Record returns the window as it is stored.
func (w *Window) Record(c *Clock) *WindowRecord {
	if w == nil {
		return nil
	}
	return &WindowRecord{Until: c.WallTime(w.until), Left: w.until - c.Mono}
}

// Restore returns what is left of a stored window, or nil if nothing is.
func (r *WindowRecord) Restore(c *Clock) *Window {
	if r == nil {
		return nil
	}
	left := min(r.Left, r.Until.Sub(c.Wall))
	if left <= 0 {
		return nil
	}
	return &Window{until: c.Mono + left}
}

// A grace follows planned work, while the link may still be coming up.
type grace struct {
	// until is the end of the work. Only a later poll can show a fault.
	until time.Duration
	// reforming says that the link has not been up since.
	reforming bool
}

// covers reports whether a source's word that the link is down may be left over from the work.
// An adjacency takes about as long to form again as it does to be missed.
func (g grace) covers(reports reportList, source *observe.Kind) bool {
	until := g.until
	if g.reforming {
		until += reports.lagOf(source)
	}
	return reports.lastSaidBy(source, observe.Down) < until
}
