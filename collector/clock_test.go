package collector

import (
	"math"
	"testing"
	"time"
)

func TestRestartsAcrossLongGaps(t *testing.T) {
	const hour = ticks(time.Hour / tick)
	for _, tt := range []struct {
		name          string
		before, after ticks
		want          bool
	}{
		{"steady", hour, 11 * hour, false},
		{"a slow clock", hour, 11*hour - hour/10, false},
		{"a stopped clock", hour, hour, false},
		{"a wrap", math.MaxUint32 - hour, 9 * hour, false},
		{"a restart, with more uptime than before", hour, 5 * hour, true},
		{"a restart near a wrap", math.MaxUint32 - 20*hour, 9 * hour, true},
	} {
		then := time.Now()
		now := then.Add(10 * time.Hour)
		if got := (clock{true, tt.after, now, now}).restartedSince(clock{true, tt.before, then, then}); got != tt.want {
			t.Errorf("%s: restarted is %v", tt.name, got)
		}
	}
}
