package lab

import (
	"strings"
	"testing"
)

func TestCutIsSeenAtBothEndsEvenAfterARestart(t *testing.T) {
	const ifOperStatus = ".1.3.6.1.2.1.2.2.1.8"
	n := NewNetwork(t, Options{}, "a-b", "b-c")
	n.RestartAgent("a", "rocommunity other")
	portsDown := func(name, community string) int {
		walk := n.Command("snmpbulkwalk", "-v2c", "-c", community, "-Oqve", n.Address(name), ifOperStatus)
		states, err := n.routers[name].isolate(walk).Output()
		must(t, err)
		return strings.Count(string(states), "2") + strings.Count(string(states), "7")
	}
	a, b := portsDown("a", "other"), portsDown("b", "public")
	n.Cut("a-b")
	Eventually(t, "both ends down", func() bool { return portsDown("a", "other") == a+1 && portsDown("b", "public") == b+1 })
	n.Mend("a-b")
	Eventually(t, "both ends up", func() bool { return portsDown("a", "other") == a && portsDown("b", "public") == b })
}
