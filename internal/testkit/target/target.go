// Package target lets a benchmark report a ratio or a size, and fail when it
// misses its target. Times depend on the machine, and are only reported.
package target

import (
	"math"
	"testing"
)

// AtMost reports a metric, and fails the benchmark if it is above the limit.
func AtMost(b *testing.B, value, limit float64, unit string) {
	b.Helper()
	b.ReportMetric(value, unit)
	if value > limit || math.IsNaN(value) {
		b.Errorf("%s is %.4g, and the target is at most %g", unit, value, limit)
	}
}

// AtLeast reports a metric, and fails the benchmark if it is below the limit.
func AtLeast(b *testing.B, value, limit float64, unit string) {
	b.Helper()
	b.ReportMetric(value, unit)
	if value < limit || math.IsNaN(value) {
		b.Errorf("%s is %.4g, and the target is at least %g", unit, value, limit)
	}
}
