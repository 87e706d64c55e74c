package main

import (
	"fmt"
	"strings"

	"github.com/reliad/reliad/internal/testkit/sim"
)

const gateway = "core"

const drawing = `
        .-- farm --.    .-- north --.    .-- mill --.
       /            \  /      |      \  /      |     \
   school           west --- core --- east -- ridge -- mast
       \            /  \      |      /  \      |     /
        '- clinic -'    '-- south --'    '--- dam --'
`

// cables returns the network in the drawing, with ports named as on Linux.
func cables() []sim.Cable {
	var all []sim.Cable
	used := map[string]int{}
	lay := func(prefix, pairs string) {
		port := func(device string) string {
			used[device+prefix]++
			return fmt.Sprint(prefix, used[device+prefix]-1)
		}
		for _, cable := range sim.Cables(strings.Fields(pairs)...) {
			cable.APort, cable.BPort = port(cable.A), port(cable.B)
			all = append(all, cable)
		}
	}
	lay("eth", "core-north core-east core-south core-west north-east east-south south-west west-north")
	lay("wlan", "ridge~east ridge~mill ridge~mast ridge~dam east~mill mill~mast mast~dam dam~east")
	lay("eth", "west-farm farm-school school-clinic clinic-west")
	return all
}

// A step is something that happens to the network. The daemon is not told.
type step struct {
	narration string
	act       func(*sim.Network)
}

var story = []step{
	{"A digger cuts the cable from west to farm.", func(n *sim.Network) { n.Cut("west", "farm") }},
	{"Before it is mended, the cable from school to clinic fails too.", func(n *sim.Network) { n.Cut("school", "clinic") }},
	{"The cable from school to clinic is mended.", func(n *sim.Network) { n.Mend("school", "clinic") }},
	{"The cable from west to farm is mended.", func(n *sim.Network) { n.Mend("west", "farm") }},
	{
		"Wind turns the dish from ridge to mast, and the signal fades. Both ports stay up, so only the radios' " +
			"tables tell of it. In a wheel, that leaves two ways round.",
		func(n *sim.Network) { n.Fade("ridge", "mast") },
	},
	{"The dish is put right.", func(n *sim.Network) { n.Clear("ridge", "mast") }},
	{"The router at dam loses power.", func(n *sim.Network) { n.Device("dam").PowerOff() }},
	{"Power returns to dam.", func(n *sim.Network) { n.Device("dam").PowerOn() }},
}
