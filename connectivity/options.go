package connectivity

import (
	"cmp"
	"fmt"
	"time"
)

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
	// Where they matter too much, an Analyzer completes its figures by sampling.
	Bounded Method = "bounded"
	// Asymptotic gives the limit for very good links, or for a good tree with weak extras.
	Asymptotic Method = "asymptotic"
)

// Defaults for the zero fields of Options. The budget is meant for a router.
const (
	DefaultTop          = 10
	DefaultTimeBudget   = 30 * time.Second
	DefaultMemoryBudget = 64 << 20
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
	// Samples, unless 0, limits the states that are drawn for each block whose bound
	// is too loose to use. The sampling error is then whatever so many give.
	Samples int
	// Progress, if set, is called now and then with the share of the work that
	// is done. Calls never overlap.
	Progress func(done float64)
}

func (o Options) withDefaults() Options {
	o.Method = cmp.Or(o.Method, Auto)
	o.Top = cmp.Or(o.Top, DefaultTop)
	o.TimeBudget = cmp.Or(o.TimeBudget, DefaultTimeBudget)
	o.MemoryBudget = cmp.Or(o.MemoryBudget, DefaultMemoryBudget)
	if o.Progress == nil {
		o.Progress = func(float64) {}
	}
	return o
}

// withoutAsymptotic is for the questions that have no asymptotic method.
func (o Options) withoutAsymptotic() Options {
	if o.Method == Asymptotic {
		o.Method = Auto
	}
	return o
}

func (o Options) validate() error {
	switch {
	case o.Method != Auto && o.Method != Exact && o.Method != Asymptotic:
		return fmt.Errorf("method %q cannot be asked for: use %s, %s or %s", o.Method, Auto, Exact, Asymptotic)
	case o.Samples < 0:
		return fmt.Errorf("the limit of %d samples must not be negative", o.Samples)
	case o.TimeBudget < 0 || o.MemoryBudget < 0:
		return fmt.Errorf("the budget of %v and %d bytes must not be negative", o.TimeBudget, o.MemoryBudget)
	}
	return nil
}
