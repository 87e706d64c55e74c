package lab

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// noIPv6 keeps the middles of cables from speaking on the cables themselves.
const noIPv6 = "net/ipv6/conf/default/disable_ipv6=1"

// needNamespaces is Need for the right to make namespaces, and for some programs to run in them.
func needNamespaces(tb testing.TB, programs ...string) {
	tb.Helper()
	for _, program := range append(programs, "ip", "unshare", "nsenter") {
		Need(tb, program)
	}
	if os.Geteuid() != 0 || exec.Command("unshare", "--net", "--mount", "true").Run() != nil {
		lacking(tb, "root, with the right to make network namespaces")
	}
}

// A namespace has no name, and lasts only as long as the process that holds it,
// so a test that is killed leaves none behind.
type namespace struct {
	tb  testing.TB
	pid int
}

func newNamespace(tb testing.TB) namespace {
	tb.Helper()
	holder := startFixture(tb, Command("unshare", "--net", "sh", "-c", "echo ready; exec sleep 86400"))
	holder.AwaitOutput("ready")
	ns := namespace{tb, holder.Pid()}
	ns.batch("ip", "link set lo up")
	return ns
}

func (ns namespace) command(name string, args ...string) *exec.Cmd {
	return Command("nsenter", append([]string{fmt.Sprintf("--net=/proc/%d/ns/net", ns.pid), name}, args...)...)
}

// batch runs commands of ip or tc.
func (ns namespace) batch(program string, lines ...string) {
	ns.tb.Helper()
	cmd := ns.command(Need(ns.tb, program), "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(lines, "\n") + "\n")
	run(ns.tb, cmd)
}

// sysctl applies settings such as "net/ipv4/ip_forward=1", and passes over those that the kernel lacks.
func (ns namespace) sysctl(settings ...string) {
	ns.tb.Helper()
	const script = `for s; do f=/proc/sys/${s%=*}; [ ! -e $f ] || echo ${s#*=} >$f || exit; done`
	run(ns.tb, ns.command("sh", append([]string{"-c", script, "sh"}, settings...)...))
}
