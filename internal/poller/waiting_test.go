package poller

import (
	"testing"
	"time"

	"github.com/reliad/reliad/collector"
)

func TestARowLastsOnlyIfItIsReadAgainAfterTheHoldTime(t *testing.T) {
	verdicts := []*collector.Verdict{{Device: "a", Neighbor: &collector.Neighbor{LocalPort: "e1"}, Waiting: true}}
	polled := map[string]*target{"a": {}}
	var waiting waitingPorts
	for _, step := range []struct {
		at         time.Duration
		discovered bool
		want       int
	}{{0, true, 0}, {time.Minute, true, 0}, {holdTime, false, 0}, {holdTime + time.Second, true, 1}} {
		now := time.Unix(0, 0).Add(step.at)
		if step.discovered {
			polled["a"].revision++
		}
		if got := waiting.lasting(polled, now); len(got) != step.want {
			t.Errorf("after %v, the lasting ports are %v", step.at, got)
		}
		waiting.note(verdicts, now)
	}
}
