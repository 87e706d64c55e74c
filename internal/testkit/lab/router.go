package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const (
	remoteNames = ".1.0.8802.1.1.2.1.4.1.1.9" // lldpRemSysName
	// ifTableCache is nsCacheTimeout for ifTable, 3 s unless it is set.
	ifTableCache = ".1.3.6.1.4.1.8072.1.5.3.1.2.1.3.6.1.2.1.2.2"
)

const snmpdConf = `agentaddress udp:161
master agentx
agentXSocket %s
rocommunity public
rwcommunity labadmin default .1.3.6.1.4.1.8072.1.5
createUser lab SHA-256 labauthpass AES labprivpass
rouser lab priv
dontLogTCPWrappersConnects yes
`

// trapConf spells out linkUpDownNotifications, which needs MIB files that Debian lacks.
const trapConf = `trap2sink ` + MonitorAddress + ` public
createUser internal SHA internalpass
rouser internal auth
iquerySecName internal
notificationEvent down .1.3.6.1.6.3.1.1.5.3 .1.3.6.1.2.1.2.2.1.1 .1.3.6.1.2.1.2.2.1.7 .1.3.6.1.2.1.2.2.1.8
notificationEvent up .1.3.6.1.6.3.1.1.5.4 .1.3.6.1.2.1.2.2.1.1 .1.3.6.1.2.1.2.2.1.7 .1.3.6.1.2.1.2.2.1.8
monitor -r 1 -S -e down "linkDown" .1.3.6.1.2.1.2.2.1.8 == 2
monitor -r 1 -S -e up "linkUp" .1.3.6.1.2.1.2.2.1.8 != 2`

const lldpdConf = `configure system hostname %s
configure lldp tx-interval 1
configure lldp portidsubtype ifname
`

// A router is a namespace with its agents.
type router struct {
	namespace
	network       *Network
	name, address string
	ports         int
	dir           string // of the agents now running
	agents        []*Process
}

func newRouter(n *Network, name, address string) *router {
	n.tb.Helper()
	r := &router{namespace: newNamespace(n.tb), network: n, name: name, address: address}
	n.monitor.batch("ip", fmt.Sprintf("link add name m-%s up master mgmt type veth peer name mgmt0 netns %d", name, r.pid))
	r.batch("ip", "addr add "+address+"/24 dev mgmt0", "link set dev mgmt0 up")
	return r
}

func (r *router) start(conf []string) {
	r.tb.Helper()
	r.dir = Dir(r.tb)
	must(r.tb, os.Chmod(r.dir, 0o755)) // lldpd drops root
	if r.network.options.Traps {
		conf = append([]string{trapConf}, conf...)
	}
	agentx := filepath.Join(r.dir, "agentx")
	file := WriteFile(r.tb, r.dir, "agent.conf", fmt.Sprintf(snmpdConf, agentx)+strings.Join(conf, "\n")+"\n")
	r.startAgent("snmpd", "-f", "-Lo", "-C", "-c", file, "-I", "-smux").AwaitOutput("NET-SNMP version")

	file = WriteFile(r.tb, r.dir, "lldpd.conf", fmt.Sprintf(lldpdConf, r.name))
	must(r.tb, os.Chmod(file, 0o644))
	r.startAgent("lldpd", "-d", "-x", "-X", agentx, "-u", filepath.Join(r.dir, "lldpd.sock"), "-O", file,
		"-I", "to-*", "-C", "mgmt0", "-m", r.address)
}

// startAgent gives a program its own host name, /run and /sys, and its own
// process ids, so that whatever it forks dies with it. The shell stays as their
// first process, since lldpd would shed the signal that its parent's death sends.
func (r *router) startAgent(program string, args ...string) *Process {
	r.tb.Helper()
	const prepare = `hostname "$0" && mount -t tmpfs tmpfs /run && mount -t sysfs sysfs /sys && "$@"; exit`
	args = append([]string{"--uts", "--mount", "--pid", "--kill-child", "sh", "-c", prepare, r.name, Need(r.tb, program)}, args...)
	agent := startFixture(r.tb, r.isolate(r.command("unshare", args...)))
	r.agents = append(r.agents, agent)
	return agent
}

// isolate keeps a net-snmp program away from the machine's settings and state.
func (r *router) isolate(cmd *exec.Cmd) *exec.Cmd {
	cmd.Env = append(os.Environ(), "MIBS=", "SNMPCONFPATH="+r.dir+"/none", "SNMP_PERSISTENT_DIR="+r.dir+"/state")
	return cmd
}

func (r *router) stop() {
	r.tb.Helper()
	for _, agent := range r.agents {
		agent.Stop(os.Kill)
	}
	r.agents = nil
}

// neighbours returns the names in the router's LLDP table, each in quotes.
func (r *router) neighbours() (string, error) {
	walk := r.network.Command("snmpbulkwalk", "-v2c", "-c", "public", "-t", "0.3", "-r", "0", "-Oqv", r.address, remoteNames)
	names, err := r.isolate(walk).Output()
	return string(names), err
}

func (r *router) awaitNeighbours() {
	r.tb.Helper()
	Eventually(r.tb, r.name+" to report its neighbours", func() bool {
		names, err := r.neighbours()
		return err == nil && strings.Count(names, `"`) >= 2*r.ports
	})
	run(r.tb, r.isolate(r.network.Command("snmpset", "-v2c", "-c", "labadmin", r.address, ifTableCache, "i", "1")))
}
