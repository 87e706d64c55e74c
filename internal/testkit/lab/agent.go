package lab

import (
	"net"
	"os"
	"strings"
	"testing"
)

// An Agent is a real snmpd on loopback. Unlike a Network, it needs no root.
type Agent struct {
	// Address is its host:port.
	Address string

	tb      testing.TB
	dir     string
	process *Process
}

// Snmpd starts an agent with some lines of snmpd.conf.
func Snmpd(tb testing.TB, conf ...string) *Agent {
	tb.Helper()
	a := &Agent{Address: FreeUDP(tb), tb: tb, dir: Dir(tb)}
	a.Restart(conf...)
	return a
}

// Restart starts the agent anew, with other lines. It remembers nothing, not
// even how often it has booted.
func (a *Agent) Restart(conf ...string) {
	a.tb.Helper()
	if a.process != nil {
		a.process.Stop(os.Kill)
	}
	path := WriteFile(a.tb, a.dir, "agent.conf", "agentaddress udp:"+a.Address+"\n"+strings.Join(conf, "\n")+"\n")
	cmd := Command(Need(a.tb, "snmpd"), "-f", "-Lo", "-r", "-C", "-c", path, "-I", "-smux")
	cmd.Env = NetSNMPEnv(a.tb)
	a.process = Start(a.tb, cmd)
	a.process.AwaitOutput("NET-SNMP version")
}

// NetSNMPEnv returns an environment that keeps net-snmp's programs from this
// machine's settings and state.
func NetSNMPEnv(tb testing.TB) []string {
	tb.Helper()
	dir := Dir(tb)
	return append(os.Environ(), "MIBS=", "SNMPCONFPATH="+dir, "SNMP_PERSISTENT_DIR="+dir)
}

// FreeUDP returns a loopback host:port on which nothing listens.
func FreeUDP(tb testing.TB) string {
	tb.Helper()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(tb, err)
	defer conn.Close()
	return conn.LocalAddr().String()
}
