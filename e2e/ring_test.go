package e2e

import (
	"maps"
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestRingOfRealAgents(t *testing.T) {
	t.Parallel()
	watchRing(t, lab.Binary(t, "cmd/reliad"))
}

// watchRing has a binary follow two cuts in a ring of real agents, and a restart.
func watchRing(t *testing.T, binary string) {
	const ab, ad, bc, cd = "a:to-b--b:to-a", "a:to-d--d:to-a", "b:to-c--c:to-b", "c:to-d--d:to-c"
	ring := lab.NewNetwork(t, lab.Options{}, "a-b", "b-c", "c-d", "d-a")
	broker := ring.Mosquitto()
	alerts, presence := newPager(t, broker), broker.Subscribe(topics+"status")
	site := installBinary(t, binary, broker, []string{ring.Address("a"), ring.Address("b"), ring.Address("c"), ring.Address("d")})
	site.command = ring.Command
	daemon := site.run()
	site.awaitLinks(4, 0)

	ring.Cut("a-b")
	alerts.expect("link_down firing sites[] cause["+ab+"]", "redundancy_lost firing sites[b c d] cause["+ab)
	ring.Cut("c-d")
	alerts.expect("link_down firing", "site_cut_off firing sites[b c] cause["+ab+" "+cd+"]")

	type summary struct {
		Disconnection float64 `json:"disconnection"`
		LinksDown     int     `json:"links_down"`
		SitesCutOff   int     `json:"sites_cut_off"`
	}
	broker.Subscribe(topics + "summary").Await(func(m lab.Message) bool { return lab.Decode[summary](t, m) == summary{1, 2, 2} })

	ring.Mend("c-d")
	alerts.expect("link_down resolved", "site_cut_off resolved")
	ring.Mend("a-b")
	alerts.expect("link_down resolved", "redundancy_lost resolved")

	if code := daemon.Stop(syscall.SIGTERM); code != 0 {
		t.Errorf("exit code %d after SIGTERM", code)
	}
	presence.Await(func(m lab.Message) bool { return m.Payload == "offline" })
	site.run()
	failures := map[string]int{}
	for _, l := range site.awaitLinks(4, 0).Links {
		failures[l.ID] = l.Failures
	}
	if want := map[string]int{ab: 1, ad: 0, bc: 0, cd: 1}; !maps.Equal(failures, want) {
		t.Errorf("after a restart the failures are %v, want %v", failures, want)
	}

	// The next alert is the next in sequence, so the restart raised none.
	ring.Cut("b-c")
	alerts.expect("link_down firing", "redundancy_lost firing sites[b c d] cause["+bc)
}
