//go:build heavy

package e2e

import (
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// The kernel's bridge has no MIB here, so LLDP and the ports are the only witnesses.
var switches = lab.FieldOptions{Protocol: lab.SpanningTree, LLDPSeconds: 1}

// The tree blocks c-d, so b, c and e are heard over a-b. When that is cut, and again when
// it is mended, a port spends 12 s listening and learning before they are heard again.
func TestFieldSpanningTreeRing(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: switches})
	w.expectSources("port", "lldp")
	unheard := func(s siteHistory) float64 { return s.DownSeconds + s.SilentSeconds }
	expectUnheard := func(when string, before map[string]siteHistory) map[string]siteHistory {
		t.Helper()
		const least = 5 // of the 12 s, some are lost between polls and some saved by retries
		now := w.siteHistories()
		for _, name := range []string{"b", "c", "e"} {
			if unheard(now[name])-unheard(before[name]) < least {
				t.Errorf("%s, the history of %s went from %+v to %+v", when, name, before[name], now[name])
			}
		}
		if unheard(now["d"]) > 0 {
			t.Errorf("%s, the history of d is %+v", when, now["d"])
		}
		return now
	}

	w.Cut("a-b")
	w.expectDown("a-b", "port")
	w.AwaitReachable()
	w.expectSites("redundancy_lost", "b c d", "a-b")
	w.observe(quietSeconds)
	afterCut := expectUnheard("after the cut", nil)

	w.Mend("a-b")
	w.expectRecovery("link_down", "redundancy_lost")
	expectUnheard("after the mending", afterCut)
	w.expectFailures("a-b")
}

func TestFieldLLDPAlone(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: "a-c c~e", FieldOptions: switches})
	w.expectSources("port", "lldp")

	// Each lldpd is away for longer than its neighbours hold it, and c is at both links' ends.
	for _, stop := range []struct {
		site   string
		signal syscall.Signal
	}{{"c", syscall.SIGTERM}, {"e", syscall.SIGKILL}, {"c", syscall.SIGKILL}, {"e", syscall.SIGTERM}} {
		w.StopLLDP(stop.site, stop.signal)
		w.observe(quietSeconds + 1)
		w.StartLLDP(stop.site)
		w.AwaitSettled()
	}
	w.expectRecovery()
	w.expectFailures()

	w.fadeOnTheSpur(100, 100, "lldp")
	w.fadeOnTheSpur(0, 100, "lldp")
	w.expectFailures("c~e", "c~e")
	w.expectOutages("e e")
}

func TestFieldSpanningTreeFadesAndPowerLoss(t *testing.T) {
	t.Parallel()
	w := watchField(t, fieldPlan{links: ringWithSpur, FieldOptions: switches})
	w.expectSources("port", "lldp")
	w.losePower()
	w.expectFailures()
	w.fadeOnTheRing(100, 100, "lldp", "b c d")
	w.expectFailures("b~c")
}
