package source

import (
	"fmt"
	"testing"
)

const noPartner = "000000000000"

// lacpRow records a port's partner, and the states of both ends.
func lacpRow(port int, partner string, actorState, partnerState int) string {
	return under("1.2.840.10006.300.43.1.2.1.1",
		fmt.Sprintf(".9.%[1]d|4x|%[2]s; .21.%[1]d|4x|%02[3]x; .23.%[1]d|4x|%02[4]x", port, partner, actorState, partnerState))
}

func TestWhetherAMemberIsInStep(t *testing.T) {
	const partner = "0a0000000001"
	for name, test := range map[string]struct{ change, want string }{
		"in step":                {lacpRow(1, partner, 0xbc, 0xfc), "e1 up " + peerA},
		"in the packet's order":  {lacpRow(1, partner, 0x3d, 0x3f), "e1 up " + peerA},
		"the partner is not":     {lacpRow(1, partner, 0xb0, 0xa0), "e1 down " + peerA},
		"the partner is deaf":    {lacpRow(1, partner, 0xb0, 0xa2), "e1 down " + peerA},
		"the partner has gone":   {lacpRow(1, noPartner, 0xa2, 0x00), "e1 down"},
		"a spare":                {lacpRow(1, partner, 0xa0, 0xb0) + "1.2.840.10006.300.43.1.2.3.1.3.1|2|2", "e1 up " + peerA + " standby"},
		"taken out of its group": {lacpRow(1, partner, 0x82, 0x00), "e1 unknown " + peerA},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, lacp, "2c", upPort(1, "e1", 6)+upPort(2, "e2", 6)+lacpRow(1, partner, 0xbc, 0xbc)+lacpRow(2, noPartner, 0x82, 0x3e))
			b.link("e1", "e2")
			b.expect("e1 up " + peerA)
			b.update(test.change)
			b.discover()
			b.expect(test.want)
			b.expectCost(1)
			b.update(lacpRow(1, partner, 0xbc, 0xbc))
			if got := b.reader.Read(t.Context(), b.profile, &b.status)[0].Seen[0]; got.State.String() != "up" || got.Standby {
				t.Errorf("after the repair, got %+v", got)
			}
		})
	}
}

func TestADeviceWithNoLiveAggregateIsNotAsked(t *testing.T) {
	b := newBench(t, lacp, "2c", upPort(1, "e1", 6)+lacpRow(1, noPartner, 0xa2, 0x00))
	b.link("e1")
	b.expect("no table")
	b.expectCost(0)
}

func TestMembersWithoutLinksAreNotWatched(t *testing.T) {
	b := newBench(t, lacp, "2c", upPort(1, "e1", 6)+upPort(2, "e2", 6)+lacpRow(2, "0a0000000001", 0xbc, 0xbc))
	b.link("e1")
	b.expect()
	b.expectCost(0)
}
