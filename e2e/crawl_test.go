package e2e

import (
	"fmt"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// With a poll a day, only traps can bring news.
func TestCrawlAndTrapsOverVersion3(t *testing.T) {
	t.Parallel()
	ring := lab.NewNetwork(t, lab.Options{Traps: true}, "a-b", "b-c", "c-d", "d-a", "d-host")
	broker := ring.Mosquitto()
	alerts := newPager(t, broker)
	site := install(t, broker, nil)
	site.command = ring.Command
	lab.WriteFile(t, site.dir, "reliad.yaml", fmt.Sprintf(`
name: lab
poll_interval: 1d
state_dir: state
socket: reliad.sock
snmp: {version: 3, user: lab, auth_protocol: SHA256, auth_password: labauthpass, priv_protocol: AES, priv_password: labprivpass}
devices: [{address: %s}]
discovery: {networks: [%s/24]}
traps: {listen: ":162", community: public}
mqtt: {broker: "%s"}
`, ring.Address("a"), lab.MonitorAddress, broker.URL()))
	daemon := site.run()
	site.awaitLinks(4, 0)
	daemon.AwaitOutput(`msg="neighbour left out" device=host`)

	ring.Cut("c-d")
	alerts.expect("link_down firing sites[] cause[c:to-d--d:to-c]", "redundancy_lost firing")
	ring.Mend("c-d")
	site.awaitLinks(4, 0)
}
