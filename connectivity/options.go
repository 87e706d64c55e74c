package connectivity

import "time"

// A Method is a way to compute a Report.
type Method string

// The methods. Auto, Exact and Asymptotic can be asked for; a Report names
// Exact, Bounded or Asymptotic.
const (
	// Auto is exact where the budget allows and bounded elsewhere.
	Auto Method = "auto"
	// Exact fails with ErrTooWide rather than give a bound.
	Exact Method = "exact"
	// Bounded leaves out the least probable states, and proves how little they matter.
	Bounded Method = "bounded"
	// Asymptotic gives the limit for very good links, or for a good tree with weak extras.
	Asymptotic Method = "asymptotic"
)

// Defaults for the zero fields of Options. The budget is meant for a router.
const (
	DefaultTop          = 10
	DefaultTimeBudget   = 30 * time.Second
	DefaultMemoryBudget = 128 << 20
)

// Options tune an analysis. The zero value is ready to use.
type Options struct {
	// Method defaults to Auto.
	Method Method
	// Top limits the narrow places. Negative means none.
	Top int
	// TimeBudget and MemoryBudget (in bytes) limit the work on wide blocks.
	TimeBudget   time.Duration
	MemoryBudget int64
	// Progress, if set, is called now and then with the share of the work that
	// is done. Calls never overlap.
	Progress func(done float64)
}
