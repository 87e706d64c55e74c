package compat

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/sim"
)

// The network is a ring with spurs. The region north polls most of it, and south
// polls the rest and follows north. Nobody polls barn. Radio is a recording.
var (
	ringAndSpurs = []string{
		"core-hill", "hill-mill", "mill-dam", "dam-core",
		"core-farm", "core-shop", "hill-school", "hill-pump", "hill-barn", "hill-camp",
		"mill-clinic", "mill-tower", "dam-lake",
	}
	// slashedCable has a port whose name must be escaped in a topic.
	slashedCable = sim.Cable{A: "dam", APort: "Gi0/1", B: "weir", BPort: "eth0"}
	northDevices = []string{"core", "hill", "mill", "farm", "shop", "school", "pump", "camp", "clinic", "tower", "radio"}
	southDevices = []string{"dam", "lake", "weir"}
)

const (
	northSettings = `
gateways: [core]
links: [{a: mill, b: radio, b_port: wg0, mtbf: 60d, mttr: 2h}]
risks: [{name: duct, links: [core--farm, core--shop], mtbf: 10y, mttr: 2d}]
estimates: {router_failures: true}
alerts: {risk_high: 1e-9}
mqtt: {broker: %q}
`
	southSettings = `
http: {listen: %q}
mqtt: {broker: %q, follow: ["*"], home_assistant: true}
`
)

// A network is the simulated devices, and the addresses at which daemons poll them.
type network struct {
	*sim.Network
	agents    map[string]*sim.Agent
	addresses map[string]string
}

func startNetwork(t *testing.T) *network {
	routers, err := sim.Start(append(sim.Cables(ringAndSpurs...), slashedCable), sim.Options{})
	must(t, err)
	t.Cleanup(routers.Close)
	radio, err := sim.ServeRecording(strings.NewReader(readFile(t, "testdata/inputs/radio.snmprec")))
	must(t, err)
	t.Cleanup(radio.Close)

	n := &network{Network: routers, agents: map[string]*sim.Agent{"radio": radio}, addresses: map[string]string{}}
	for _, name := range routers.Names() {
		n.agents[name] = &routers.Device(name).Agent
	}
	for name, agent := range n.agents {
		n.addresses[name] = agent.Addr()
	}
	return n
}

// devicesSetting lists devices by address alone, so that a daemon must identify them.
func (n *network) devicesSetting(names []string) string {
	setting := "devices:\n"
	for _, name := range names {
		setting += fmt.Sprintf("  - %s\n", n.addresses[name])
	}
	return setting
}
