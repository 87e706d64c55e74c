package lab

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

const siteSnmpdConf = `agentaddress udp:161
rocommunity public
dontLogTCPWrappersConnects yes
master agentx
agentXSocket /run/agentx
agentXPerms 666
`

// A site is a router or a switch of a Field.
type site struct {
	namespace
	field         *Field
	name, address string
	number        int // from 1
	ports         []sitePort
	off           bool

	// dir holds the files of this boot, and is /run to the daemons.
	dir string
	// bootedAt is the machine's uptime at this boot, in whole seconds.
	bootedAt string
	daemons  map[string]*Process
}

// A sitePort has its own address and its peer's, whether or not they are in use.
type sitePort struct{ name, address, peer string }

func newSite(f *Field, name string, number int) *site {
	f.tb.Helper()
	s := &site{namespace: newNamespace(f.tb), field: f, name: name, number: number, daemons: map[string]*Process{}}
	s.address = fmt.Sprint("198.18.0.", number)
	s.sysctl("net/ipv4/ip_forward=1", "net/ipv4/conf/all/rp_filter=0", "net/ipv4/conf/default/rp_filter=0")
	if f.options.Protocol != SpanningTree {
		s.batch("ip", "addr add "+s.address+"/32 dev lo")
		return s
	}
	// These are in hundredths of a second, and the first two are the least that 802.1D allows.
	// Twice the forward delay must outlast three missed polls and their timeouts, or no device is seen to be silent.
	const timers = "hello_time 100 max_age 600 forward_delay 600"
	s.batch("ip", fmt.Sprintf("link add name br0 up type bridge stp_state 1 priority %d %s", number, timers),
		"addr add "+s.address+"/24 dev br0")
	return s
}

func (s *site) addPort(p sitePort) {
	s.tb.Helper()
	s.ports = append(s.ports, p)
	switch {
	case s.field.options.Protocol == SpanningTree:
		s.batch("ip", "link set dev "+p.name+" master br0")
	case s.field.options.Network == Unnumbered:
		s.batch("ip", "addr add "+s.address+"/32 dev "+p.name)
	default:
		s.batch("ip", "addr add "+p.address+"/30 dev "+p.name)
	}
}

func (s *site) setPorts(state string) {
	s.tb.Helper()
	var lines []string
	for _, p := range s.ports {
		lines = append(lines, "link set dev "+p.name+" "+state)
	}
	s.batch("ip", lines...)
}

// boot starts the sites' daemons: first those that the others connect to.
func (f *Field) boot(sites ...*site) {
	f.tb.Helper()
	routed := f.options.Protocol == OSPF || f.options.Protocol == BGP
	for _, s := range sites {
		s.reset()
		s.setPorts("up")
		s.startSnmpd()
		if routed {
			s.startZebra()
		}
	}
	for _, s := range sites {
		s.awaitSocket("agentx")
		if routed {
			s.startRouting()
		}
		if f.options.LLDPSeconds > 0 {
			s.startLLDP()
		}
	}
}

// reset leaves the site with no files and no uptime.
func (s *site) reset() {
	s.tb.Helper()
	s.dir = Dir(s.tb)
	must(s.tb, os.Chmod(s.dir, 0o755)) // FRR and lldpd drop root
	uptime, err := os.ReadFile("/proc/uptime")
	must(s.tb, err)
	s.bootedAt, _, _ = strings.Cut(string(uptime), ".")
}

// write writes a file for the daemons, and returns the path at which they see it.
func (s *site) write(name, content string) string {
	s.tb.Helper()
	must(s.tb, os.Chmod(WriteFile(s.tb, s.dir, name, content), 0o644))
	return "/run/" + name
}

func (s *site) awaitSocket(name string) {
	s.tb.Helper()
	Eventually(s.tb, s.name+"'s "+name, func() bool {
		_, err := os.Stat(filepath.Join(s.dir, name))
		return err == nil
	})
}

func (s *site) startSnmpd() {
	s.tb.Helper()
	conf := siteSnmpdConf
	if s.field.options.Traps {
		conf += "trap2sink " + MonitorAddress + " public\n"
	}
	s.start("snmpd", "-f", "-Lo", "-C", "-c", s.write("agent.conf", conf), "-I", "-smux")
}

func (s *site) startLLDP() {
	s.tb.Helper()
	conf := fmt.Sprintf(`configure system hostname %s
configure system ip management pattern %s
configure lldp tx-interval %d
configure lldp portidsubtype ifname
`, s.name, s.address, s.field.options.LLDPSeconds)
	s.start("lldpd", "-d", "-x", "-X", "/run/agentx", "-u", "/run/lldpd.sock", "-O", s.write("lldpd.conf", conf), "-I", "to-*")
}

// start runs a daemon with the site's host name, uptime and files. As in
// [router.startAgent], whatever it forks dies with it.
func (s *site) start(program string, args ...string) {
	s.tb.Helper()
	const prepare = `hostname "$0" && mount --bind "$1" /run && mount -t tmpfs tmpfs /var/tmp && mount -t sysfs sysfs /sys && shift && "$@"; exit`
	args = append([]string{
		"--uts", "--mount", "--pid", "--kill-child", "--time", "--boottime", "-" + s.bootedAt,
		"sh", "-c", prepare, s.name, s.dir, Need(s.tb, program),
	}, args...)
	// On a loaded machine, a hello that is sent late would look like a fade.
	cmd := s.command("nice", append([]string{"-n", "-15", "unshare"}, args...)...)
	cmd.Env = append(os.Environ(), "MIBS=", "SNMPCONFPATH=/run", "SNMP_PERSISTENT_DIR=/run/frr/snmp")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	s.daemons[program] = startFixture(s.tb, cmd)
}

// stop signals all of a daemon's processes, as systemd does, and waits for them to end.
func (s *site) stop(program string, signal syscall.Signal) {
	s.tb.Helper()
	daemon := s.daemons[program]
	if daemon == nil || daemon.Ended() {
		s.tb.Fatalf("%s is not running at %s", program, s.name)
	}
	must(s.tb, syscall.Kill(-daemon.Pid(), signal))
	daemon.Wait()
	daemon.dismissed = true
	delete(s.daemons, program)
}
