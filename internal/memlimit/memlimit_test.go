package memlimit

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func currentLimit() int64 { return debug.SetMemoryLimit(-1) }

func TestWantedLimit(t *testing.T) {
	for _, tt := range []struct {
		budget int64
		links  int
		want   int64
	}{
		{64 << 20, 0, 80 << 20},
		{8 << 20, 10_000, 24 << 20},
		{64 << 20, 10_000 + 1024, 92 << 20},
		{math.MaxInt64, 100_000, math.MaxInt64},
	} {
		if got := wantedLimit(tt.budget, tt.links); got != tt.want {
			t.Errorf("%d bytes and %d links: got %d, want %d", tt.budget, tt.links, got, tt.want)
		}
	}
}

// A Limiter works until the process ends, so one test has all that needs one.
func TestLimiter(t *testing.T) {
	const budget = 8 << 20
	var l Limiter
	before := currentLimit()
	t.Setenv("GOMEMLIMIT", "1GiB")
	l.Set(budget, 0)
	if got := currentLimit(); got != before {
		t.Fatalf("with GOMEMLIMIT set, the limit went from %d to %d", before, got)
	}

	t.Setenv("GOMEMLIMIT", "")
	l.Set(budget, 0)
	if got := currentLimit(); got != budget+allowance {
		t.Fatalf("the limit is %d", got)
	}

	const large = 64 << 20
	held := make([]byte, large)
	lab.Eventually(t, "room beside a heap that is past the limit", func() bool {
		runtime.GC()
		return currentLimit() > large+large*leastRoom
	})
	runtime.KeepAlive(held)
	lab.Eventually(t, "the limit to come back", func() bool {
		runtime.GC()
		return currentLimit() == budget+allowance
	})
}
