package source

import (
	"fmt"
	"strings"
	"testing"
)

const (
	ownBridge = "8000020000000099"
	bridgeA   = "10000a0000000001"
	bridgeB   = "20000a0000000002"
)

// stpRow records what a bridge port names.
func stpRow(port, state int, bridge string, designatedPort int) string {
	return fmt.Sprintf("M.17.2.15.1.3.%[1]d|2|%[2]d; M.17.2.15.1.8.%[1]d|4x|%[3]s; M.17.2.15.1.9.%[1]d|4x|8%03[4]x\n",
		port, state, bridge, designatedPort)
}

// stpSwitch records a switch whose port 1 leads to the root, and whose others are designated.
// Bridge port n is called pn, and has the ifIndex 100+n.
func stpSwitch(ports int) string {
	var b strings.Builder
	b.WriteString("M.17.1.1.0|4x|020000000099; M.17.2.5.0|4x|" + bridgeA + "; M.17.2.6.0|2|4; M.17.2.7.0|2|1\n")
	for n := 1; n <= ports; n++ {
		fmt.Fprintf(&b, "%sM.17.1.4.1.2.%d|2|%d\n", upPort(100+n, fmt.Sprint("p", n), 6), n, 100+n)
		if n > 1 {
			b.WriteString(stpRow(n, stpForwarding, ownBridge, n))
		}
	}
	return b.String() + stpRow(1, stpForwarding, bridgeA, 300)
}

const uplink = "p1 up " + peerA + " #300"

func TestWhichPortsNameANeighbour(t *testing.T) {
	const learning = 4
	for name, test := range map[string]struct {
		change string
		want   []string
	}{
		"designated ports give none":  {"", []string{uplink}},
		"a blocked port is a spare":   {stpRow(2, stpBlocking, bridgeB, 7), []string{uplink, "p2 up " + peerB + " #7 standby"}},
		"two cables to one bridge":    {stpRow(2, stpBlocking, bridgeA, 7), []string{uplink, "p2 up " + peerA + " #7 standby"}},
		"a learning port works":       {stpRow(1, learning, bridgeA, 300), []string{uplink}},
		"blocked for want of carrier": {stpRow(2, stpBlocking, bridgeB, 7) + "M.2.2.1.8.102|2|2", []string{uplink}},
		"disabled or broken":          {stpRow(2, stpDisabled, bridgeB, 7) + stpRow(3, stpBroken, bridgeB, 8), []string{uplink}},
		"zeros":                       {stpRow(2, stpBlocking, "8000000000000000", 2), []string{uplink}},
		"rubbish":                     {stpRow(2, stpForwarding, "000000000000003a", 2) + "M.17.2.15.1.9.2|4x|0000", []string{uplink}},
		"a port's own MAC":            {stpRow(2, stpForwarding, "8000020000000067", 2), []string{uplink}},
		"an id shared with a twin":    {stpRow(2, stpForwarding, bridgeB, 2) + stpRow(3, stpForwarding, bridgeB, 3), []string{uplink}},
		"the root's own id":           {"M.17.2.6.0|2|0; M.17.2.7.0|2|0", nil},
		"a root port that is no row":  {"M.17.2.6.0|2|0; M.17.2.7.0|2|160", []string{uplink}},
		"Linux's text":                {"M.17.2.15.1.8.1|4|1000.0a0000000001; M.17.2.15.1.9.1|4|33068", []string{uplink}},
		"Realtek's text":              {"M.17.2.15.1.8.1|4|4096-0a.00.00.00.00.01; M.17.2.15.1.9.1|4|128-300", []string{uplink}},
		"hexadecimal text":            {"M.17.2.15.1.8.1|4|" + bridgeA + "; M.17.2.15.1.9.1|4|812c", []string{uplink}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, stp, "2c", stpSwitch(3))
			b.update(test.change)
			b.expect(test.want...)
			b.expectCost(1)
		})
	}
}

func TestABridgeWithoutSpanningTreeIsNotAsked(t *testing.T) {
	b := newBench(t, stp, "2c", stpSwitch(2))
	b.update(stpRow(1, stpForwarding, "0000000000000000", 0) + stpRow(2, stpDisabled, ownBridge, 2))
	b.expect("no table")
	b.expectCost(0)
}

func TestTurningSpanningTreeOffIsNoFailure(t *testing.T) {
	b := newBench(t, stp, "2c", stpSwitch(2))
	b.expect(uplink)
	b.update(stpRow(1, stpForwarding, "0000000000000000", 0) + stpRow(2, stpForwarding, "0000000000000000", 0))
	b.expect("incomplete")
}

func TestALinkedPortIsFollowedAtEveryPoll(t *testing.T) {
	for _, version := range []string{"1", "2c"} {
		b := newBench(t, stp, version, stpSwitch(48))
		b.link("p1", "p40")
		b.expect(uplink)

		b.update(stpRow(1, stpForwarding, ownBridge, 1))
		b.expect()
		b.update(stpRow(40, stpBlocking, bridgeB, 2))
		b.expect("p40 up " + peerB + " #2 standby")
		b.update(stpRow(40, stpForwarding, bridgeB, 2))
		b.expect("p40 up " + peerB + " #2")
		b.update("M.2.2.1.8.140|2|2")
		b.expect()
	}
}

func TestAnyPortThatNamesANewBridgeIsNoticed(t *testing.T) {
	const round = 48/sweptPerPoll + 1
	for name, prepare := range map[string]func(*bench){
		"it was designated":     func(*bench) {},
		"it had a stale bridge": func(b *bench) { b.update(stpRow(47, stpDisabled, bridgeB, 2)) },
		"it had no row":         func(b *bench) { b.remove("M.17.2.15.1.3.47; M.17.2.15.1.8.47; M.17.2.15.1.9.47") },
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, stp, "2c", stpSwitch(48))
			prepare(b)
			b.expectCost(1)
			b.update(stpRow(47, stpBlocking, bridgeB, 2))
			b.expectWithin(round, uplink, "p47 up "+peerB+" #2 standby")
		})
	}
}

func TestEightLinksOnALargeSwitchCostOneRequest(t *testing.T) {
	b := newBench(t, stp, "2c", stpSwitch(200))
	b.link("p1")
	for n := 2; n <= 8; n++ {
		b.update(stpRow(n, stpBlocking, bridgeB, n))
		b.link(fmt.Sprint("p", n))
	}
	if got := b.read(); len(got) != 8 {
		t.Errorf("got %q", got)
	}
	b.expectCost(1)
}

func TestAnAgentThatRenumbersItsPorts(t *testing.T) {
	numbered := func(first, second int) string {
		return fmt.Sprintf(`M.17.1.4.1.2.%[1]d|2|3; M.17.2.15.1.3.%[1]d|2|5; M.17.2.15.1.8.%[1]d|4|1000.0a0000000001; M.17.2.15.1.9.%[1]d|4|32770
			M.17.1.4.1.2.%[2]d|2|4; M.17.2.15.1.3.%[2]d|2|5; M.17.2.15.1.8.%[2]d|4|8000.020000000003; M.17.2.15.1.9.%[2]d|4|32770`, first, second)
	}
	b := newBench(t, stp, "2c", upPort(3, "eth0", 6)+upPort(4, "eth1", 6)+numbered(1, 2))
	b.expect("eth0 up " + peerA)
	b.update(numbered(2, 1))
	b.expect("eth0 up " + peerA)
}
