package e2e

import (
	"slices"
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// When the far cable breaks, b drops its row of c at once, and a keeps its own until it ages out.
func TestForwardedLLDPOfRealAgents(t *testing.T) {
	t.Parallel()
	const ab, bc = "a:to-b--b:to-a", "b:to-c--c:to-b"
	chain := lab.NewNetwork(t, lab.Options{}, "a-b", "b-c")
	chain.Forward("a", "b", "c")
	broker := chain.Mosquitto()
	alerts := newPager(t, broker)
	site := install(t, broker, []string{chain.Address("a"), chain.Address("b"), chain.Address("c")})
	site.command = chain.Command
	daemon := site.run()
	site.awaitLinks(2, 0)

	chain.Cut("b-c")
	chain.PowerOff("c")
	alerts.expect("link_down firing", "site_cut_off firing sites[c] cause["+bc+"]")
	daemon.Stop(syscall.SIGTERM)
	site.run()
	chain.AwaitForgotten("a", "c")
	var ids []string
	for _, l := range site.awaitLinks(1, 1).Links {
		ids = append(ids, l.ID)
		if l.ID == bc && l.Failures != 1 {
			t.Errorf("the cut counts as %d failures", l.Failures)
		}
	}
	if want := []string{ab, bc}; !slices.Equal(ids, want) {
		t.Errorf("the links are %v, want %v", ids, want)
	}

	// The next alerts are the next in sequence, so nothing was resolved while c was cut off.
	chain.Mend("b-c")
	chain.RestartAgent("c")
	alerts.expect("link_down resolved", "site_cut_off resolved")
	site.awaitLinks(2, 0)
}
